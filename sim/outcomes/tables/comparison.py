"""One row for each policy, with the figures by which policies are compared."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..measures import BY_NAME
from ..periods import FROM_START, Period, discount_factors, parameter, periods_of, price_year_of

A_YEAR = "deaths_averted_a_year"
_SIGNS = {"averted": -1, "saved": -1, "gained": 1}
_MEASURES_IN_PLACE = (
    *("case_years", "years_of_life_lost", "dalys", "offences", "absence_days", "unemployed_years"),
    *(
        "crime_cost",
        "hospital_cost",
        "offence_cost",
        "absence_cost",
        "unemployment_cost",
        "qalys",
        "qaly_value",
    ),
)
"""Programs may rely on where these columns stand, so any other measure's column comes at the end."""


def of_totals(baseline: pd.DataFrame, change: pd.DataFrame) -> dict[str, pd.Series]:
    """The comparison's columns that follow from everybody's totals, which have a column for each measure."""
    percents = {
        f"{name}_percent": 100 * change[name] / baseline[name].where(baseline[name] != 0)
        for name in ("drinks", "spend")
    }
    compared = [each for each in BY_NAME.values() if each.name in change and each.compared_as]
    return percents | {
        "spend_change": change["spend"],
        "tax_change": change["vat"] + change["excise"],
        "retail_revenue_change": change["retail_revenue"],
        "deaths_averted": -change["deaths"],
        "life_years_gained": change["life_years"],
        **{each.column: _SIGNS[each.compared_as] * change[each.name] for each in compared},
    }


def comparison_table(
    run: dict[str, Any],
    results: pd.DataFrame,
    yearly: pd.DataFrame,
    uncertainty: pd.DataFrame,
    equity: pd.DataFrame,
) -> pd.DataFrame:
    """Gains and savings are positive. A measure that the run does not have gets no column."""
    names = results["scenario"].unique()

    def wide(table: pd.DataFrame, column: str) -> pd.DataFrame:
        overall = table.loc[(table["by"] == "all") & (table["condition"] == "all")]
        return overall.pivot(index="scenario", columns="measure", values=column).loc[names]

    def of_deaths(statistic: str, group: str) -> pd.Series:
        chosen = (
            (equity["measure"] == "deaths_averted")
            & (equity["statistic"] == statistic)
            & (equity["group"] == group)
        )
        return equity.loc[chosen].set_index("scenario")["value"].reindex(names)

    change = wide(results, "change")
    totals = of_totals(wide(results, "baseline"), change)

    def taken(names: Iterable[str]) -> dict[str, pd.Series]:
        return {name: totals.pop(name) for name in names if name in totals}

    columns = {
        **taken(("drinks_percent", "spend_percent", "spend_change", "tax_change", "retail_revenue_change")),
        **taken(["deaths_averted"]),
        "deaths_averted_low": -wide(uncertainty, "high")["deaths"],
        "deaths_averted_high": -wide(uncertainty, "low")["deaths"],
        "deaths_averted_per_100000_q1": of_deaths("per_100000", "Q1"),
        "deaths_averted_per_100000_q5": of_deaths("per_100000", "Q5"),
        **taken(["life_years_gained", *(BY_NAME[name].column for name in _MEASURES_IN_PLACE)]),
        "crime_cost_saved_whole_run": -_discounted_sum(run, yearly, "crime_cost"),
        f"deaths_averted_per_100000_q1{FROM_START}": of_deaths(f"per_100000{FROM_START}", "Q1"),
        f"deaths_averted_per_100000_q5{FROM_START}": of_deaths(f"per_100000{FROM_START}", "Q5"),
    }
    periods = periods_of(run).values()
    return (
        (pd.DataFrame(columns, index=change.index) + 0.0)
        .reset_index()
        .assign(
            first_policy_year=[period.start for period in periods],
            last_policy_year=[period.end for period in periods],
            last_year=[period.last_year for period in periods],
            price_year=price_year_of(run),
            **{column: values.to_numpy() + 0.0 for column, values in totals.items()},
            **{A_YEAR: [*map(Period.a_year, periods, 0.0 - change["deaths"])]},
        )
    )


def _discounted_sum(run: dict[str, Any], yearly: pd.DataFrame, measure: str) -> pd.Series:
    """Each scenario's change in a yearly cost, added up as hospital costs are."""
    rows = yearly.loc[(yearly["measure"] == measure) & (yearly["by"] == "all")]
    factors = discount_factors(parameter(run, "discounting.costs"), run["settings"]["years"])
    return (rows["change"] * factors[rows["year"] - run["first_year"]]).groupby(rows["scenario"]).sum()
