"""The curves that are read from a table of their values: formulas, GBD's curves, and the odds of injury."""

from collections.abc import Mapping

import numpy as np

from ..scenarios.errors import InputError
from ..scenarios.groups import AGE_BANDS, SEXES
from ..scenarios.harms.conditions import Curve
from ..scenarios.harms.formulas import evaluate
from ..scenarios.harms.nights import Nights
from ..scenarios.region import Gbd, Region
from .census import YOUTH_BANDS
from .compiled.arrays import Floats, Singles, ratio
from .risk import POINTS_PER_UNIT

_TABLE_ENDS = (150, 1000)
_HIGHEST_LOG_RISK = 30
_MIDDLE_AGE = AGE_BANDS.index("45-54")
_TABLE_OF_BAND = [*range(len(AGE_BANDS)), *(0 for band in YOUTH_BANDS if band)]
_END_OF_INTERVAL = 1.96


def formula_tables(curves: list[tuple[str, Curve]], region: Region) -> Singles:
    """Each formula's risks [curve, sex, age band, point], up to the highest dose that anybody can have."""
    drinking = region.drinking
    highest = np.clip(drinking.cap_drinks_per_week * drinking.grams_per_weekly_drink, *_TABLE_ENDS)
    doses = np.arange(np.ceil(highest) * POINTS_PER_UNIT + 1) / POINTS_PER_UNIT
    # Where people's drinking has no age, neither has the curve.
    bands = [_MIDDLE_AGE] if region.assumptions.life_course else slice(None)
    tables = np.empty((len(curves), len(SEXES), len(AGE_BANDS), len(doses)), np.float32)
    for table, (name, curve) in zip(tables, curves, strict=True):
        names = {
            key: np.float64(each[0]) if len(set(each)) == 1 else np.array(each)[bands, None]
            for key, each in curve.coefficients.items()
        }
        straight = np.minimum(doses / curve.straight_below, 1) if curve.straight_below else 1
        for formula in dict.fromkeys(curve.log_risk):
            log_risk = evaluate(formula, names | {"x": np.maximum(doses, max(curve.straight_below, 1e-9))})
            if not np.all(log_risk < _HIGHEST_LOG_RISK):
                raise InputError(
                    f"conditions.{name}.risk.log_risk: it is undefined, or over {_HIGHEST_LOG_RISK}, at some dose up "
                    f"to {doses[-1]:g}. Correct it, or level it with min(x, ...)."
                )
            table[[each == formula for each in curve.log_risk]] = 1 + straight * (np.exp(log_risk) - 1)
    return tables.take(_TABLE_OF_BAND, axis=2)


def gbd_tables(
    curves: list[Curve], names: list[str], gbd: Gbd | None, gbd_curves: Mapping[str, Floats]
) -> tuple[Singles, Singles]:
    """Each curve's weight and table. A score moves a table towards the end of its interval, on the log scale."""
    points = max((each.shape[-1] for each in gbd_curves.values()), default=2)
    weights = np.zeros(len(curves), np.float32)
    tables = np.ones((len(curves), len(SEXES), points), np.float32)
    if gbd is None or not gbd.weight:
        return weights, tables
    for at, (curve, name) in enumerate(zip(curves, names, strict=True)):
        name = gbd.curve_of.get(name, name)
        if name in gbd_curves and curve.form not in ("occasions", "absolute"):
            low, mean, high = gbd_curves[name]
            score = gbd.scores.get(name, 0)
            weights[at] = gbd.weight
            tables[at] = mean * ((high if score > 0 else low) / mean) ** (abs(score) / _END_OF_INTERVAL)
    return weights, tables


def odds_tables(names: list[str], nights: Nights | None) -> Singles:
    """The odds ratios [curve, sex, gram] of each condition that follows occasions."""
    tables = np.ones((len(names), len(SEXES), len(nights.doses) if nights else 2), np.float32)
    for injury in nights.injuries.values() if nights else ():
        if nights and (own := [at for at, name in enumerate(names) if name in injury.conditions]):
            odds = injury.odds_ratios(nights.doses)
            tables[own] = _as_the_dose_falls(odds, nights) if nights.dose_falls else odds
    return tables


def _as_the_dose_falls(odds: Floats, nights: Nights) -> Floats:
    """The mean odds ratio [sex, gram] over an occasion's hours at risk.

    Those of the fixed window are at the odds of the whole dose. Those until it has cleared are at the odds of what
    is left, and the dose spends equally long at every lower gram.
    """
    hours_per_gram = 1 / np.array(nights.grams_cleared_per_hour)[:, None]
    window, clearing = (
        (1 - nights.until_cleared) * nights.hours_at_risk,
        nights.until_cleared * hours_per_gram,
    )
    down_to_none = np.append(0, np.cumsum((odds[1:] + odds[:-1]) / 2))
    return ratio(window * odds + clearing * down_to_none, window + clearing * nights.doses, 1)
