"""Blocks through the years, and into the totals."""

import numpy as np

from ...agents.arrays import Floats, Ints, compiled, inlined
from ...agents.census import COHORT, SEX, WEALTH, Schedule
from ...agents.curves import NO_CURVE
from ...agents.lanes import LANES, aligned, padded
from ...agents.population import DRY, KIND, START, STOP
from ...agents.risk import Rates
from ...scenarios.groups import OLDEST_AGE
from .counting import begin_events, count_living, enter, value_year
from .expected import expect
from .layout import Course, Words, Work, Worlds, Year
from .sampled import prepare_screening, sample


@inlined
def _year_of(schedule: Schedule, block: Ints, year: int, first_year: int) -> Year:
    cohort, age = np.uint64(block[COHORT]), min(schedule.start_age[block[COHORT]] + year, OLDEST_AGE)
    sex, wealth, period = (
        np.uint64(block[SEX]),
        np.uint64(block[WEALTH]),
        np.uint64(schedule.period[cohort, year]),
    )
    row, drinks = np.uint64(year - first_year), block[KIND] != DRY
    return Year(block[START], block[STOP], cohort, sex, wealth, drinks, year, row, np.uint64(age), period)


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
    work: Work,
    flat_rows: Floats,
    flat_totals: Floats,
) -> None:
    all_worlds, years, width = work.rows.shape
    for index in range(len(blocks)):
        block = blocks[index]
        entry, own_keys = (
            schedule.entry_year[block[COHORT]],
            keys[block[START] : block[STOP] + -block[STOP] % LANES],
        )
        living_worlds = 1 if block[KIND] == DRY and not worlds.touches_abstainers else all_worlds
        begin = max(entry, first_year)
        for world in range(living_worlds):
            for i in range(flat_rows.shape[1]):
                flat_rows[world, i] = 0
        for year in range(begin, first_year + years):
            now = _year_of(schedule, block, year, first_year)
            if year == entry:
                enter(rates, course, worlds, now, own_keys, work.luck)
            for world in range(living_worlds):
                count_living(rates, worlds, world, now, work.rows[world, now.row])
                if worlds.keeps_events:
                    begin_events(rates, worlds, world, now)
                if not course.sampled:
                    expect(rates, course, schedule, worlds, world, now, work)
            if course.sampled:
                if year == begin:
                    last_period = schedule.period[now.cohort, first_year + years - 1]
                    prepare_screening(rates, worlds, living_worlds, last_period + 1, now, work)
                sample(rates, course, schedule, worlds, living_worlds, now, own_keys, work)
            for world in range(living_worlds):
                value_year(rates, course, now, work.rows[world, now.row])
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
    work = Work(
        rows,
        aligned(size),
        aligned(size),
        np.empty(size, np.int64),
        aligned(2, size),
        aligned(len(course.lagged) + 1, size),
        aligned(len(rates.lasting), size),
    )
    work.highest_risk[NO_CURVE] = 1
    flat_rows, flat_totals = rows.reshape(len(rows), -1), totals.reshape(*totals.shape[:2], -1)
    _advance(rates, course, schedule, worlds, blocks, keys, first_year, slots, work, flat_rows, flat_totals)
