"""The unit, the period and the rand of every figure in a result folder."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from ..measures import BY_NAME, Measure, Years
from ..periods import FROM_START, parameter, periods_of, price_year_of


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


def units_table(run: dict[str, Any], names: Iterable[str]) -> pd.DataFrame:
    """A row for each scenario and figure. `names` has the run's measures and its comparison's columns."""
    figures = {name: measure for name in dict.fromkeys([*names, *_DERIVED]) if (measure := _described(name))}
    rows = []
    for scenario, period in periods_of(run).items():
        for name, measure in figures.items():
            is_rand = measure.unit == "rand"
            rows.append(
                {
                    "scenario": scenario,
                    "figure": name,
                    "unit": f"{price_year_of(run)} rand" if is_rand else measure.unit,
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
