"""A run's charts. Each is a function of the results, for the report, the explorer and notebooks."""

from collections.abc import Iterator

import altair as alt
import pandas as pd

from ...scenarios.groups import QUINTILES
from ...sim.checks.sensitivity import MOST_FACTORS
from ...sim.outcomes.periods import price_year_of
from ...sim.outcomes.results import Results
from ...sim.outcomes.tables.equity import OF_DRINKERS_INCOME, OF_INCOME, SPEND_TODAY
from .. import words
from .drawing import (
    BLACK,
    BLUE,
    COLOURS,
    GREY,
    ORANGE,
    PANEL,
    SKY,
    VERMILION,
    WIDTH,
    Chart,
    basis,
    first_scenarios,
    panels,
    titled,
)
from .gain_charts import settling, winners


def result_charts(results: Results) -> dict[str, Chart]:
    """Altair charts by name: those of the report, in its order."""
    return {
        name: titled(chart, title, [about, *basis(results.run)])
        for name, chart, title, about in _all(results)
    }


def _all(results: Results) -> Iterator[tuple[str, Chart, str, str]]:
    run = results.run
    (ending, years_of_rates) = words.rate_basis(results)
    intervals = words.interval_meaning(run)
    years = words.common_span(run)
    first_year = words.capital(words.common_first_year(run))
    rand = f"{price_year_of(run)} rand"
    yield "policies", _policies(results), f"Deaths averted by each policy {years}", intervals
    yield "over-time", _over_time(results), "Deaths averted, added up year by year", intervals
    yield (
        "conditions",
        _conditions(results),
        f"Deaths averted by {'group of conditions' if run.get('condition_groups') else 'condition'}",
        f"{words.capital(years)}. {intervals}",
    )
    gain = _equity(results, "deaths_averted", f"per_100000{ending}")
    yield (
        "wealth",
        by_wealth(gain, "Per 100,000 people a year"),
        "Who gains: deaths averted, poorest (Q1) to richest (Q5)",
        f"{words.capital(years_of_rates)}. {intervals}",
    )
    spend = by_wealth(_equity(results, "extra_spend", "per_adult"), f"{rand} per adult a year", VERMILION)
    yield (
        "spending",
        spend,
        "Who pays: change in spending, poorest (Q1) to richest (Q5)",
        f"{first_year}. {intervals}",
    )
    if len(of_income := _equity(results, "extra_spend", OF_INCOME)):
        yield (
            "income",
            by_wealth(of_income, "% of income", VERMILION),
            "Who pays, against income: poorest (Q1) to richest (Q5)",
            f"{first_year}.{_shares_today(results)}",
        )
    if results.gains is not None:
        when = (
            "as each policy reaches full strength" if run.get("last_stages") else words.common_first_year(run)
        )
        yield (
            "winners",
            winners(results.gains, rand),
            "Who pays against who gains",
            f"A dot is one quintile's drinkers of one kind, and is larger where they are more. Each panel has its own "
            f"scales. Days are a person's mean {years}. The bill is that {when}",
        )
    if results.replications is not None:
        about = f"{words.capital(years)}. The band is 1.96 standard errors on each side"
        yield (
            "replications",
            settling(results.replications),
            "The mean so far, as replications are added",
            about,
        )
    if results.spread is not None and results.spread["percentile"].notna().any():
        about = f"{first_year}. Dot: median. Bar: middle half. Line: 5th to 95th percentile"
        yield (
            "spread",
            _spread(results.spread, rand),
            "How the change differs from one drinker to the next",
            about,
        )
    if results.products is not None:
        yield (
            "products",
            _products(results.products),
            "Change in retail revenue, by beverage and channel",
            f"{first_year}; {rand}",
        )
    if results.draws is not None:
        yield (
            "draws",
            _draws(results.draws),
            "Deaths averted in each parameter draw",
            f"{words.capital(years)}. Includes each draw's simulation noise",
        )
    if (
        results.sensitivity is not None
        and (results.sensitivity["at_low"] != results.sensitivity["at_high"]).any()
    ):
        table = first_scenarios(results.sensitivity.query("at_low != at_high"))
        table = table.assign(
            parameter=table["parameter"].str.removeprefix("conditions."),
            swing=abs(table["at_high"] - table["at_low"]),
        )
        table = table.loc[
            table.groupby("scenario")["swing"].rank(method="first", ascending=False) <= MOST_FACTORS
        ]
        yield (
            "tornado",
            _tornado(table),
            "Deaths averted as one parameter moves",
            f"{words.capital(years)}. From its 2.5th to its 97.5th percentile, around the central values",
        )
        yield (
            "sobol",
            _sobol(table),
            "Share of the variance in deaths averted",
            "Sobol indices with 95% intervals; correlated parameters share theirs",
        )


def _shares_today(results: Results) -> str:
    """A folder from version 1.1 has none."""
    shares = []
    for statistic, who in {OF_INCOME: "Today they spend", OF_DRINKERS_INCOME: "Their drinkers spend"}.items():
        today = _equity(results, SPEND_TODAY, statistic)["value"].head(len(QUINTILES))
        shares += [f" {who} {', '.join(map(words.percent, today))}."] if len(today) else []
    return "".join(shares)


def by_wealth(table: pd.DataFrame, unit: str, colour: str = BLUE) -> Chart:
    """`table` has `scenario`, `group`, `value`, `low` and `high`."""
    base = alt.Chart().encode(
        x=alt.X("group:N", sort=list(QUINTILES), title=None, axis=alt.Axis(labelAngle=0))
    )
    bars = base.mark_bar(color=colour).encode(y=alt.Y("value:Q", title=unit))
    width = PANEL if table["scenario"].nunique() > 1 else 2 * PANEL
    return panels(
        alt.layer(bars, base.mark_rule(color=BLACK).encode(y="low:Q", y2="high:Q")).properties(
            width=width, height=170
        ),
        table,
    )


def _policies(results: Results) -> Chart:
    table = results.comparison[["scenario", "deaths_averted", "deaths_averted_low", "deaths_averted_high"]]
    base = alt.Chart(table).encode(y=alt.Y("scenario:N", sort=None, title=None))
    bars = base.mark_bar(color=SKY).encode(
        x=alt.X("deaths_averted:Q", title="Deaths from the modelled conditions")
    )
    rules = base.mark_rule(color=BLACK, strokeWidth=2).encode(
        x="deaths_averted_low:Q", x2="deaths_averted_high:Q"
    )
    return alt.layer(bars, rules).properties(width=WIDTH, height=alt.Step(28))


def _over_time(results: Results) -> Chart:
    table = _averted(first_scenarios(results.deaths_so_far))[["scenario", "year", "value", "low", "high"]]
    names = table["scenario"].unique().tolist()
    several = table["year"].nunique() > 1
    year = alt.X(
        "year:Q",
        title=None,
        axis=alt.Axis(format="d", tickMinStep=1),
        scale=alt.Scale(nice=False, zero=False),
    )
    base = alt.Chart().encode(x=year)
    band = base.mark_area(opacity=0.2) if several else base.mark_rule()
    line = base.mark_line(point=not several).encode(
        y=alt.Y("value:Q", title="Deaths from the modelled conditions")
    )
    layers = alt.layer(band.encode(y="low:Q", y2="high:Q"), line)
    if len(names) > len(COLOURS) - 2:
        return panels(layers.encode(color=alt.value(BLUE)).properties(width=PANEL, height=170), table)
    colour = alt.Color(
        "scenario:N",
        scale=alt.Scale(domain=names, range=list(COLOURS)),
        title=None,
        legend=alt.Legend(orient="bottom", columns=2),
    )
    return layers.encode(color=colour).properties(data=table, width=WIDTH, height=260)


def _conditions(results: Results) -> Chart:
    labels, rows = results.run["conditions"], "measure == 'deaths' and condition != 'all'"
    if groups := results.run.get("condition_groups"):
        labels = {group: words.group_label(group) for group in groups}
        rows = "measure == 'deaths_by_group' or (measure == 'deaths' and condition == 'other')"
    table = _averted(first_scenarios(results.uncertainty.query("by == 'all'").query(rows)))
    table = table.sort_values("condition", key=lambda names: names == "other", kind="stable")
    table = table.assign(label=table["condition"].map(labels | {"other": "Other causes, later"}))
    base = alt.Chart().encode(y=alt.Y("label:N", sort=table["label"].unique().tolist(), title=None))
    colour = alt.when(alt.datum.condition == "other").then(alt.value(GREY)).otherwise(alt.value(SKY))
    bars = base.mark_bar().encode(
        x=alt.X("value:Q", title="Deaths averted", axis=alt.Axis(tickCount=3)), color=colour
    )
    layers = alt.layer(bars, base.mark_rule(color=BLACK).encode(x="low:Q", x2="high:Q")).properties(
        width=PANEL - 40
    )
    return panels(layers, table[["scenario", "condition", "label", "value", "low", "high"]])


def _spread(spread: pd.DataFrame, rand: str) -> Chart:
    rows = first_scenarios(spread.dropna(subset="percentile"))
    charts = []
    for statistic, unit in {
        "change_in_drinks": "Change in drinks a year",
        "change_in_spend": f"Change in spending a year, {rand}",
    }.items():
        table = rows.loc[rows["statistic"] == statistic].pivot(
            index="scenario", columns="percentile", values="value"
        )
        table = table.loc[rows["scenario"].unique()].rename(columns=lambda each: f"p{each:.0f}").reset_index()
        base = alt.Chart(table).encode(y=alt.Y("scenario:N", sort=None, title=None))
        line = base.mark_rule(color=BLACK).encode(
            x=alt.X("p5:Q", title=unit, axis=alt.Axis(tickCount=5)), x2="p95:Q"
        )
        bar = base.mark_bar(color=SKY, size=14).encode(x="p25:Q", x2="p75:Q")
        dot = base.mark_circle(color=BLACK, opacity=1, size=50).encode(x="p50:Q")
        charts.append(alt.layer(line, bar, dot).properties(width=WIDTH, height=alt.Step(28)))
    return alt.vconcat(*charts)


def _products(products: pd.DataFrame) -> Chart:
    table = first_scenarios(products.query("measure == 'retail_revenue'"))
    table = table.assign(millions=table["change"] / 1e6, channel=table["channel"].str.replace("_", "-"))
    bars = (
        alt.Chart()
        .mark_bar()
        .encode(
            x=alt.X("millions:Q", title="R million", axis=alt.Axis(tickCount=3)),
            y=alt.Y("beverage:N", sort=None, title=None),
            yOffset="channel:N",
            color=alt.Color(
                "channel:N",
                scale=alt.Scale(range=[BLUE, ORANGE]),
                title=None,
                legend=alt.Legend(orient="bottom"),
            ),
        )
    )
    return panels(
        bars.properties(width=PANEL, height=160), table[["scenario", "beverage", "channel", "millions"]]
    )


def _draws(draws: pd.DataFrame) -> Chart:
    parts = []
    for name, own in first_scenarios(draws).groupby("scenario", sort=False):
        counts = pd.cut(0.0 - own["deaths_change"], 24).value_counts(sort=False)
        edges = pd.IntervalIndex(counts.index)
        parts.append(
            pd.DataFrame(
                {"scenario": name, "low": edges.left, "high": edges.right, "draws": counts.to_numpy()}
            )
        )
    bars = (
        alt.Chart()
        .mark_rect(color=BLUE)
        .encode(
            x=alt.X("low:Q", title="Deaths averted", axis=alt.Axis(tickCount=4)),
            x2="high:Q",
            y=alt.Y("draws:Q", title="Draws"),
            y2=alt.datum(0),
        )
    )
    width = PANEL if len(parts) > 1 else 2 * PANEL
    return panels(bars.properties(width=width, height=150), pd.concat(parts)).resolve_scale(x="independent")


def _tornado(table: pd.DataFrame) -> Chart:
    ends = table.melt(["scenario", "parameter", "central", "swing"], ["at_low", "at_high"], "end", "deaths")
    ends = ends.assign(end=ends["end"].map({"at_low": "Parameter low", "at_high": "Parameter high"}))
    bars = (
        alt.Chart()
        .mark_bar()
        .encode(
            x=alt.X("deaths:Q", title="Deaths averted", scale=alt.Scale(zero=False)),
            x2="central:Q",
            y=_by_swing(),
            color=alt.Color(
                "end:N", scale=alt.Scale(range=[BLUE, ORANGE]), title=None, legend=alt.Legend(orient="bottom")
            ),
        )
    )
    return panels(bars.properties(width=400), ends, columns=1).resolve_scale(x="independent", y="independent")


def _sobol(table: pd.DataFrame) -> Chart:
    kinds = {"first_order": "Alone", "total": "With interactions"}
    rows = pd.concat(
        table[["scenario", "parameter", "swing"]].assign(
            kind=label,
            value=table[kind],
            low=table[kind] - table[f"{kind}_conf"],
            high=table[kind] + table[f"{kind}_conf"],
        )
        for kind, label in kinds.items()
    )
    base = alt.Chart().encode(y=_by_swing(), yOffset="kind:N")
    colour = alt.Color(
        "kind:N", scale=alt.Scale(range=[SKY, ORANGE]), title=None, legend=alt.Legend(orient="bottom")
    )
    bars = base.mark_bar().encode(x=alt.X("value:Q", title="Share of variance"), color=colour)
    layers = alt.layer(bars, base.mark_rule(color=BLACK).encode(x="low:Q", x2="high:Q")).properties(
        width=400, height=alt.Step(10)
    )
    return panels(layers, rows, columns=1).resolve_scale(y="independent")


def _by_swing() -> alt.Y:
    return alt.Y("parameter:N", sort=alt.EncodingSortField("swing", "max", "descending"), title=None)


def _averted(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(value=0.0 - table["change"], low=0.0 - table["high"], high=0.0 - table["low"])


def _equity(results: Results, measure: str, statistic: str) -> pd.DataFrame:
    equity = first_scenarios(results.equity)
    return equity.loc[
        (equity["measure"] == measure) & (equity["statistic"] == statistic),
        ["scenario", "group", "value", "low", "high"],
    ]
