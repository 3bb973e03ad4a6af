"""The year: who falls ill, who recovers and who dies, for blocks of people in several worlds at once.

A person's state is a chance. `sampled` turns each chance into 0 or 1 with a draw, and `expected` carries
it along, which is exact because a person's conditions are independent given their drinking.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..agents.arrays import Bools, Floats, Ints, Singles, compiled, inlined
from ..agents.census import COHORT, SEX, WEALTH, Schedule
from ..agents.curves import NO_CURVE
from ..agents.lanes import LANES, Lanes, aligned, ceil, least, load, most, padded, same, store, total, where
from ..agents.population import DRY, KIND, START, STOP
from ..agents.response import DRINKS, EXCISE, HOMEBREW, ONSITE, SPEND
from ..calibration.rates import Rates
from ..scenarios.groups import OLDEST_AGE

Words = NDArray[np.uint32]
Hazards = tuple[float, Singles, float, Singles]
"""A base rate and each person's relative risk: for a case, and then for death."""
State = tuple[Singles, Singles, Singles]
"""Each person's chance of being alive as the year began, of being spared so far in it, and of being ill."""
Record = tuple[bool, Singles, Singles]
"""Whether each person's own events are wanted, and where their cases and their death then go."""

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
    behaviour: Singles  # [world, period, field, place]
    risks: Singles  # [world, period, curve, place]
    alive: Singles  # [world, place]
    ill: Singles  # [world, condition, place] with a lasting condition, if alive
    keeps_events: bool
    cases: Singles  # [world, condition and then being alive, place] in the latest year, if kept
    deaths: Singles  # [world, condition and then other causes, place]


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


@inlined
def _draw(keys: Words, decision: int, year: int, luck: Singles) -> None:
    """Uniform draws from 0 to just under 1. Nothing is remembered: the same question gets the same answer."""
    salt = _mix(np.uint32(_mix(np.uint32(decision)) + np.uint32(year) * np.uint32(0x9E3779B9)))
    scale = np.float32((1 - 2.0**-23) / 2.0**31)
    for i in range(len(keys)):
        luck[i] = np.float32(np.int32(_mix(np.uint32(keys[i] ^ salt)) >> np.uint32(1))) * scale


@compiled
def draw(keys: Words, decisions: Words, year: int, luck: Singles) -> None:
    """Fill `luck` [decision, person]."""
    for decision in range(len(decisions)):
        _draw(keys, decisions[decision], year, luck[decision])


@inlined
def _struck(sampled: bool, people: Lanes, chance: Lanes, luck: Lanes) -> Lanes:
    """Those of `people` to whom something happens."""
    return where(luck < chance, people, 0) if sampled else people * least(chance, 1)


@inlined
def _keep(record: Record, i: int, cases: Lanes, dies: Lanes) -> None:
    if record[0]:
        store(record[1], i, cases)
        store(record[2], i, dies)


@inlined
def _yearly(sampled: bool, size: int, luck: Singles, hazards: Hazards, state: State, record: Record) -> tuple[float, float, float]:
    """A case, which may be fatal. One draw decides both, so a death is always a case.

    A rate above 1 gives several cases in the year, so that cases stay in proportion to risk.
    """
    (case_rate, case_risk, death_rate, death_risk), (alive, spared, _) = hazards, state
    deaths = cases = same(0)
    for i in range(0, size, LANES):
        own_luck, fatal = load(luck, i), death_rate * load(death_risk, i)
        rate = most(case_rate * load(case_risk, i), fatal)
        count = load(alive, i) * (ceil(rate - own_luck) if sampled else rate)
        at_risk = load(spared, i)
        dies = _struck(sampled, at_risk, fatal, own_luck)
        _keep(record, i, count, dies)
        store(spared, i, at_risk - dies)
        deaths, cases = deaths + dies, cases + count
    count = total(cases)
    return total(deaths), count, count


@inlined
def _lasting(
    sampled: bool, size: int, luck: Singles, hazards: Hazards, remission: float, state: State, record: Record
) -> tuple[float, float, float]:
    """The well may fall ill; the ill may die, or else recover."""
    (onset_rate, onset_risk, death_rate, death_risk), (alive, spared, ill) = hazards, state
    deaths = onsets = cases = same(0)
    for i in range(0, size, LANES):
        own_luck, was_ill, fatality = load(luck, i), load(ill, i), death_rate * load(death_risk, i)
        falls_ill = _struck(sampled, 1 - was_ill, onset_rate * load(onset_risk, i), own_luck)
        fatal, is_ill = _struck(sampled, was_ill, fatality, own_luck), was_ill + falls_ill
        if remission > 0:
            is_ill = is_ill - _struck(sampled, was_ill, remission * most(1 - fatality, 0), 1 - own_luck)
        store(ill, i, is_ill if sampled else (is_ill - fatal) / most(1 - fatal, 1e-6))
        living, at_risk = load(alive, i), load(spared, i)
        dies = at_risk * fatal
        _keep(record, i, living * was_ill, dies)
        store(spared, i, at_risk - dies)
        deaths, onsets, cases = deaths + dies, onsets + living * falls_ill, cases + living * was_ill
    return total(deaths), total(onsets), total(cases)


@inlined
def _other_causes(sampled: bool, size: int, luck: Singles, rate: float, spared: Singles, alive: Singles, record: Record) -> float:
    deaths = same(0)
    for i in range(0, size, LANES):
        at_risk = load(spared, i)
        dies = _struck(sampled, at_risk, same(rate), load(luck, i))
        _keep(record, i, load(alive, i), dies)
        store(alive, i, at_risk - dies)
        deaths = deaths + dies
    return total(deaths)


@inlined
def _count_living(behaviour: Singles, block: Ints, alive: Singles, spared: Singles, row: Floats) -> None:
    """Those alive as the year begins, and what they drink and pay."""
    adults = drinks = onsite = homebrew = spend = excise = same(0)
    for i in range(0, block[STOP] - block[START], LANES):
        living, at = load(alive, i), block[START] + i
        store(spared, i, living)
        adults = adults + living
        if block[KIND] != DRY:
            drinks = drinks + living * load(behaviour[DRINKS], at)
            onsite = onsite + living * load(behaviour[ONSITE], at)
            homebrew = homebrew + living * load(behaviour[HOMEBREW], at)
            spend = spend + living * load(behaviour[SPEND], at)
            excise = excise + living * load(behaviour[EXCISE], at)
    row[ADULTS], row[DRINKS], row[ONSITE] = total(adults), total(drinks), total(onsite)
    row[HOMEBREW], row[SPEND], row[EXCISE] = total(homebrew), total(spend), total(excise)


@inlined
def _feel_lag(lag: Singles, risks: Singles, world: int, curve: int, block: Ints, since: Ints, felt: Singles) -> None:
    """The risk that people carry: today's in their first year, plus each change since, weighted by its lag."""
    for at in range(block[START], block[STOP], LANES):
        risk = before = load(risks[0, 0, curve], at)
        for period in range(len(since)):
            after = load(risks[world, period, curve], at)
            risk, before = risk + (after - before) * lag[np.uint64(since[period])], after
        store(felt, at - block[START], risk)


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
    start, sex, wealth = np.uint64(block[START]), np.uint64(block[SEX]), np.uint64(block[WEALTH])
    size, sampled, conditions = block[STOP] - block[START], course.sampled, len(rates.lasting)
    alive, spared, ones, felt = worlds.alive[world, start:], scratch[0], scratch[1], scratch[2:]
    _count_living(worlds.behaviour[world, len(since) - 1], block, alive, spared, row)

    lags, now = not worlds.without_lags[world], worlds.risks[world, len(since) - 1]
    for curve in range(len(course.lagged)):
        if lags and course.lagged[curve]:
            _feel_lag(course.lag[curve], worlds.risks, world, curve, block, since, felt[curve])

    all_deaths = utility_lost = 0.0
    for condition in range(conditions):
        curve, lagged = rates.death_curve[condition], lags and course.lagged[condition]
        hazards = (
            rates.case[condition, sex, wealth, age],
            felt[condition] if lagged else now[condition, start:],
            rates.death[condition, sex, wealth, age],
            ones if curve == NO_CURVE else felt[curve] if lagged else now[curve, start:],
        )
        state = alive, spared, worlds.ill[world, condition, start:]
        record = worlds.keeps_events, worlds.cases[world, condition, start:], worlds.deaths[world, condition, start:]
        if rates.lasting[condition]:
            deaths, onsets, cases = _lasting(sampled, size, luck[condition], hazards, rates.remission[condition], state, record)
        else:
            deaths, onsets, cases = _yearly(sampled, size, luck[condition], hazards, state, record)
        at = FIRST_CONDITION + condition * CONDITION_ROWS
        row[at + DEATHS], row[at + NEW_CASES], row[at + CASE_YEARS] = deaths, onsets, cases
        row[at + YEARS_LOST] = deaths * course.years_left[sex, age]
        all_deaths += deaths
        utility_lost += cases * course.utility_lost[condition, age]
    record = worlds.keeps_events, worlds.cases[world, conditions, start:], worlds.deaths[world, conditions, start:]
    row[OTHER_DEATHS] = _other_causes(sampled, size, luck[conditions], rates.other_death[sex, age], spared, alive, record)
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
            alive[i] = 1
    for condition in range(len(rates.lasting)):
        if rates.lasting[condition]:
            chance = rates.ill_on_entry[condition, block[SEX], block[WEALTH], age]
            _draw(keys, course.decisions[condition], ON_ENTRY, luck)
            for at in range(start, stop, LANES):
                risk = load(worlds.risks[0, period, condition], at)
                ill = _struck(course.sampled, same(1), chance * risk, load(luck, at - start))
                for world in range(len(worlds.alive)):
                    store(worlds.ill[world, condition], at, ill)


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
        cohort, own_keys = block[COHORT], keys[block[START] : block[STOP] + -block[STOP] % LANES]
        entry, start_age = schedule.entry_year[cohort], schedule.start_age[cohort]
        if first_year <= entry < first_year + years:
            period = schedule.period[cohort, entry]
            _enter(rates, course, worlds, block, start_age + entry, period, own_keys, scratch[0])
        lived = range(max(entry, first_year), first_year + years)
        if course.sampled:
            for year in lived:
                for decision in range(len(course.decisions)):
                    _draw(own_keys, course.decisions[decision], year, luck[year - first_year, decision])
        for world in range(len(worlds.alive)):
            as_today = block[KIND] == DRY and not worlds.touches_abstainers[world]
            if world == 0 or not as_today:
                for year in lived:
                    periods = schedule.period[cohort, year] + 1
                    for period in range(periods):
                        since[period] = year - schedule.first_year[cohort, period]
                    age, at = np.uint64(min(start_age + year, OLDEST_AGE)), year - first_year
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
    years, size = totals.shape[2], padded((blocks[:, STOP] - blocks[:, START]).max())
    luck, scratch = aligned(years, len(course.decisions), size), aligned(2 + len(course.lagged), size)
    scratch[:] = 1
    work = luck, scratch, np.empty(schedule.first_year.shape[1], np.int64), np.empty((2, totals[0, 0].size))
    flat = totals.reshape(*totals.shape[:2], -1)
    _advance(rates, course, schedule, worlds, blocks, keys, first_year, slots, work, flat)
