"""The year: who falls ill, who recovers and who dies, for blocks of people in several worlds at once.

A person's state is a chance. `sampled` turns each chance into 0 or 1 with a draw, and `expected` carries
it along, which is exact because a person's conditions are independent given their drinking.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..agents.arrays import Bools, Floats, Ints, Singles, compiled, inlined, inlined_sum
from ..agents.census import COHORT, SEX, WEALTH, Schedule
from ..agents.curves import NO_CURVE
from ..agents.population import DRY, KIND, START, STOP
from ..agents.response import DRINKS, EXCISE
from ..calibration.rates import Rates
from ..scenarios.groups import OLDEST_AGE

Words = NDArray[np.uint32]
ZERO, ONE = np.float32(0), np.float32(1)

ADULTS, OTHER_DEATHS, ALL_DEATHS, QALYS, FIRST_CONDITION = range(EXCISE + 1, EXCISE + 6)
"""Rows of the totals. The first rows are the fields of behaviour from DRINKS to EXCISE."""
DEATHS, NEW_CASES, CASE_YEARS, YEARS_LOST = range(4)
"""Each condition's rows."""
CONDITION_ROWS = 4

ON_ENTRY = 1000
"""The year under which the draws for being ill on entry are made."""


class Course(NamedTuple):
    """What a year's events depend on besides the rates, and what they are worth."""

    sampled: bool
    decisions: Words  # [condition, then other causes] codes from `decision_codes`
    lag: Singles  # [curve, years since a change] the share of it that is felt
    lagged: Bools  # [curve]
    years_left: Floats  # [sex, age]
    utility: Floats  # [age]
    utility_lost: Floats  # [condition, age] by a case-year


class Worlds(NamedTuple):
    """People's lives under several sets of rules. The first is always today's."""

    without_lags: Bools  # [world]
    touches_abstainers: Bools  # [world]
    behaviour: Singles  # [world, period, field, person]
    risks: Singles  # [world, period, curve, person]
    alive: Singles  # [world, person]
    ill: Singles  # [world, condition, person] if alive; for a yearly kind, the latest year's cases


@inlined
def _mix(word: int) -> int:
    """A one-to-one scramble of 32 bits: shifts and odd multipliers, with Wellons's low-bias constants."""
    mixed = np.uint32(word ^ (word >> 16))
    mixed = np.uint32(mixed * np.uint32(0x7FEB352D))
    mixed = np.uint32(mixed ^ (mixed >> np.uint32(15)))
    mixed = np.uint32(mixed * np.uint32(0x846CA68B))
    return np.uint32(mixed ^ (mixed >> np.uint32(16)))  # type: ignore[return-value]


@compiled
def key_people(stream: Words, ids: Ints, keys: Words) -> None:
    """A different key for each person. `stream` comes from the seed and the replication."""
    for i in range(len(ids)):
        keys[i] = _mix(np.uint32(_mix(np.uint32(ids[i] ^ stream[0])) + stream[1]))


@compiled
def draw(keys: Words, decision: int, year: int, luck: Singles) -> None:
    """Uniform draws from 0 to just under 1. Nothing is remembered: the same question gets the same answer."""
    salt = _mix(np.uint32(_mix(np.uint32(decision)) + np.uint32(year) * np.uint32(0x9E3779B9)))
    scale = np.float32((1 - 2.0**-23) / 2.0**31)
    for i in range(len(keys)):
        luck[i] = np.float32(np.int32(_mix(np.uint32(keys[i] ^ salt)) >> np.uint32(1))) * scale


@inlined
def _happens(sampled: bool, chance: float, luck: float) -> float:
    return (ONE if luck < chance else ZERO) if sampled else min(chance, ONE)


@inlined_sum
def _yearly(
    sampled: bool,
    luck: Singles,
    case_rate: float,
    case_risk: Singles,
    death_rate: float,
    death_risk: Singles,
    alive: Singles,
    spared: Singles,
    ill: Singles,
) -> tuple[float, float, float]:
    """A case, which may be fatal. One draw decides both, so a death is always a case.

    A rate above 1 gives several cases in the year, so that cases stay in proportion to risk.
    """
    deaths = cases = ZERO
    for i in range(len(alive)):
        fatal = death_rate * death_risk[i]
        rate = max(case_rate * case_risk[i], fatal)
        count = alive[i] * (np.ceil(rate - luck[i]) if sampled else rate)
        dies = spared[i] * _happens(sampled, fatal, luck[i])
        ill[i] = count
        spared[i] -= dies
        deaths += dies
        cases += count
    return deaths, cases, cases


@inlined_sum
def _lasting(
    sampled: bool,
    luck: Singles,
    onset_rate: float,
    onset_risk: Singles,
    death_rate: float,
    death_risk: Singles,
    remission: float,
    alive: Singles,
    spared: Singles,
    ill: Singles,
) -> tuple[float, float, float]:
    """The well may fall ill; the ill may die, or else recover."""
    deaths = onsets = cases = ZERO
    for i in range(len(alive)):
        was_ill, fatality = ill[i], min(death_rate * death_risk[i], ONE)
        falls_ill = (ONE - was_ill) * _happens(sampled, onset_rate * onset_risk[i], luck[i])
        fatal = was_ill * _happens(sampled, fatality, luck[i])
        recovers = was_ill * _happens(sampled, remission * (ONE - fatality), ONE - luck[i])
        dies = spared[i] * fatal
        if sampled:
            ill[i] = was_ill + falls_ill - recovers
        else:
            ill[i] = (was_ill + falls_ill - recovers - fatal) / max(ONE - fatal, np.float32(1e-6))
        spared[i] -= dies
        deaths += dies
        onsets += alive[i] * falls_ill
        cases += alive[i] * was_ill
    return deaths, onsets, cases


@inlined_sum
def _other_causes(sampled: bool, luck: Singles, rate: float, spared: Singles, alive: Singles) -> float:
    deaths = ZERO
    for i in range(len(alive)):
        dies = spared[i] * _happens(sampled, rate, luck[i])
        alive[i] = spared[i] - dies
        deaths += dies
    return deaths


@inlined_sum
def _count_living(alive: Singles, spared: Singles) -> float:
    living = ZERO
    for i in range(len(alive)):
        spared[i] = alive[i]
        living += alive[i]
    return living


@inlined_sum
def _among_living(alive: Singles, values: Singles) -> float:
    total = ZERO
    for i in range(len(alive)):
        total += alive[i] * values[i]
    return total


@inlined
def _feel_lags(course: Course, risks: Singles, world: int, block: Ints, since: Ints, felt: Singles) -> None:
    """The lagged risks that people carry: each past change in risk, weighted by the years since it came."""
    start, stop = block[START], block[STOP]
    for curve in range(len(course.lagged)):
        if course.lagged[curve]:
            total = felt[curve]
            before = risks[0, 0, curve, start:stop]
            for period in range(len(since)):
                after, weight = risks[world, period, curve, start:stop], course.lag[curve, since[period]]
                if weight != 0 or period == 0:
                    _add_change(before, after, weight, total, period == 0)
                before = after


@inlined
def _add_change(before: Singles, after: Singles, weight: float, total: Singles, begin: bool) -> None:
    if begin:
        for i in range(len(after)):
            total[i] = before[i] + (after[i] - before[i]) * weight
    else:
        for i in range(len(after)):
            total[i] += (after[i] - before[i]) * weight


@inlined
def _year(
    rates: Rates,
    course: Course,
    worlds: Worlds,
    world: int,
    block: Ints,
    age: int,
    since: Ints,
    luck: Singles,
    scratch: Singles,
    row: Floats,
) -> None:
    """One year of one block in one world. Causes strike in turn, and this is the one place that they do."""
    start, stop, sex, wealth = block[START], block[STOP], block[SEX], block[WEALTH]
    size, sampled, conditions = stop - start, course.sampled, len(rates.lasting)
    spared, ones, felt = scratch[0, :size], scratch[1, :size], scratch[2:]
    alive = worlds.alive[world, start:stop]
    row[ADULTS] = _count_living(alive, spared)
    for field in range(DRINKS, EXCISE + 1):
        weekly = worlds.behaviour[world, len(since) - 1, field, start:stop]
        row[field] = _among_living(alive, weekly) if block[KIND] != DRY else 0

    lags, now = not worlds.without_lags[world], worlds.risks[world, len(since) - 1]
    if lags:
        _feel_lags(course, worlds.risks, world, block, since, felt)
    all_deaths = utility_lost = 0.0
    for condition in range(conditions):
        curve, lagged = rates.death_curve[condition], lags and course.lagged[condition]
        case_risk = felt[condition, :size] if lagged else now[condition, start:stop]
        death_risk = ones if curve == NO_CURVE else felt[curve, :size] if lagged else now[curve, start:stop]
        case_rate, death_rate = rates.case[condition, sex, wealth, age], rates.death[condition, sex, wealth, age]
        ill, own_luck = worlds.ill[world, condition, start:stop], luck[condition, :size]
        if rates.lasting[condition]:
            remission = rates.remission[condition]
            deaths, onsets, cases = _lasting(
                sampled, own_luck, case_rate, case_risk, death_rate, death_risk, remission, alive, spared, ill
            )
        else:
            deaths, onsets, cases = _yearly(
                sampled, own_luck, case_rate, case_risk, death_rate, death_risk, alive, spared, ill
            )
        at = FIRST_CONDITION + condition * CONDITION_ROWS
        row[at + DEATHS], row[at + NEW_CASES], row[at + CASE_YEARS] = deaths, onsets, cases
        row[at + YEARS_LOST] = deaths * course.years_left[sex, age]
        all_deaths += deaths
        utility_lost += cases * course.utility_lost[condition, age]
    row[OTHER_DEATHS] = _other_causes(sampled, luck[conditions, :size], rates.other_death[sex, age], spared, alive)
    row[ALL_DEATHS] = all_deaths + row[OTHER_DEATHS]
    row[QALYS] = (row[ADULTS] - row[ALL_DEATHS] / 2) * course.utility[age] - utility_lost


@inlined
def _enter(
    rates: Rates, course: Course, worlds: Worlds, block: Ints, age: int, period: int, keys: Words, luck: Singles
) -> None:
    """People begin alive, and ill in proportion to their risk, the same in every world."""
    start, stop = block[START], block[STOP]
    for world in range(len(worlds.alive)):
        alive = worlds.alive[world, start:stop]
        for i in range(len(alive)):
            alive[i] = ONE
    for condition in range(len(rates.lasting)):
        if rates.lasting[condition]:
            chance = rates.ill_on_entry[condition, block[SEX], block[WEALTH], age]
            risk = worlds.risks[0, period, condition, start:stop]
            draw(keys, course.decisions[condition], ON_ENTRY, luck)
            for world in range(len(worlds.alive)):
                ill = worlds.ill[world, condition, start:stop]
                for i in range(len(ill)):
                    ill[i] = _happens(course.sampled, chance * risk[i], luck[i])


@inlined
def _add(rows: Floats, totals: Floats) -> None:
    for i in range(len(rows)):
        totals[i] += rows[i]


@compiled
def _advance(
    rates: Rates,
    course: Course,
    schedule: Schedule,
    worlds: Worlds,
    blocks: Ints,
    keys: Words,
    first_year: int,
    slots: Ints,
    work: tuple[Singles, Singles, Ints, Floats],
    totals: Floats,
) -> None:
    luck, scratch, since, rows = work
    years, width = len(luck), rows.shape[1] // len(luck)
    for index in range(len(blocks)):
        block = blocks[index]
        cohort, own_keys = block[COHORT], keys[block[START] : block[STOP]]
        entry, start_age = schedule.entry_year[cohort], schedule.start_age[cohort]
        if first_year <= entry < first_year + years:
            period = schedule.period[cohort, entry]
            _enter(rates, course, worlds, block, start_age + entry, period, own_keys, scratch[0])
        lived = range(max(entry, first_year), first_year + years)
        if course.sampled:
            for year in lived:
                for decision in range(len(course.decisions)):
                    draw(own_keys, course.decisions[decision], year, luck[year - first_year, decision])
        for world in range(len(worlds.alive)):
            as_today = block[KIND] == DRY and not worlds.touches_abstainers[world]
            if world == 0 or not as_today:
                for year in lived:
                    periods = schedule.period[cohort, year] + 1
                    for period in range(periods):
                        since[period] = year - schedule.first_year[cohort, period]
                    age, at = min(start_age + year, OLDEST_AGE), year - first_year
                    row = rows[min(world, 1), at * width : (at + 1) * width]
                    _year(rates, course, worlds, world, block, age, since[:periods], luck[at], scratch, row)
            begin = max(entry - first_year, 0) * width
            for slot in slots[index]:
                if slot >= 0:
                    _add(rows[0 if as_today else min(world, 1), begin:], totals[slot, world, begin:])


def advance(
    rates: Rates,
    course: Course,
    schedule: Schedule,
    worlds: Worlds,
    blocks: Ints,
    keys: Words,
    first_year: int,
    slots: Ints,
    totals: Floats,
) -> None:
    """Live the years from `first_year` on, adding each block to its `slots` of `totals` [slot, world, year, row].

    People of a dry block never drink, so their lives are lived once and stand for every world that leaves
    abstainers alone; their state in those worlds is not kept.
    """
    years, size = totals.shape[2], (blocks[:, STOP] - blocks[:, START]).max()
    work = (
        np.empty((years, len(course.decisions), size), np.float32),
        np.ones((2 + len(course.lagged), size), np.float32),
        np.empty(schedule.first_year.shape[1], np.int64),
        np.empty((2, totals[0, 0].size)),
    )
    flat = totals.reshape(*totals.shape[:2], -1)
    _advance(rates, course, schedule, worlds, blocks, keys, first_year, slots, work, flat)
