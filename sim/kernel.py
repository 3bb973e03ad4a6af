"""The year: who falls ill, who recovers and who dies, for blocks of people in several worlds at once.

Both methods apply the same rules. `expected` applies them to everybody, carrying each state as a chance,
which is exact because a person's conditions are independent given their drinking. `sampled` decides by
draws, and since in most years nothing can happen to most people, it applies the rules only to the few
whose draw is close enough to matter in some world.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..agents.arrays import Bools, Floats, Ints, Singles, compiled, inlined
from ..agents.census import COHORT, SEX, WEALTH, Schedule
from ..agents.curves import NO_CURVE
from ..agents.lanes import LANES, Lanes, aligned, as_bits, ceil, least, load, lowest_bit, most, padded, same, store, total, where
from ..agents.population import DRY, KIND, START, STOP
from ..agents.response import DRINKS, EXCISE, HOMEBREW, ONSITE, SPEND
from ..calibration.rates import Rates
from ..scenarios.groups import OLDEST_AGE

Words = NDArray[np.uint32]

ADULTS, OTHER_DEATHS, ALL_DEATHS, QALYS, FIRST_CONDITION = range(EXCISE + 1, EXCISE + 6)
"""Rows of the totals. The first rows are the fields of behaviour from DRINKS to EXCISE."""
DEATHS, NEW_CASES, CASE_YEARS, YEARS_LOST = range(4)
"""Each condition's rows."""
CONDITION_ROWS = 4

ON_ENTRY = 1000
"""The year under which the draws for being ill on entry are made."""
NEVER = 1000.0
"""The year of death of the living."""
_MARGIN = 1.0001
"""Keeps rounding from hiding an event from the screening."""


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
    touches_abstainers: bool
    behaviour: Singles  # [world, period, field, place]
    risks: Singles  # [world, period, curve, place]
    alive: Singles  # [world, place]
    ill: Singles  # [world, condition, place] with a lasting condition, if alive
    died_in: Singles  # [world, place] when sampled
    illnesses: Singles  # [world, place] when sampled: differs between two lives whose illnesses do
    keeps_events: bool
    cases: Singles  # [world, condition and then being alive, place] in the latest year, if kept
    deaths: Singles  # [world, condition and then other causes, place]


class _Work(NamedTuple):
    """Room for one block. The last axis is a place counted from the block's start."""

    rows: Floats  # [world, year, row]
    spared: Singles
    luck: Singles
    close: Ints  # the places that pass a screening
    felt: Singles  # [for a case and for death, place]
    highest_risk: Singles  # [curve and then 1 for no curve, place] in any world and period
    maybe_ill: Singles  # [condition, place] in any world


class _Year(NamedTuple):
    """A block in one year. `row` is the year's position in the totals."""

    start: int
    stop: int
    cohort: int
    sex: int
    wealth: int
    drinks: bool
    year: int
    row: int
    age: int
    period: int


# Luck.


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


# The rules, for lanes of people or for one.


@inlined
def _struck(sampled: bool, people: Lanes, chance: Lanes, luck: Lanes) -> Lanes:
    """Those of `people` to whom something happens."""
    return where(luck < chance, people, 0) if sampled else people * least(chance, 1)


@inlined
def _yearly(sampled: bool, rate: Lanes, death_rate: Lanes, luck: Lanes) -> tuple[Lanes, Lanes]:
    """A person's cases, and whether one is fatal. One draw decides both, so a death is always a case.

    A rate above 1 gives several cases in the year, so that cases stay in proportion to risk.
    """
    rate = most(rate, death_rate)
    return (ceil(rate - luck) if sampled else rate), _struck(sampled, 1.0, death_rate, luck)


@inlined
def _lasting(
    sampled: bool, ill: Lanes, onset: Lanes, fatality: Lanes, remission: float, luck: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """The well may fall ill; the ill may die, or else recover. Returns onset, death, and a survivor's state."""
    falls_ill, dies = _struck(sampled, 1 - ill, onset, luck), _struck(sampled, ill, fatality, luck)
    recovers = _struck(sampled, ill, remission * most(1 - fatality, 0), 1 - luck)
    return falls_ill, dies, (ill + falls_ill - recovers - dies) / most(1 - dies, 1e-6)


@inlined
def _feel(risk: Lanes, before: Lanes, after: Lanes, lag: Singles, years_since: int) -> Lanes:
    """A person carries today's risk of their first year, plus each change since, weighted by its lag."""
    return risk + (after - before) * lag[np.uint64(years_since)]


# Steps that both methods share.


@inlined
def _enter(rates: Rates, course: Course, worlds: Worlds, now: _Year, keys: Words, luck: Singles) -> None:
    """People begin alive, and ill in proportion to their risk, the same in every world."""
    for world in range(len(worlds.alive)):
        for place in range(np.uint64(now.start), np.uint64(now.stop)):
            worlds.alive[world, place], worlds.died_in[world, place] = 1, NEVER
    for condition in range(len(rates.lasting)):
        if rates.lasting[condition]:
            chance = rates.ill_on_entry[condition, now.sex, now.wealth, now.age]
            _draw(keys, course.decisions[condition], ON_ENTRY, luck)
            for at in range(now.start, now.stop, LANES):
                risk = load(worlds.risks[0, now.period, condition], at)
                ill = _struck(course.sampled, same(1), chance * risk, load(luck, at - now.start))
                for world in range(len(worlds.alive)):
                    store(worlds.ill[world, condition], at, ill)


@inlined
def _count_living(rates: Rates, worlds: Worlds, world: int, now: _Year, row: Floats) -> None:
    """Those alive as the year begins: what they drink and pay, and which lasting conditions they have."""
    alive, behaviour = worlds.alive[world], worlds.behaviour[world, now.period]
    adults = drinks = onsite = homebrew = spend = excise = same(0)
    for at in range(now.start, now.stop, LANES):
        living = load(alive, at)
        adults = adults + living
        if now.drinks:
            drinks = drinks + living * load(behaviour[DRINKS], at)
            onsite = onsite + living * load(behaviour[ONSITE], at)
            homebrew = homebrew + living * load(behaviour[HOMEBREW], at)
            spend = spend + living * load(behaviour[SPEND], at)
            excise = excise + living * load(behaviour[EXCISE], at)
    row[ADULTS], row[DRINKS], row[ONSITE] = total(adults), total(drinks), total(onsite)
    row[HOMEBREW], row[SPEND], row[EXCISE] = total(homebrew), total(spend), total(excise)
    for condition in range(len(rates.lasting)):
        if rates.lasting[condition]:
            cases, ill = same(0), worlds.ill[world, condition]
            for at in range(now.start, now.stop, LANES):
                cases = cases + load(alive, at) * load(ill, at)
            row[_row_of(condition, CASE_YEARS)] = total(cases)


@inlined
def _begin_events(rates: Rates, worlds: Worlds, world: int, now: _Year) -> None:
    for at in range(now.start, now.stop, LANES):
        living = load(worlds.alive[world], at)
        for cause in range(len(rates.lasting) + 1):
            is_condition = cause < len(rates.lasting)
            cases = living * (0 if is_condition else 1)
            if is_condition and rates.lasting[cause]:
                cases = living * load(worlds.ill[world, cause], at)
            store(worlds.cases[world, cause], at, cases)
            store(worlds.deaths[world, cause], at, 0)


@inlined
def _value_year(rates: Rates, course: Course, now: _Year, row: Floats) -> None:
    """The rows that follow from the year's events."""
    deaths, utility_lost, years_left = row[OTHER_DEATHS], 0.0, course.years_left[now.sex, now.age]
    for condition in range(len(rates.lasting)):
        if not rates.lasting[condition]:
            row[_row_of(condition, CASE_YEARS)] = row[_row_of(condition, NEW_CASES)]
        row[_row_of(condition, YEARS_LOST)] = row[_row_of(condition, DEATHS)] * years_left
        deaths += row[_row_of(condition, DEATHS)]
        utility_lost += row[_row_of(condition, CASE_YEARS)] * course.utility_lost[condition, now.age]
    row[ALL_DEATHS], row[QALYS] = deaths, (row[ADULTS] - deaths / 2) * course.utility[now.age] - utility_lost


@inlined
def _row_of(condition: int, row: int) -> int:
    return np.uint64(FIRST_CONDITION + np.int64(condition) * CONDITION_ROWS + row)  # type: ignore[return-value]


# The expected method: everybody, in lanes.


@inlined
def _fill_risks(course: Course, schedule: Schedule, worlds: Worlds, world: int, curve: int, now: _Year, felt: Singles) -> None:
    risks, curve = worlds.risks, np.uint64(curve)  # type: ignore[assignment]
    lags = course.lagged[curve] and not worlds.without_lags[world]
    before = risks[0, 0, curve] if lags else risks[world, now.period, curve]
    for at in range(now.start, now.stop, LANES):
        store(felt, at - now.start, load(before, at))
    for period in range(np.int64(now.period) + 1 if lags else 0):
        after, since = risks[world, period, curve], now.year - schedule.first_year[now.cohort, period]
        for at in range(now.start, now.stop if course.lag[curve, since] else 0, LANES):
            risk = _feel(load(felt, at - now.start), load(before, at), load(after, at), course.lag[curve], since)
            store(felt, at - now.start, risk)
        before = after


@inlined
def _take(worlds: Worlds, world: int, cause: int, fatal: Lanes, spared: Singles, i: int, at: int) -> Lanes:
    """The one place where expected people die. A cause strikes those whom the ones before it have spared."""
    at_risk = load(spared, i)
    store(spared, i, at_risk - at_risk * fatal)
    if worlds.keeps_events:
        store(worlds.deaths[world, cause], at, at_risk * fatal)
    return at_risk * fatal


@inlined
def _expect(rates: Rates, course: Course, schedule: Schedule, worlds: Worlds, world: int, now: _Year, work: _Work) -> None:
    alive, spared, row, no_luck = worlds.alive[world], work.spared, work.rows[world, now.row], same(0)
    size, start, risk = now.stop - now.start, now.start, work.felt[0]
    for i in range(0, size, LANES):
        store(spared, i, load(alive, start + i))
    for condition in range(len(rates.lasting)):
        case_rate = rates.case[condition, now.sex, now.wealth, now.age]
        death_rate, death_curve = rates.death[condition, now.sex, now.wealth, now.age], rates.death_curve[condition]
        has_own_curve = death_curve not in (condition, NO_CURVE)
        for which in range(1 + has_own_curve):
            _fill_risks(course, schedule, worlds, world, death_curve if which else condition, now, work.felt[which])
        death_risk = work.highest_risk[NO_CURVE] if death_curve == NO_CURVE else work.felt[np.uint64(has_own_curve)]
        all_cases = deaths = same(0)
        if rates.lasting[condition]:
            ill, remission = worlds.ill[world, condition], rates.remission[condition]
            for i in range(0, size, LANES):
                onset, fatality = case_rate * load(risk, i), death_rate * load(death_risk, i)
                cases, fatal, state = _lasting(False, load(ill, start + i), onset, fatality, remission, no_luck)
                store(ill, start + i, state)
                all_cases += load(alive, start + i) * cases
                deaths += _take(worlds, world, condition, fatal, spared, i, start + i)
        else:
            for i in range(0, size, LANES):
                cases, fatal = _yearly(False, case_rate * load(risk, i), death_rate * load(death_risk, i), no_luck)
                all_cases += load(alive, start + i) * cases
                deaths += _take(worlds, world, condition, fatal, spared, i, start + i)
                if worlds.keeps_events:
                    store(worlds.cases[world, condition], start + i, load(alive, start + i) * cases)
        row[_row_of(condition, NEW_CASES)], row[_row_of(condition, DEATHS)] = total(all_cases), total(deaths)
    deaths, fatal = same(0), same(rates.other_death[now.sex, now.age])
    for i in range(0, size, LANES):
        deaths += _take(worlds, world, len(rates.lasting), fatal, spared, i, start + i)
        store(alive, start + i, load(spared, i))
    row[OTHER_DEATHS] = total(deaths)


# The sampled method: screen everybody in lanes, then take the few one at a time.


@inlined
def _prepare_screening(rates: Rates, worlds: Worlds, living_worlds: int, periods: int, now: _Year, work: _Work) -> None:
    """A lagged risk is an average of past ones, so it is never above the highest of them."""
    for curve in range(worlds.risks.shape[2]):
        for at in range(now.start, now.stop, LANES):
            highest = same(0)
            for world in range(living_worlds):
                for period in range(periods):
                    highest = most(highest, load(worlds.risks[world, period, curve], at))
            store(work.highest_risk[curve], at - now.start, highest)
    for condition in range(len(rates.lasting)):
        for at in range(now.start, now.stop if rates.lasting[condition] else 0, LANES):
            ill = same(0)
            for world in range(living_worlds):
                ill = most(ill, load(worlds.ill[world, condition], at))
            store(work.maybe_ill[condition], at - now.start, ill)


@inlined
def _risk(course: Course, schedule: Schedule, worlds: Worlds, world: int, curve: int, now: _Year, place: int) -> float:
    if curve == NO_CURVE:
        return 1.0
    risks, curve = worlds.risks, np.uint64(curve)  # type: ignore[assignment]
    if worlds.without_lags[world] or not course.lagged[curve]:
        return risks[world, now.period, curve, place]
    risk = before = np.float64(risks[0, 0, curve, place])
    for period in range(now.period + np.uint64(1)):
        after, since = np.float64(risks[world, period, curve, place]), now.year - schedule.first_year[now.cohort, period]
        risk, before = _feel(risk, before, after, course.lag[curve], since), after
    return risk


@inlined
def _die(worlds: Worlds, world: int, place: int, cause: int, now: _Year) -> float:
    """The one place where a sampled person dies. Whoever an earlier cause has taken cannot die again."""
    dies = worlds.alive[world, place]
    worlds.alive[world, place], worlds.died_in[world, place] = 0, min(now.year, worlds.died_in[world, place])
    if worlds.keeps_events:
        worlds.deaths[world, cause, place] = dies
    return dies


@inlined
def _note(close: Ints, noted: int, first: int, passes: Lanes) -> int:
    """List lanes in which anybody passes, without a branch: one that goes either way at random is slow."""
    bits = as_bits(passes)
    close[np.uint64(noted)] = (first << LANES) | bits
    return noted + (bits != 0)


@inlined
def _next_close(close: Ints, at: int) -> tuple[int, int]:
    """The next place on that list, and where in the list to go on from."""
    entry = close[np.uint64(at)]
    close[np.uint64(at)] = rest = entry & (entry - 1)
    return (entry >> LANES) + lowest_bit(entry), at + (rest & (2**LANES - 1) == 0)


@inlined
def _screen(rates: Rates, cause: int, now: _Year, work: _Work) -> int:
    """List whoever has a draw for this cause that could matter in some world. Returns the list's length."""
    size, luck, noted = now.stop - now.start, work.luck, 0
    if cause == len(rates.lasting):
        for i in range(0, size, LANES):
            noted = _note(work.close, noted, i, load(luck, i) < rates.other_death[now.sex, now.age])
        return noted
    for_case, for_death = work.highest_risk[cause], work.highest_risk[rates.death_curve[cause]]
    case_rate = same(rates.case[cause, now.sex, now.wealth, now.age] * _MARGIN)
    death_rate = same(rates.death[cause, now.sex, now.wealth, now.age] * _MARGIN)
    if rates.lasting[cause]:
        maybe_ill, recovers_above = work.maybe_ill[cause], same(1 - rates.remission[cause] * _MARGIN - 1e-6)
        for i in range(0, size, LANES):
            own = load(luck, i)
            if_ill = (own < death_rate * load(for_death, i)) | (own > recovers_above)
            noted = _note(work.close, noted, i, (own < case_rate * load(for_case, i)) | (if_ill & (load(maybe_ill, i) > 0)))
    else:
        for i in range(0, size, LANES):
            highest = most(case_rate * load(for_case, i), death_rate * load(for_death, i))
            noted = _note(work.close, noted, i, load(luck, i) < highest)
    return noted


@inlined
def _befall(
    rates: Rates, course: Course, schedule: Schedule, worlds: Worlds, world: int, condition: int, now: _Year, place: int, luck: float
) -> tuple[float, float]:
    """One living person's new cases of one condition in one world, and whether it is fatal."""
    death_curve, risk = rates.death_curve[condition], _risk(course, schedule, worlds, world, condition, now, place)
    death_risk = risk if death_curve == condition else _risk(course, schedule, worlds, world, death_curve, now, place)
    rate = risk * rates.case[condition, now.sex, now.wealth, now.age]
    death_rate = death_risk * rates.death[condition, now.sex, now.wealth, now.age]
    if rates.lasting[condition]:
        ill = np.float64(worlds.ill[world, condition, place])
        cases, fatal, worlds.ill[world, condition, place] = _lasting(True, ill, rate, death_rate, rates.remission[condition], luck)
    else:
        cases, fatal = _yearly(True, rate, death_rate, luck)
        if worlds.keeps_events:
            worlds.cases[world, condition, place] = cases
    worlds.illnesses[world, place] += cases * (now.year + 1)
    return cases, fatal


@inlined
def _sample(
    rates: Rates, course: Course, schedule: Schedule, worlds: Worlds, living_worlds: int, now: _Year, keys: Words, work: _Work
) -> None:
    """Causes strike in turn, on draws that every world shares."""
    other = np.uint64(len(rates.lasting))
    for cause in range(other + np.uint64(1)):
        _draw(keys, course.decisions[cause], now.year, work.luck)
        noted, at = _screen(rates, cause, now, work), 0
        while at < noted:
            own, at = _next_close(work.close, at)
            place, luck = np.uint64(now.start + own), np.float64(work.luck[np.uint64(own)])
            for world in range(np.uint64(living_worlds if now.start + own < now.stop else 0)):
                if cause == other:
                    work.rows[world, now.row, OTHER_DEATHS] += _die(worlds, world, place, cause, now)
                elif worlds.died_in[world, place] >= now.year:
                    cases, fatal = _befall(rates, course, schedule, worlds, world, cause, now, place, luck)
                    work.rows[world, now.row, _row_of(cause, NEW_CASES)] += cases
                    work.maybe_ill[cause, np.uint64(own)] = 1
                    if fatal:
                        work.rows[world, now.row, _row_of(cause, DEATHS)] += _die(worlds, world, place, cause, now)


# Blocks and years.


@inlined
def _year_of(schedule: Schedule, block: Ints, year: int, first_year: int) -> _Year:
    """Unsigned numbers index faster, because they cannot count from the end."""
    cohort, age = np.uint64(block[COHORT]), min(schedule.start_age[block[COHORT]] + year, OLDEST_AGE)
    sex, wealth, period = np.uint64(block[SEX]), np.uint64(block[WEALTH]), np.uint64(schedule.period[cohort, year])
    row, drinks = np.uint64(year - first_year), block[KIND] != DRY
    return _Year(block[START], block[STOP], cohort, sex, wealth, drinks, year, row, np.uint64(age), period)  # type: ignore[arg-type]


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
    work: _Work,
    flat_rows: Floats,
    flat_totals: Floats,
) -> None:
    all_worlds, years, width = work.rows.shape
    for index in range(len(blocks)):
        block = blocks[index]
        entry, own_keys = schedule.entry_year[block[COHORT]], keys[block[START] : block[STOP] + -block[STOP] % LANES]
        living_worlds = 1 if block[KIND] == DRY and not worlds.touches_abstainers else all_worlds
        begin = max(entry, first_year)
        for world in range(living_worlds):
            for i in range(flat_rows.shape[1]):
                flat_rows[world, i] = 0
        for year in range(begin, first_year + years):
            now = _year_of(schedule, block, year, first_year)
            if year == entry:
                _enter(rates, course, worlds, now, own_keys, work.luck)
            for world in range(living_worlds):
                _count_living(rates, worlds, world, now, work.rows[world, now.row])
                if worlds.keeps_events:
                    _begin_events(rates, worlds, world, now)
                if not course.sampled:
                    _expect(rates, course, schedule, worlds, world, now, work)
            if course.sampled:
                if year == begin:
                    last_period = schedule.period[now.cohort, first_year + years - 1]
                    _prepare_screening(rates, worlds, living_worlds, last_period + 1, now, work)
                _sample(rates, course, schedule, worlds, living_worlds, now, own_keys, work)
            for world in range(living_worlds):
                _value_year(rates, course, now, work.rows[world, now.row])
        for slot in slots[index]:
            for world in range(all_worlds if slot >= 0 else 0):
                source = flat_rows[min(world, living_worlds - 1), (begin - first_year) * width :]
                target = flat_totals[slot, world, (begin - first_year) * width :]
                for i in range(len(source)):
                    target[i] += source[i]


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

    People of a dry block never drink. Unless a world touches abstainers, their lives are lived once and
    stand for every world, and their state is kept only in the first.
    """
    size, rows = padded((blocks[:, STOP] - blocks[:, START]).max()), np.empty(totals.shape[1:])
    work = _Work(rows, aligned(size), aligned(size), np.empty(size, np.int64), aligned(2, size), aligned(len(course.lagged) + 1, size), aligned(len(rates.lasting), size))
    work.highest_risk[NO_CURVE] = 1
    flat_rows, flat_totals = rows.reshape(len(rows), -1), totals.reshape(*totals.shape[:2], -1)
    _advance(rates, course, schedule, worlds, blocks, keys, first_year, slots, work, flat_rows, flat_totals)
