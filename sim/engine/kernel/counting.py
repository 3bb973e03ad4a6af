"""The steps of a year that do not depend on the method: entering, counting the living, and valuing events."""

from typing import Any, NamedTuple

import numpy as np

from ....agents.compiled.arrays import Bools, Floats, Ints, Singles
from ....agents.compiled.compiling import inlined
from ....agents.compiled.lanes import LANES, Lanes, load, same, store, total
from ....agents.disease import Rates, struck
from ....agents.response import FIELDS, SUMMED_FIELDS, SUMMED_NIGHT_FIELDS
from .hashing import draw_one
from .layout import (
    ADULTS,
    ALL_DEATHS,
    CASE_YEARS,
    DEATHS,
    DEATHS_VIA_OTHERS,
    HOMICIDES,
    NEVER,
    NEW_CASES,
    NO_HOMICIDES,
    OCCASIONS_ROW,
    OTHER_DEATHS,
    QALYS,
    YEARS_LOST,
    Arms,
    Index,
    Model,
    Words,
    Year,
    row_of,
)

ON_ENTRY = 1000
"""The year under which the draws for being ill on entry are made."""


@inlined
def enter(
    model: Model, arms: Arms, now: Year, keys: Words | None, stand_for: Singles, random_draws: Singles
) -> None:
    """People begin alive, and ill in proportion to their risk, the same in every arm."""
    for arm in range(len(arms.alive)):
        for place in range(np.uint64(now.start), np.uint64(now.stop)):
            arms.alive[arm, place] = stand_for[place - np.uint64(now.start)] if len(stand_for) else 1
            arms.died_in[arm, place] = NEVER
            arms.illnesses[arm, place] = 0
        for place in range(now.stop, now.stop + -now.stop % LANES):
            arms.alive[arm, place] = 0
            arms.died_in[arm, place] = -1
    for condition in range(len(model.rates.lasting)):
        if model.rates.lasting[condition]:
            chance = model.rates.ill_on_entry[condition, now.sex, now.wealth, now.age]
            if keys is not None:
                draw_one(keys, model.decisions[condition], ON_ENTRY, random_draws)
            for at in range(now.start, now.stop, LANES):
                risk = load(arms.risks[0, now.period, condition], at)
                ill = struck(model.sampled, same(1), chance * risk, load(random_draws, at - now.start))
                for arm in range(len(arms.alive)):
                    store(arms.ill[arm, condition], at, ill)


@inlined
def _among_living(alive: Singles, values: Singles, now: Year) -> Lanes:
    sums = same(0)
    for at in range(now.start, now.stop, LANES):
        sums = sums + load(alive, at) * load(values, at)
    return sums


@inlined
def _sum_fields(alive: Singles, fields: Singles, count: int, now: Year, rows: Singles) -> None:
    """The first `count` fields, three to a pass, which lets the processor add them side by side.

    The last three may overlap the ones before, which costs less than a loop of their own.
    """
    for each in range(0, count, 3):
        first = min(each, count - 3)
        one = two = three = same(0)
        for at in range(now.start, now.stop if now.ever_drinks else now.start, LANES):
            living = load(alive, at)
            one += living * load(fields[first], at)
            two += living * load(fields[first + 1], at)
            three += living * load(fields[first + 2], at)
        store(rows[first], 0, one)
        store(rows[first + 1], 0, two)
        store(rows[first + 2], 0, three)


@inlined
def count_living(model: Model, arms: Arms, arm: Index, now: Year, rows: Singles) -> None:
    """Those alive as the year begins: what they drink and pay, and which lasting conditions they have."""
    alive, behaviour = arms.alive[arm], arms.behaviour[arm, now.period]
    adults = same(0)
    for at in range(now.start, now.stop, LANES):
        adults += load(alive, at)
    store(rows[ADULTS], 0, adults)
    _sum_fields(alive, behaviour, SUMMED_FIELDS, now, rows)
    if model.nights:
        _sum_fields(alive, behaviour[FIELDS:], SUMMED_NIGHT_FIELDS, now, rows[OCCASIONS_ROW:])
    for condition in model.lasting_conditions:
        ill = _among_living(alive, arms.ill[arm, np.uint64(condition)], now)
        store(rows[row_of(condition, CASE_YEARS)], 0, ill)


@inlined
def add_up_lanes(wanted: Ints, in_lanes: Singles, own_lanes: Lanes, row: Floats) -> None:
    """One part's totals, from the rows [row, lane] of its block."""
    for each in wanted:
        row[np.uint64(each)] = total(load(in_lanes[np.uint64(each)], 0) * own_lanes)


@inlined
def count_deaths_via_others(factors: Singles, row: Floats) -> None:
    """Had others drunk as they do today, each condition's deaths would have been these over its factor."""
    for condition in range(len(factors)):
        if factors[condition] != 1:
            row[DEATHS_VIA_OTHERS] += row[row_of(condition, DEATHS)] * (1 - 1 / factors[condition])


@inlined
def count_homicides(self_inflicted: Floats, factors: Singles, row: Floats) -> None:
    """Others' drinking does not reach self-harm, so that is a share of the deaths over their factor."""
    for condition in range(len(factors)):
        if self_inflicted[condition] != NO_HOMICIDES:
            row[HOMICIDES] += row[row_of(condition, DEATHS)] * (
                1 - self_inflicted[condition] / factors[condition]
            )


@inlined
def begin_events(rates: Rates, arms: Arms, arm: Index, now: Year) -> None:
    """Start each person's record of the year: alive or not, with their lasting conditions and no death yet."""
    conditions = len(rates.lasting)
    for at in range(now.start, now.stop, LANES):
        living = load(arms.alive[arm], at)
        store(arms.cases[arm, conditions], at, living)
        store(arms.deaths[arm, conditions], at, 0)
        for condition in range(conditions):
            cases = living * load(arms.ill[arm, condition], at) if rates.lasting[condition] else same(0)
            store(arms.cases[arm, condition], at, cases)
            store(arms.deaths[arm, condition], at, 0)


@inlined
def count_deaths(conditions: int, row: Floats) -> None:
    deaths = row[OTHER_DEATHS]
    for condition in range(conditions):
        deaths += row[row_of(condition, DEATHS)]
    row[ALL_DEATHS] = deaths


class Worth(NamedTuple):
    """The `Valuation` at one sex and age."""

    years_left: Any
    utility: Any
    utility_lost: Floats  # [condition]
    disability_per_death: Floats  # [condition]


@inlined
def value_year(row: Floats, lasting: Bools, has_cases: Bools, worth: Worth) -> None:
    """Fill the rows that follow from a year's cases and deaths, and from the age at which they came.

    All three methods use this: the kernel for one block, and the cohort method for arrays of all its groups.
    """
    all_utility_lost = 0.0
    for condition in range(len(lasting)):
        if not has_cases[condition]:
            disability = worth.disability_per_death[condition]
            row[row_of(condition, CASE_YEARS)] = row[row_of(condition, DEATHS)] * disability
        elif not lasting[condition]:
            row[row_of(condition, CASE_YEARS)] = row[row_of(condition, NEW_CASES)]
        row[row_of(condition, YEARS_LOST)] = row[row_of(condition, DEATHS)] * worth.years_left
        all_utility_lost += row[row_of(condition, CASE_YEARS)] * worth.utility_lost[condition]
    row[QALYS] = (row[ADULTS] - row[ALL_DEATHS] / 2) * worth.utility - all_utility_lost
