"""Relative risk, from what a person drinks: one function for each form of curve."""

from typing import NamedTuple

import numpy as np

from .blocks import KIND, NEVER_DRINKS, START, STOP
from .census import COHORT, SEX, WEALTH, Schedule
from .compiled.arrays import Bools, Floats, Ints, Singles
from .compiled.compiling import compiled, inlined
from .compiled.exponential import exp
from .compiled.interpolation import interpolated
from .compiled.lanes import LANES, Lanes, least, load, most, same, sqrt, store, where
from .nights.occasions import Occasions, added_risk, week_at_risk
from .response import DRINKS, FORMER, NIGHTS_OUT, OCCASIONS_HOME, PEAK, SIZE_HOME, SIZE_OUT

LOG_LINEAR, STEP, POWER, BROKEN_LINE, BY_OCCASIONS, TABULATED = range(6)
POINTS_PER_UNIT = 4
"""Of dose, in the table of a curve that was given as a formula."""


class Curves(NamedTuple):
    """One row for each relative risk that a person carries."""

    form: Ints  # [curve]
    of_peak: Bools  # [curve] the dose is drinks on the heaviest day, not grams a day
    never: Singles  # [curve] the risk of a lifelong abstainer
    former: Singles  # [curve, sex]
    coefficients: Singles  # [curve, sex, wealth, coefficient] as each form's function lists them
    tables: Singles  # [table, sex, age band, point] of the curves that were given as formulas
    gbd_weight: Singles  # [curve]
    gbd: Singles  # [curve, sex, gram a day]
    odds_ratios: Singles  # [curve, sex, gram on an occasion] for those that follow occasions
    same_as: Ints  # [curve] the first that has the same risks: several injuries share their odds
    grams_per_drink: float
    grams_per_weekly_drink: float
    cap_grams_per_day: float
    binge_drinks: float


@inlined
def log_linear(dose: Lanes, binges: Lanes, slope: float, binge: float) -> Lanes:
    """exp(slope * dose + binge), the last term for those who binge: TB, injuries, breast cancer (Shield 2020)."""
    return exp(slope * dose + where(binges, binge, 0))


@inlined
def step(dose: Lanes, any_drinking: float, above: float, threshold: float) -> Lanes:
    """One risk for any drinking and another above a threshold: HIV (Probst 2018)."""
    return where(dose > threshold, above, any_drinking)


@inlined
def power(dose: Lanes, slope: float, exponent: float, offset: float) -> Lanes:
    """exp(slope * ((dose + offset) / 100) ** exponent), in a line from 1 below a dose of 1: cirrhosis."""
    scaled = (most(dose, 1) + offset) * 0.01
    return 1 + least(dose, 1) * (exp(slope * (scaled if exponent == 1 else sqrt(scaled))) - 1)


@inlined
def broken_line(dose: Lanes, coefficients: Singles) -> Lanes:
    """A level, then pairs of a knot and the slope added past it: Sheffield's equations 5 and 6, and tables."""
    risk = same(coefficients[0])
    for at in range(1, len(coefficients) - 1, 2):
        risk += coefficients[at + 1] * most(dose - coefficients[at], 0)
    return most(risk, 0)


@inlined
def tabulated(dose: Lanes, binges: Lanes, table: Singles, least_if_bingeing: float) -> Lanes:
    """Any formula, read from a table of its values. Bingeing may remove its protection, as for the heart (WHO)."""
    risk = interpolated(table, dose * POINTS_PER_UNIT)
    return where(binges, most(risk, least_if_bingeing), risk)


@inlined
def towards_gbd(risk: Lanes, by_gbd: Lanes, weight: float) -> Lanes:
    """Part of the way to the Global Burden of Disease curve, which has no term for binges or former drinkers."""
    return risk + weight * (by_gbd - risk)


@inlined
def from_occasions(
    occasions: Occasions,
    odds_ratios: Singles,
    grams_per_drink: float,
    hours_per_occasion: float,
    hours_per_drink: float,
) -> Lanes:
    """The risk of injury that some occasions add, at the odds ratio of their dose (Cherpitel 2015)."""
    odds_ratio = interpolated(odds_ratios, occasions.size * grams_per_drink)
    return added_risk(week_at_risk(occasions, hours_per_occasion, hours_per_drink), odds_ratio)


@inlined
def _fill_curve(
    curves: Curves, curve: int, block: Ints, band: int, behaviour: Singles, risk: Singles
) -> None:
    """Whoever drinks has the curve's risk. Whoever does not has a former drinker's or a lifelong abstainer's."""
    form = curves.form[curve]
    coefficients = curves.coefficients[curve, block[SEX], block[WEALTH]]
    of_peak = curves.of_peak[curve]
    former, never = curves.former[curve, block[SEX]], curves.never[curve]
    first, second, third = coefficients[0], coefficients[1], coefficients[2]
    is_flat = block[KIND] == NEVER_DRINKS or (form == LOG_LINEAR and first == 0 and second == 0)
    for at in range(block[START], block[STOP], LANES):
        drinks = load(behaviour[DRINKS], at)
        peak = load(behaviour[PEAK], at)
        grams_per_day = least(drinks * curves.grams_per_weekly_drink, curves.cap_grams_per_day)
        dose = peak if of_peak else grams_per_day
        if is_flat:
            if_drinking = same(1)
        elif form == LOG_LINEAR:
            if_drinking = log_linear(dose, peak >= curves.binge_drinks, first, second)
        elif form == STEP:
            if_drinking = step(dose, first, second, third)
        elif form == POWER:
            if_drinking = power(dose, first, second, third)
        elif form == TABULATED:
            table = curves.tables[int(first), block[SEX], band]
            if_drinking = tabulated(dose, peak >= curves.binge_drinks, table, second)
        elif form == BY_OCCASIONS:
            out = Occasions(load(behaviour[NIGHTS_OUT], at), load(behaviour[SIZE_OUT], at))
            home = Occasions(load(behaviour[OCCASIONS_HOME], at), load(behaviour[SIZE_HOME], at))
            odds, grams = curves.odds_ratios[curve, block[SEX]], curves.grams_per_drink
            if_drinking = (
                1
                + from_occasions(out, odds, grams, first, second)
                + from_occasions(home, odds, grams, first, second)
            )
        else:
            if_drinking = broken_line(dose, coefficients)
        if_not = where(load(behaviour[FORMER], at) > 0, former, never)
        own = where(drinks > 0, if_drinking, if_not)
        if curves.gbd_weight[curve]:
            gbd = curves.gbd[curve, block[SEX]]
            by_gbd = same(gbd[0]) if block[KIND] == NEVER_DRINKS else interpolated(gbd, grams_per_day)
            own = towards_gbd(own, by_gbd, curves.gbd_weight[curve])
        store(risk, at, own)


@compiled
def relative_risks(
    curves: Curves, blocks: Ints, schedule: Schedule, behaviour: Singles, risks: Singles
) -> None:
    """Fill `risks` [period, curve, place] for these blocks."""
    for index in range(len(blocks)):
        cohort = blocks[index, COHORT]
        for period in range(schedule.periods[cohort]):
            band = schedule.band[cohort, period]
            for curve in range(len(curves.form)):
                risk = risks[period, curve]
                if curves.same_as[curve] == curve:
                    _fill_curve(curves, curve, blocks[index], band, behaviour[period], risk)
                    continue
                for at in range(blocks[index, START], blocks[index, STOP], LANES):
                    store(risk, at, load(risks[period, curves.same_as[curve]], at))


def direct_harm(hours_lost: Singles, elasticity: float) -> Floats:
    """The share of a harm that is left when it falls directly with hours (Filby 2023, section 4.5)."""
    return np.maximum(1 - elasticity * hours_lost.astype(float), 0)
