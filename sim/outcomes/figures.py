"""One way to read a policy's figures out of the tables: signs, intervals and "a year" are settled here."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import pandas as pd

from ...agents.compiled.arrays import Floats
from .periods import Period, periods_of
from .results import Results
from .tables.comparison import A_YEAR, of_totals

ROW_KEYS = ["scenario", "measure", "condition", "by", "group"]
HALF_A_PERSON = 0.5
_ROUNDING_OF_MONEY = 1e-7
"""As a share of all spending. People's own sums are kept to about seven digits."""


class Figure(NamedTuple):
    """A value with its 95% interval: across the draws if there are any, and else from simulation noise."""

    value: float
    low: float
    high: float

    def __neg__(self) -> Self:
        return type(self)(0.0 - self.value, 0.0 - self.high, 0.0 - self.low)


class FirstYearMoney(NamedTuple):
    """Changes in rand. What drinkers spend goes either to sellers or to the state."""

    spending: float
    sellers: float
    tax: float


@dataclass(frozen=True, eq=False)
class PolicyFigures:
    name: str
    title: str
    what: str
    period: Period
    compared: dict[str, Any]
    """Its row of the comparison."""
    results: Results

    def has(self, measure: str, condition: str = "all") -> bool:
        return (measure, condition, "all") in self._rows

    def row(self, measure: str, condition: str = "all", group: str = "all") -> dict[str, Any]:
        """The columns of results.csv and uncertainty.csv together."""
        return self._rows[measure, condition, group]

    def baseline(self, measure: str, condition: str = "all", group: str = "all") -> float:
        return self.row(measure, condition, group)["baseline"]

    def change(self, measure: str, condition: str = "all", group: str = "all") -> Figure:
        row = self.row(measure, condition, group)
        return Figure(row["change"], row["low"], row["high"])

    def averted(self, measure: str = "deaths", condition: str = "all", group: str = "all") -> Figure:
        return -self.change(measure, condition, group)

    @property
    def deaths_a_year(self) -> Figure:
        return Figure(*map(self.period.a_year, self.averted()))

    @property
    def share_via_others(self) -> float | None:
        """Of the change in deaths, if the run tells that part out and it is a part."""
        if not self.has("deaths_via_others_drinking") or abs(self.averted().value) < HALF_A_PERSON:
            return None
        share = self.averted("deaths_via_others_drinking").value / self.averted().value
        return abs(share) if 0 <= share <= 1 else None

    @property
    def money(self) -> FirstYearMoney:
        columns = ("spend_change", "retail_revenue_change", "tax_change")
        return FirstYearMoney(*(self.beyond_rounding(self.compared[column]) for column in columns))

    @property
    def last_stage(self) -> tuple[int, dict[str, float]] | None:
        """The year in which a policy in stages takes its last, and the comparison's columns for that year alone."""
        if (year := self.results.run.get("last_stages", {}).get(self.name)) is None:
            return None
        rows = self._own(self.results.yearly).query(f"year == {year} and by == 'all' and condition == 'all'")
        wide = (rows.pivot(index="year", columns="measure", values=each) for each in ("baseline", "change"))
        return year, {name: float(column.iloc[0]) for name, column in of_totals(*wide).items()}

    def in_draws(self, figure: str) -> Floats | None:
        """A column of the comparison in each draw, if draws.csv has what it is made from."""
        if self.results.draws is None:
            return None
        draws = self._own(self.results.draws)
        change = draws.filter(regex="_change$").rename(columns=lambda name: name.removesuffix("_change"))
        baseline = pd.DataFrame({name: self.baseline(name) for name in ("drinks", "spend")}, change.index)
        found = of_totals(baseline, change)
        found[A_YEAR] = found["deaths_averted"] / self.period.years
        return found[figure].to_numpy(float) if figure in found else None

    def beyond_rounding(self, rand: float) -> float:
        return rand if abs(rand) > self.baseline("spend") * _ROUNDING_OF_MONEY else 0.0

    def equity(self, measure: str, statistic: str, group: str = "all") -> Figure | None:
        """None where the run has no such statistic."""
        return self._equity.get((measure, statistic, group))

    def worth(self, figure: str) -> Figure | None:
        """None where the run has no such figure, as in a folder from before there was a ledger."""
        row = self._first(self.results.worth, figure=figure)
        return Figure(row["value"], row["low"], row["high"]) if row else None

    def gain(self, statistic: str, group: str = "all") -> float:
        """From the table of gains, or NaN."""
        return self._first(self.results.gains, statistic=statistic, group=group).get("value", math.nan)

    def life_expectancy(self, by: str, group: str | None = None) -> dict[str, Any]:
        """A row of that table, or an empty one."""
        return self._first(self.results.life_expectancy, by=by, **({"group": group} if group else {}))

    def _first(self, table: pd.DataFrame | None, **values: str) -> dict[str, Any]:
        if table is None:
            return {}
        if id(table) not in self._records:
            self._records[id(table)] = records(self._own(table))
        return next((row for row in self._records[id(table)] if values.items() <= row.items()), {})

    @cached_property
    def _records(self) -> dict[int, list[dict[str, Any]]]:
        return {}

    @cached_property
    def _rows(self) -> dict[tuple[str, str, str], dict[str, Any]]:
        intervals = self._own(self.results.uncertainty).drop(columns="change")
        rows = records(self._own(self.results.results).merge(intervals, on=ROW_KEYS))
        return {(row["measure"], row["condition"], row["group"]): row for row in rows}

    @cached_property
    def _equity(self) -> dict[tuple[str, str, str], Figure]:
        return {
            (row["measure"], row["statistic"], row["group"]): Figure(row["value"], row["low"], row["high"])
            for row in records(self._own(self.results.equity))
        }

    def _own(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.loc[table["scenario"] == self.name]


def figures_of(results: Results) -> list[PolicyFigures]:
    """A folder from version 1.1 or earlier has only the policies' names."""
    periods, in_words = periods_of(results.run), results.run.get("in_words", {})
    found = []
    for row in records(results.comparison):
        name = row["scenario"]
        words = in_words.get(name, {"title": name, "what": ""})
        found.append(PolicyFigures(name, words["title"], words["what"], periods[name], row, results))
    return found


def best_and_worst(policies: list[PolicyFigures]) -> list[PolicyFigures]:
    """The policy that averts most deaths and the one that adds most, of those that have a measurable effect.

    They are ranked on all their years, since they may not start together.
    """
    ranked = sorted(policies, key=lambda each: -abs(each.averted().value))
    helpful = [each for each in ranked if each.averted().value >= HALF_A_PERSON]
    harmful = [each for each in ranked if each.averted().value <= -HALF_A_PERSON]
    return helpful[:1] + harmful[:1]


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """As `to_dict("records")`, in a tenth of the time."""
    columns = {str(name): column.tolist() for name, column in table.items()}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
