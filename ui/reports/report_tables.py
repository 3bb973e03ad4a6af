"""The report's tables, and its list of the inputs that a run used."""

import json
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ...scenarios.groups import AGE_BANDS, DRINKER_GROUPS, QUINTILES, SEXES
from ...scenarios.parameters import lies_within
from ...scenarios.policy import LEVERS
from ...sim.outcomes.figures import Figure, PolicyFigures, records
from ...sim.outcomes.measures import BY_NAME, Years
from ...sim.outcomes.notes.plain_names import input_in_words
from ...sim.outcomes.tables.information import EVERY_INPUT
from .. import words
from ..findings import Line, equity_value

_BESIDE_BASELINE = {
    "drinks": "Drinks",
    "spend": "Spending",
    "vat": "VAT",
    "excise": "Excise",
    "deaths": "Deaths from these conditions",
    "dalys": "DALYs from them",
    "hospital_cost": "Hospital costs",
}
_GROUPINGS = {"kind of drinker": DRINKER_GROUPS, "sex": SEXES, "age at the start": AGE_BANDS}
_VIA = ("deaths", "deaths_via_own_drinking", "deaths_via_others_drinking")
_MOST_YEARS = 6
_SCENARIOS_ACROSS = 4
Policies = list[PolicyFigures]
Rows = Iterator[list[str]]
Tables = Iterator[tuple[list[str], list[Line]]]
"""Each table's headings, and its lines."""


def beside_baseline(policies: Policies) -> Tables:
    """A line for each measure: today's figure, and each policy's change with its percentage."""
    run = policies[0].results.run
    for own in _side_by_side(policies):
        lines = []
        for name, label in _BESIDE_BASELINE.items():
            measure = BY_NAME[name]
            if measure.of_cases and run.get("not_costed"):
                label += " (costed conditions only)"
            is_whole = measure.years is Years.WHOLE_RUN
            years = words.years_of(run) if is_whole else own[0].period.start
            baseline = (words.rand if measure.unit == "rand" else _amount)(own[0].baseline(name))
            lines.append((f"{label}, {years}", [baseline, *(_change(each, name) for each in own)]))
        yield ["Today's rules", *(each.title for each in own)], lines


def by_group(policies: Policies) -> Tables:
    """For each grouping, a line for each group's drinks and for its deaths."""
    for own in _side_by_side(policies):
        lines: list[Line] = []
        for heading, groups in _GROUPINGS.items():
            for measure, cell in {"drinks": _percent, "deaths": _change}.items():
                lines.append((f"{measure.capitalize()}, by {heading}", []))
                for group in groups:
                    baseline = _amount(own[0].baseline(measure, group=group))
                    cells = [baseline, *(cell(each, measure, group) for each in own)]
                    lines.append((words.capital(group.replace("_", " ")), cells))
        yield ["Today's rules", *(each.title for each in own)], lines


def across(policies: Policies, lines: Callable[[Policies], Iterable[Line]], *first_columns: str) -> Tables:
    """Lines with a cell for each policy, in as many tables as it takes."""
    for at in range(0, len(policies), _SCENARIOS_ACROSS):
        own = policies[at : at + _SCENARIOS_ACROSS]
        yield [*first_columns, *(each.title for each in own)], [*lines(own)]


def information(policies: Policies) -> Rows:
    """The inputs that are worth knowing, after all of them together."""
    results = policies[0].results
    for row in records(results.information) if results.information is not None else ():
        name, value = row["input"], row["value_of_information"]
        if name == EVERY_INPUT:
            yield ["Every input at once, with simulation noise", words.rand(value)]
        elif value > 0:
            yield [words.capital(input_in_words(name, results.run["conditions"])), words.rand(value)]


def _side_by_side(policies: Policies) -> Iterator[Policies]:
    """Policies that share a first year share a baseline, and so a table."""
    for start in dict.fromkeys(each.period.start for each in policies):
        own = [each for each in policies if each.period.start == start]
        yield from (own[at : at + _SCENARIOS_ACROSS] for at in range(0, len(own), _SCENARIOS_ACROSS))


def by_year(policies: Policies) -> tuple[list[str], list[list[str]]]:
    """Deaths averted in a few evenly spaced years."""
    deaths = policies[0].results.yearly.query("measure == 'deaths' and condition == 'all' and by == 'all'")
    table = -deaths.pivot(index="scenario", columns="year", values="change")
    every = list(table.columns)
    years = dict.fromkeys(
        every[round(at * (len(every) - 1) / (_MOST_YEARS - 1))] for at in range(_MOST_YEARS)
    )
    rows = [[each.title, *(words.count(table[year][each.name]) for year in years)] for each in policies]
    return [*map(str, years)], rows


def by_condition(policy: PolicyFigures) -> Rows:
    run = policy.results.run
    for group, names in run["condition_groups"].items():
        for name in names:
            is_costed = policy.has("hospital_cost", name)
            yield [
                f"{words.group_label(group)}: {run['conditions'][name]}",
                words.count(policy.baseline("deaths", name)),
                *(words.count(policy.averted(measure, name).value) for measure in ("deaths", "dalys")),
                words.rand(policy.averted("hospital_cost", name).value) if is_costed else "not costed",
            ]


def by_quintile(policies: Policies) -> Rows:
    rate = f"per_100000{words.rate_basis(policies[0].results)[0]}"
    for policy in policies:
        for group in QUINTILES:
            yield [
                policy.title,
                group,
                words.count(policy.averted(group=group).value),
                *(
                    words.rate(equity_value(policy, each, rate, group))
                    for each in ("deaths_averted", "dalys_averted")
                ),
                words.rand(equity_value(policy, "extra_spend", "per_adult", group), signed=True),
            ]


def indices(policies: Policies) -> Rows:
    results = policies[0].results
    draws, ending = results.run["draws_done"], words.rate_basis(results)[0]
    for policy in policies:
        slope, concentration, pro_poor = (
            policy.equity("deaths_averted", name)
            for name in (f"slope_index{ending}", "concentration_index", "probability_pro_poor")
        )
        if slope and concentration and pro_poor:
            # As a count, since a percentage would hide how few draws it may rest on.
            chance = f"{round(pro_poor.value * draws):,} of {draws:,} draws" if pro_poor.value >= 0 else "n/a"
            yield [
                policy.title,
                _with_interval(slope),
                _with_interval(concentration),
                *([chance] if draws else []),
            ]


def whose_drinking(policies: Policies) -> Rows:
    for policy in policies if policies[0].has(_VIA[-1]) else ():
        for group in DRINKER_GROUPS:
            deaths = (words.count(policy.averted(measure, group=group).value) for measure in _VIA)
            yield [policy.title, group.replace("_", " "), *deaths]


def untouched(policies: Policies) -> Rows:
    if (spread := policies[0].results.spread) is not None:
        shares = spread.loc[spread["percentile"].isna()]
        for policy in policies:
            own = shares.loc[shares["scenario"] == policy.name, "value"]
            yield [policy.title, *(words.percent(100 * value) for value in own)]


def uncertainty(policies: Policies) -> Rows:
    for policy in policies:
        spreads = (policy.row("deaths")[column] for column in ("parameter_sd", "noise_sd", "se"))
        yield [policy.title, *map(words.count, (policy.averted().value, *spreads))]


def crossed(policies: Policies) -> Rows:
    """The groups that `--by` asked for, with counts and rates."""
    results, by_name = policies[0].results, {each.name: each for each in policies}
    rate = f"change{words.rate_basis(results)[0]}"
    for row in records(
        results.rates.query("measure == 'deaths' and condition == 'all' and by.str.contains(',')")
    ):
        if policy := by_name.get(row["scenario"]):
            group = row["group"].replace(",", ", ").replace("_", " ")
            yield [
                policy.title,
                group,
                _with_interval(policy.averted(group=row["group"])),
                words.rate(-row[rate]),
            ]


def settings(policies: Policies) -> Rows:
    """Those of each policy's own levers. The region's long tables are in run.json."""
    for policy, resolved in zip(policies, policies[0].results.run["policies"], strict=True):
        shown = {key: value for key, value in resolved.items() if key not in ("description", "price")}
        yield [policy.title, json.dumps(shown, ensure_ascii=False)[1:-1].replace('"', "")]


def assumed_inputs(run: dict[str, Any]) -> list[tuple[str, str, str]]:
    """Those that are assumed, and that this run's policies and measures depend on."""
    levers = {lever for policy in run["policies"] for lever in policy}
    unused = set(LEVERS) - levers
    if not any(LEVERS[name].on_prices for name in levers & set(LEVERS)):
        unused |= {"price", "basket", "prices_paid.variance_between_people", "nights.illicit.switching"}
    if "closing_time" not in levers:
        unused |= {"nights.unlicensed_share", "drinking.onsite_concentration"}
    if not any("harm_elasticity" in policy.get("closing_time", {}) for policy in run["policies"]):
        unused.add("harm_elasticity")
    if all(policy.get("minimum_price", {}).get("indexed", True) for policy in run["policies"]):
        unused.add("money.inflation")
    if not any(each["key"].startswith("qalys.") for each in run["parameters"]):
        unused.add("discounting.qalys")
    if run["assumptions"]["tb_cases"] != "published":
        unused |= {f"conditions.{name}.published" for name in run["conditions"]}
    return [
        (each["key"], json.dumps(each["value"]), each["source"])
        for each in run["parameters"]
        if each["status"] == "assumed" and not lies_within(each["key"], unused)
    ]


def _with_interval(figure: Figure) -> str:
    value, low, high = map(words.number, figure)
    return f"{value} ({low} to {high})" if figure.low < figure.high else value


def _amount(value: float, signed: bool = False) -> str:
    size, unit = words.scale_of(value)
    text = words.number(value / size) + unit if unit else words.count(value)
    return "+" + text if signed and value >= 0.5 else text


def _change(policy: PolicyFigures, measure: str, group: str = "all") -> str:
    change = policy.change(measure, group=group).value
    is_rand = BY_NAME[measure].unit == "rand"
    shown = (
        words.rand(policy.beyond_rounding(change), signed=True) if is_rand else _amount(change, signed=True)
    )
    return f"{shown} ({_percent(policy, measure, group)})"


def _percent(policy: PolicyFigures, measure: str, group: str) -> str:
    row = policy.row(measure, group=group)
    return words.percent(100 * row["change"] / row["baseline"], signed=True) if row["baseline"] else "n/a"
