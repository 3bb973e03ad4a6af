"""The unit, the period and the rand of every figure in a result folder."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from ..measures import BY_NAME, Measure, Years
from ..periods import FROM_START, parameter, periods_of, price_year_of
from .gains import TOP_TENTH
from .worth import BEST, FIGURES


def _like(measure: str, **changes: Any) -> Measure:
    return replace(BY_NAME[measure], **changes)


_RATE = _like("deaths", unit="deaths per 100,000 people a year")
_DERIVED = {
    "drinks_percent": _like("drinks", unit="%"),
    "spend_percent": _like("spend", unit="%"),
    **dict.fromkeys(("tax_change", "extra_spend", "spend_today", "change_in_spend"), BY_NAME["spend"]),
    "change_in_drinks": BY_NAME["drinks"],
    **dict.fromkeys(("deaths_averted_low", "deaths_averted_high"), _like("deaths", years=Years.FROM_START)),
    "deaths_averted_a_year": _like("deaths", unit="deaths a year", years=Years.FROM_START),
    "years_of_life_saved": _like("years_of_life_lost", years=Years.FROM_START),
    "crime_cost_saved_whole_run": _like("crime_cost", years=Years.FROM_START, discounted_at="costs"),
    **{f"deaths_averted_per_100000_{each}": _RATE for each in ("q1", "q5")},
    **{
        f"deaths_averted_per_100000_{each}{FROM_START}": replace(_RATE, years=Years.FROM_START)
        for each in ("q1", "q5")
    },
}
"""Figures of the comparison, equity and spread tables that are not simply the change in one measure."""

_OF_A_PERSON = (
    "Expected, without luck. People keep one rank in drinking for life, which overstates differences."
)
_BILL = _like(
    "spend", unit="rand a month, for a drinker", caveat="Of a policy in stages, it is that of the last."
)
_LEDGER = _like("deaths", years=Years.FROM_START, discounted_at="costs")
_OF_TABLES = {
    "gains": {
        "people": _like("deaths", unit="people", caveat="Everybody followed, with those who turn 15 later."),
        "drinkers": _like("adults"),
        **dict.fromkeys(
            ("mean_days_gained", "days_gained"), _like("deaths", unit="days", caveat=_OF_A_PERSON)
        ),
        **dict.fromkeys(("mean_monthly_bill", "monthly_bill"), _BILL),
        **{
            f"share_{each}": _like(
                "deaths", unit="share of people", caveat="Less than an hour of life is nothing."
            )
            for each in ("who_gain", "who_lose", "untouched", "who_pay_more", "who_pay_and_gain_nothing")
        },
        TOP_TENTH: _like("deaths", unit="share of the days", caveat=_OF_A_PERSON),
    },
    "life_expectancy": {
        "life_expectancy": _like(
            "deaths",
            unit="years left at 15",
            years=Years.FROM_START,
            caveat="Quintiles differ only by the conditions that have a gradient, so the true gap is wider.",
        )
    },
    "worth": {
        # Two of these are also columns of the comparison, which does not discount them.
        f"worth.{name}" if name.endswith("_averted") else name: replace(
            _LEDGER, unit=unit, caveat=meaning, discounted_at="" if name == BEST else "costs"
        )
        for name, (unit, meaning) in FIGURES.items()
    },
    "information": {
        "value_of_information": replace(
            _LEDGER, unit="rand", caveat="Of net_benefit, in choosing among these policies and doing nothing."
        )
    },
}


def units_table(run: dict[str, Any], names: Iterable[str], tables: Iterable[str]) -> pd.DataFrame:
    """A row for each scenario and figure. `names` has the run's measures and its comparison's columns."""
    figures = {name: measure for name in dict.fromkeys([*names, *_DERIVED]) if (measure := _described(name))}
    figures |= {name: each for table in tables for name, each in _OF_TABLES.get(table, {}).items()}
    rows = []
    for scenario, period in periods_of(run).items():
        for name, measure in figures.items():
            is_rand = measure.unit.startswith("rand")
            rows.append(
                {
                    "scenario": scenario,
                    "figure": name,
                    "unit": f"{price_year_of(run)} {measure.unit}" if is_rand else measure.unit,
                    "first_year": run["first_year"] if measure.years is Years.WHOLE_RUN else period.start,
                    "last_year": period.start
                    if measure.years is Years.FIRST_POLICY_YEAR
                    else period.last_year,
                    "discount_rate": float(parameter(run, f"discounting.{measure.discounted_at}") or 0),
                    "caveat": _caveat(run, measure),
                }
            )
    return pd.DataFrame(rows)


def _caveat(run: dict[str, Any], measure: Measure) -> str:
    sentences = [measure.caveat]
    if measure.of_cases and run.get("not_costed"):
        sentences.append(
            f"It leaves out {len(run['not_costed'])} conditions that are not costed and have no cases."
        )
    if held := run.get("held"):
        sentences.append(f"Drinking and other inputs are held at {held['year']}: see the notes in run.json.")
    return " ".join(filter(None, sentences))


def _described(name: str) -> Measure | None:
    """Of a measure, or of a column that is made from one, such as `hospital_cost_saved`."""
    if measure := BY_NAME.get(name) or _DERIVED.get(name):
        return measure
    measure = BY_NAME.get(name.rpartition("_")[0])
    return (
        replace(measure, years=Years.FROM_START) if measure and measure.years is Years.WHOLE_RUN else measure
    )
