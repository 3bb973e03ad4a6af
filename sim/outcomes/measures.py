"""Every measure, declared once: its name, label, unit and period, and how it follows from the engine's totals.

All three methods fill the same totals, so an entry here is all that a measure of them needs. It then has its
rows in the result tables and in units.csv and, if it says so, a column in the comparison and a line in the summary.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np

from ...agents.compiled.arrays import Floats
from ...agents.response import DRINKS, EXCISE, HOMEBREW, ONSITE, SPEND
from ...scenarios.harms.conditions import Condition
from ...scenarios.region import WEEKS_PER_YEAR, Region
from ..engine.kernel import layout
from ..engine.kernel.layout import ADULTS, ALL_DEATHS, CASE_YEARS, NEW_CASES, OTHER_DEATHS, QALYS, YEARS_LOST
from ..engine.lives import row_count
from ..engine.set_up import Setup
from .periods import discount_factors

OFFENDERS = "Offences are counted under the sex, age and wealth of whoever commits them, not of the victim."
UNEMPLOYMENT = (
    "The unemployment figures are invented, and should not be added to the other savings: the Sheffield "
    "model 2.5 leaves unemployment out, because the evidence that drinking causes it is not robust."
)


class Years(Enum):
    """The period of a figure. A measure is of the first policy year, or is summed over the whole run."""

    FIRST_POLICY_YEAR = auto()
    FROM_START = auto()
    WHOLE_RUN = auto()


@dataclass(slots=True)
class Totals:
    """What a measure is worked out from. `totals[ADULTS]` is that row [..., year], as `kernel/layout.py` lists them.

    `discount` [year] is at the measure's own rate. A measure with a `domain` is also given one condition.
    """

    setup: Setup
    rows: Floats
    discount: Floats
    condition_number: int = 0

    def __getitem__(self, row: int) -> Floats:
        return self.rows[row]

    @property
    def condition(self) -> Condition:
        return [*self.setup.conditions.values()][self.condition_number]

    def own(self, row: int) -> Floats:
        """One of the condition's rows, such as `CASE_YEARS`."""
        return self.rows[layout.row_of(self.condition_number, row)]


@dataclass(frozen=True)
class Measure:
    name: str
    label: str
    unit: str
    years: Years
    value: Callable[[Totals], Floats]
    domain: str = ""
    """If given, the measure comes for each condition of this domain, and as their sum."""
    of_cases: bool = False
    """If so, it leaves out the conditions whose cases are not counted."""
    by_group: bool = False
    """If so, it comes for each group of conditions, in place of each condition and their sum."""
    other_causes: Callable[[Totals], Floats] | None = None
    """Its value for the condition `other`, which is outside that sum."""
    discounted_at: str = ""
    """The rate under the region's `discounting`."""
    needs: str = ""
    """A table of the region, such as `qalys`, without which there is no such measure."""
    compared_as: str = ""
    """`averted`, `saved` or `gained`, which ends the name of its column in the comparison."""
    in_summary: bool = False
    has_rate: bool = False
    caveat: str = ""

    @property
    def column(self) -> str:
        return f"{self.name}_{self.compared_as}"


def yearly_rand(weekly_rand: Floats, region: Region) -> Floats:
    """Money is scaled up for the drinks that are sold and not drunk."""
    return weekly_rand * (WEEKS_PER_YEAR / region.sales.share_drunk)


def _spend(totals: Totals) -> Floats:
    return yearly_rand(totals[SPEND], totals.setup.region)


def _vat(totals: Totals) -> Floats:
    region = totals.setup.region
    taxed = _spend(totals) - _illicit_spend(totals) if region.nights else _spend(totals)
    return taxed * region.money.vat_share_of_spend


def _illicit_spend(totals: Totals) -> Floats:
    return yearly_rand(totals[layout.ILLICIT_SPEND_ROW], totals.setup.region)


def _yearly(row: int) -> Callable[[Totals], Floats]:
    return lambda totals: totals[row] * WEEKS_PER_YEAR


def _excise(totals: Totals) -> Floats:
    return yearly_rand(totals[EXCISE], totals.setup.region)


def _crime_cost(totals: Totals) -> Floats:
    """The published cost of crime moves with all drinks."""
    return totals[DRINKS] * (totals.setup.region.money.crime_cost / totals.setup.drinks_per_week)


def _cases(totals: Totals) -> Floats:
    return totals.own(CASE_YEARS)


def _cost_of_cases(totals: Totals) -> Floats:
    return totals.own(CASE_YEARS) * (
        totals.condition.treated * totals.condition.rand_per_case * totals.discount
    )


def _dalys(totals: Totals) -> Floats:
    return totals.own(YEARS_LOST) + totals.own(CASE_YEARS) * totals.condition.disability_weight


def _qalys(totals: Totals) -> Floats:
    return totals[QALYS] * totals.discount


def _value_of_qalys(totals: Totals) -> Floats:
    assert totals.setup.region.qalys
    return _qalys(totals) * totals.setup.region.qalys.rand_per_qaly


_FIRST, _WHOLE = Years.FIRST_POLICY_YEAR, Years.WHOLE_RUN
_HEALTH: dict[str, Any] = {"domain": "health", "has_rate": True}
_BY_GROUP: dict[str, Any] = _HEALTH | {"by_group": True, "needs": "condition_groups"}
_COUNT: dict[str, Any] = {"compared_as": "averted", "in_summary": True}
_COST: dict[str, Any] = {"discounted_at": "costs", "compared_as": "saved", "in_summary": True}
_QALYS: dict[str, Any] = {
    "needs": "qalys",
    "discounted_at": "qalys",
    "compared_as": "gained",
    "in_summary": True,
}
_SPLIT: dict[str, Any] = {
    "needs": "nights",
    "compared_as": "averted",
    "caveat": "The changes via own and via others' drinking add up to the change in deaths. Use only their changes.",
}
_ILLICIT = "Illicit drink is part of recorded_drinks, spend and retail_revenue. It pays no VAT or excise."
_OFFENCE_COST = f"{OFFENDERS} It overlaps with crime_cost, so do not add the two."

MEASURES = (
    Measure("adults", "Adults", "people", _FIRST, lambda t: t[ADULTS]),
    Measure("drinks", "Drinks", "drinks", _FIRST, _yearly(DRINKS)),
    Measure(
        "recorded_drinks",
        "Recorded drinks",
        "drinks",
        _FIRST,
        lambda t: (t[DRINKS] - t[HOMEBREW]) * WEEKS_PER_YEAR,
    ),
    Measure("onsite_drinks", "On-site drinks", "drinks", _FIRST, _yearly(ONSITE)),
    Measure("homebrew_drinks", "Homebrew", "drinks", _FIRST, _yearly(HOMEBREW)),
    Measure("spend", "Spending", "rand", _FIRST, _spend),
    Measure("vat", "VAT", "rand", _FIRST, _vat),
    Measure("excise", "Excise", "rand", _FIRST, _excise),
    Measure("retail_revenue", "Retail revenue", "rand", _FIRST, lambda t: _spend(t) - _vat(t) - _excise(t)),
    Measure("crime_cost", "Cost of crime", "rand", _FIRST, _crime_cost, compared_as="saved"),
    Measure(
        "occasions", "Drinking occasions", "occasions", _FIRST, _yearly(layout.OCCASIONS_ROW), needs="nights"
    ),
    Measure(
        "drunken_hours", "Drunken hours", "hours", _FIRST, _yearly(layout.DRUNKEN_HOURS_ROW), needs="nights"
    ),
    Measure(
        "illicit_drinks",
        "Illicit drinks",
        "drinks",
        _FIRST,
        _yearly(layout.ILLICIT_ROW),
        needs="nights",
        caveat=_ILLICIT,
    ),
    Measure(
        "illicit_spend",
        "Spending on illicit drink",
        "rand",
        _FIRST,
        _illicit_spend,
        needs="nights",
        caveat=_ILLICIT,
    ),
    Measure(
        "deaths",
        "Deaths",
        "deaths",
        _WHOLE,
        lambda t: t.own(layout.DEATHS),
        other_causes=lambda t: t[OTHER_DEATHS],
        **_HEALTH,
    ),
    Measure("new_cases", "New cases", "cases", _WHOLE, lambda t: t.own(NEW_CASES), of_cases=True, **_HEALTH),
    Measure(
        "case_years",
        "Case-years",
        "case-years",
        _WHOLE,
        _cases,
        of_cases=True,
        compared_as="averted",
        **_HEALTH,
    ),
    Measure(
        "hospital_cost", "Hospital costs", "rand", _WHOLE, _cost_of_cases, "health", of_cases=True, **_COST
    ),
    Measure(
        "years_of_life_lost",
        "Years of life lost",
        "years",
        _WHOLE,
        lambda t: t.own(YEARS_LOST),
        compared_as="averted",
        **_HEALTH,
    ),
    Measure("dalys", "DALYs", "years", _WHOLE, _dalys, **_HEALTH, **_COUNT),
    Measure("deaths_by_group", "Deaths", "deaths", _WHOLE, lambda t: t.own(layout.DEATHS), **_BY_GROUP),
    Measure("dalys_by_group", "DALYs", "years", _WHOLE, _dalys, **_BY_GROUP),
    Measure("offences", "Offences", "offences", _WHOLE, _cases, "crime", caveat=OFFENDERS, **_COUNT),
    Measure(
        "offence_cost",
        "Cost of offences",
        "rand",
        _WHOLE,
        _cost_of_cases,
        "crime",
        caveat=_OFFENCE_COST,
        **_COST,
    ),
    Measure("absence_days", "Days of absence", "days", _WHOLE, _cases, "absence", **_COUNT),
    Measure("absence_cost", "Cost of absence", "rand", _WHOLE, _cost_of_cases, "absence", **_COST),
    Measure(
        "unemployed_years",
        "Years unemployed",
        "years",
        _WHOLE,
        _cases,
        "unemployment",
        caveat=UNEMPLOYMENT,
        **_COUNT,
    ),
    Measure(
        "unemployment_cost",
        "Cost of unemployment",
        "rand",
        _WHOLE,
        _cost_of_cases,
        "unemployment",
        caveat=UNEMPLOYMENT,
        **_COST,
    ),
    Measure(
        "deaths_via_own_drinking",
        "Deaths, had others drunk as today",
        "deaths",
        _WHOLE,
        lambda t: t[ALL_DEATHS] - t[OTHER_DEATHS] - t[layout.DEATHS_VIA_OTHERS],
        **_SPLIT,
    ),
    Measure(
        "deaths_via_others_drinking",
        "Change in deaths from the change in others' drinking",
        "deaths",
        _WHOLE,
        lambda t: t[layout.DEATHS_VIA_OTHERS],
        **_SPLIT,
    ),
    Measure("life_years", "Years lived", "years", _WHOLE, lambda t: t[ADULTS] - t[ALL_DEATHS] / 2),
    Measure("qalys", "QALYs", "QALYs", _WHOLE, _qalys, **_QALYS),
    Measure("qaly_value", "Value of QALYs", "rand", _WHOLE, _value_of_qalys, **_QALYS),
    Measure(
        "homicides",
        "Homicides",
        "deaths",
        _WHOLE,
        lambda t: t[layout.HOMICIDES],
        needs="homicide_conditions",
        has_rate=True,
        caveat="Adults only. They are part of the deaths from intentional injury.",
        **_COUNT,
    ),
)
BY_NAME = {measure.name: measure for measure in MEASURES}

MeasureKey = tuple[str, str]
"""A measure's name and its condition."""
DEATHS_KEY: MeasureKey = ("deaths", "all")


def measure_keys(setup: Setup) -> list[MeasureKey]:
    return [*measure_values(setup, np.zeros((row_count(setup), setup.years)))]


def measure_values(setup: Setup, rows: Floats) -> dict[MeasureKey, Floats]:
    """Each of the run's measures [..., year], from the engine's totals [row, ..., year]."""
    values: dict[MeasureKey, Floats] = {}
    nothing = np.zeros_like(rows[0])
    undiscounted = np.ones(rows.shape[-1])
    for measure in _measures_of(setup):
        discount = undiscounted
        if measure.discounted_at:
            discount = discount_factors(
                getattr(setup.region.discounting, measure.discounted_at), len(discount)
            )
        totals = Totals(setup, rows, discount)
        if not measure.domain:
            values[measure.name, "all"] = measure.value(totals)
            continue
        by_condition = {
            (measure.name, name): measure.value(Totals(setup, rows, discount, number))
            for number, (name, condition) in enumerate(setup.conditions.items())
            if condition.domain == measure.domain and not (measure.of_cases and condition.cases is None)
        }
        if measure.by_group:
            for group, names in setup.region.groups.items():
                values[measure.name, group] = sum(
                    (by_condition[measure.name, name] for name in names), nothing
                )
            continue
        values[measure.name, "all"] = sum(by_condition.values(), nothing)
        values |= by_condition
        if measure.other_causes:
            values[measure.name, "other"] = measure.other_causes(totals)
    return values


def _measures_of(setup: Setup) -> list[Measure]:
    """Those that the region has: the first year's, then each domain's as its conditions come, and then the rest."""
    domains = [*dict.fromkeys(condition.domain for condition in setup.conditions.values()), ""]
    present = [
        each
        for each in MEASURES
        if each.domain in domains and (not each.needs or getattr(setup.region, each.needs))
    ]
    return sorted(present, key=lambda each: (each.years is not _FIRST, domains.index(each.domain)))
