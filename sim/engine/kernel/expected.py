"""The expected method: everybody, in lanes, with each state carried as a chance."""

import numpy as np

from ....agents.compiled.arrays import Singles
from ....agents.compiled.compiling import inlined
from ....agents.compiled.lanes import LANES, Lanes, load, same, store
from ....agents.curve_tables import NO_CURVE
from ....agents.disease import Hazards, condition_year, struck
from .lags import is_lagged, lagged_risks
from .layout import DEATHS, NEW_CASES, OTHER_DEATHS, Arms, Index, Model, Scratch, Year, row_of


@inlined
def _die(arms: Arms, arm: Index, cause: Index, fatal: Lanes, spared: Singles, i: int, at: int) -> Lanes:
    """The one place where expected people die. A cause strikes those whom the ones before it have spared."""
    at_risk = load(spared, i)
    store(spared, i, at_risk - at_risk * fatal)
    if arms.keeps_events:
        store(arms.deaths[arm, cause], at, at_risk * fatal)
    return at_risk * fatal


@inlined
def _expect_deaths(
    model: Model, arms: Arms, arm: Index, condition: Index, now: Year, scratch: Scratch
) -> None:
    """A condition whose cases are not counted."""
    rate = model.rates.death[condition, now.sex, now.wealth, now.age]
    curve = np.uint64(model.rates.death_curve[condition])
    deaths = same(0)
    for i in range(0, now.stop - now.start, LANES):
        hazard = rate * lagged_risks(model, arms, arm, curve, now, now.start + i)
        fatal = struck(False, 1.0, hazard, hazard)
        deaths += _die(arms, arm, condition, fatal, scratch.spared[arm], i, now.start + i)
    store(scratch.in_lanes[arm, row_of(condition, DEATHS)], 0, deaths)


@inlined
def _fill_lagged_risks(model: Model, arms: Arms, arm: Index, curve: Index, now: Year, out: Singles) -> None:
    for at in range(now.start, now.stop, LANES):
        store(out, at - now.start, lagged_risks(model, arms, arm, curve, now, at))


@inlined
def _expect_condition(
    model: Model, arms: Arms, arm: Index, condition: Index, now: Year, scratch: Scratch
) -> None:
    rates = model.rates
    death_curve = rates.death_curve[condition]
    case_rate = rates.case[condition, now.sex, now.wealth, now.age]
    death_rate = rates.death[condition, now.sex, now.wealth, now.age]
    remission = same(rates.remission[condition])
    is_lasting = bool(rates.lasting[condition])
    follows_lag = bool(rates.follows_lag[condition])
    risk = arms.risks[arm, now.period, condition, now.start :]
    if is_lagged(model, arms, arm, condition):
        risk = scratch.lagged_risk[0]
        _fill_lagged_risks(model, arms, arm, condition, now, risk)
    death_risk = risk
    if death_curve == NO_CURVE:
        death_risk = scratch.highest_risk[NO_CURVE]
    elif death_curve != np.int64(condition):
        death_risk = scratch.lagged_risk[1]
        _fill_lagged_risks(model, arms, arm, np.uint64(death_curve), now, death_risk)
    alive, all_ill, spared = arms.alive[arm], arms.ill[arm, condition], scratch.spared[arm]
    new_cases = deaths = same(0)
    for i in range(0, now.stop - now.start, LANES):
        at = now.start + i
        hazards = Hazards(case_rate * load(risk, i), death_rate * load(death_risk, i), remission)
        ill = load(all_ill, at) if is_lasting else same(0)
        outcome = condition_year(False, is_lasting, follows_lag, hazards, ill, ill, same(0))
        cases = load(alive, at) * outcome.new_cases
        new_cases += cases
        deaths += _die(arms, arm, condition, outcome.is_fatal, spared, i, at)
        if is_lasting:
            store(all_ill, at, outcome.ill)
        elif arms.keeps_events:
            store(arms.cases[arm, condition], at, cases)
    store(scratch.in_lanes[arm, row_of(condition, NEW_CASES)], 0, new_cases)
    store(scratch.in_lanes[arm, row_of(condition, DEATHS)], 0, deaths)


@inlined
def expect_year(model: Model, arms: Arms, living_arms: Index, now: Year, scratch: Scratch) -> None:
    """The conditions strike in turn, and other causes last. Arms are the inner loop, so that they overlap in time."""
    size = now.stop - now.start
    conditions = np.uint64(len(model.rates.lasting))
    for arm in range(living_arms):
        for i in range(0, size, LANES):
            store(scratch.spared[arm], i, load(arms.alive[arm], now.start + i))
    for condition in range(conditions):
        if model.valuation.has_cases[condition]:
            for arm in range(living_arms):
                _expect_condition(model, arms, arm, condition, now, scratch)
        else:
            for arm in range(living_arms):
                _expect_deaths(model, arms, arm, condition, now, scratch)
    fatal = same(model.rates.other_death[now.sex, now.age])
    for arm in range(living_arms):
        deaths = same(0)
        for i in range(0, size, LANES):
            deaths += _die(arms, arm, conditions, fatal, scratch.spared[arm], i, now.start + i)
            store(arms.alive[arm], now.start + i, load(scratch.spared[arm], i))
        store(scratch.in_lanes[arm, OTHER_DEATHS], 0, deaths)
