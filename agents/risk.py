"""Relative risk, from what a person drinks."""

from typing import NamedTuple

import numpy as np

from .arrays import Bools, Floats, Ints, Singles, compiled, inlined
from .census import COHORT, SEX, WEALTH
from .population import START, STOP
from .response import DRINKS, FORMER, PEAK

LOG_LINEAR, STEP, POWER, BROKEN_LINE = range(4)
ZERO, ONE = np.float32(0), np.float32(1)


class Curves(NamedTuple):
    """One row for each relative risk that a person carries."""

    form: Ints  # [curve]
    of_peak: Bools  # [curve] the dose is drinks on the heaviest day, not grams a day
    never: Singles  # [curve] the risk of a lifelong abstainer
    former: Singles  # [curve]
    coefficients: Singles  # [curve, sex, wealth, coefficient] as each form's function lists them
    grams_per_weekly_drink: float
    cap_grams_per_day: float
    binge_drinks: float


@inlined
def _exp(x: float) -> float:
    """exp(x) to within 1 part in 100,000 for x from -4 to 12. Unlike the library's, it vectorises."""
    small = min(x, np.float32(30)) * np.float32(1 / 64)
    series = np.float32(1 / 24) + small * np.float32(1 / 120)
    grown = small * (ONE + small * (np.float32(1 / 2) + small * (np.float32(1 / 6) + small * series)))
    for _ in range(6):
        grown *= np.float32(2) + grown
    return ONE + grown


@inlined
def log_linear(dose: Singles, binges: Singles, slope: float, binge: float, risk: Singles) -> None:
    """exp(slope * dose + binge), the last term for those who binge: TB, injuries, breast cancer (Shield 2020)."""
    for i in range(len(risk)):
        risk[i] = _exp(slope * dose[i] + binge * binges[i])


@inlined
def step(dose: Singles, any_drinking: float, above: float, threshold: float, risk: Singles) -> None:
    """One risk for any drinking and another above a threshold: HIV (Probst 2018)."""
    for i in range(len(risk)):
        risk[i] = above if dose[i] > threshold else any_drinking


@inlined
def power(dose: Singles, slope: float, exponent: float, offset: float, risk: Singles) -> None:
    """exp(slope * ((dose + offset) / 100) ** exponent), in a line from 1 below a dose of 1: cirrhosis."""
    for i in range(len(risk)):
        scaled = (max(dose[i], ONE) + offset) * np.float32(0.01)
        curve = _exp(slope * (scaled if exponent == ONE else np.sqrt(scaled)))
        risk[i] = ONE + min(dose[i], ONE) * (curve - ONE)


@inlined
def broken_line(dose: Singles, coefficients: Singles, risk: Singles) -> None:
    """A level, then pairs of a knot and the slope added past it: Sheffield's equations 5 and 6, and tables."""
    for i in range(len(risk)):
        risk[i] = coefficients[0]
    for at in range(1, len(coefficients) - 1, 2):
        knot, slope = coefficients[at], coefficients[at + 1]
        if slope != 0:
            for i in range(len(risk)):
                risk[i] += slope * max(dose[i] - knot, ZERO)
    for i in range(len(risk)):
        risk[i] = max(risk[i], ZERO)


@inlined
def _without_drink(grams: Singles, is_former: Singles, never: float, former: float, risk: Singles) -> None:
    for i in range(len(risk)):
        sober = former if is_former[i] > 0 else never
        risk[i] = risk[i] if grams[i] > 0 else sober


@inlined
def _doses(curves: Curves, drinks: Singles, peak: Singles, grams: Singles, binges: Singles) -> bool:
    """Fill in grams a day and who binges. Returns whether anybody drinks."""
    per_drink, cap = np.float32(curves.grams_per_weekly_drink), np.float32(curves.cap_grams_per_day)
    binge_drinks, drinkers = np.float32(curves.binge_drinks), np.int32(0)
    for i in range(len(drinks)):
        grams[i] = min(drinks[i] * per_drink, cap)
        binges[i] = ONE if peak[i] >= binge_drinks else ZERO
        drinkers = np.int32(drinkers + (drinks[i] > 0))
    return drinkers > 0


@compiled
def _fill(curves: Curves, blocks: Ints, periods: Ints, behaviour: Singles, scratch: Singles, risks: Singles) -> None:
    for block in blocks:
        start, stop = block[START], block[STOP]
        grams, binges = scratch[0, : stop - start], scratch[1, : stop - start]
        for period in range(periods[block[COHORT]]):
            peak, is_former = behaviour[period, PEAK, start:stop], behaviour[period, FORMER, start:stop]
            anybody_drinks = _doses(curves, behaviour[period, DRINKS, start:stop], peak, grams, binges)
            for curve in range(len(curves.form)):
                form, risk = curves.form[curve], risks[period, curve, start:stop]
                dose = peak if curves.of_peak[curve] else grams
                given = curves.coefficients[curve, block[SEX], block[WEALTH]]
                if anybody_drinks and form == LOG_LINEAR:
                    log_linear(dose, binges, given[0], given[1], risk)
                elif anybody_drinks and form == STEP:
                    step(dose, given[0], given[1], given[2], risk)
                elif anybody_drinks and form == POWER:
                    power(dose, given[0], given[1], given[2], risk)
                elif anybody_drinks:
                    broken_line(dose, given, risk)
                _without_drink(grams, is_former, curves.never[curve], curves.former[curve], risk)


def relative_risks(curves: Curves, blocks: Ints, periods: Ints, behaviour: Singles, risks: Singles) -> None:
    """Fill `risks` [period, curve, person] for these blocks. `periods` [cohort] says how many each has."""
    _fill(curves, blocks, periods, behaviour, np.empty((2, behaviour.shape[2]), np.float32), risks)


def direct_harm(hours_lost: Singles, elasticity: float) -> Floats:
    """The share of a harm that is left when it falls directly with hours (Filby 2023, section 4.5)."""
    return np.maximum(1 - elasticity * hours_lost.astype(float), 0)
