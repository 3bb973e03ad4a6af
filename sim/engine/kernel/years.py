"""Blocks through the years, and into the totals."""

from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np

from ....agents.blocks import KIND, NEVER_DRINKS, START, STOP, People
from ....agents.census import COHORT, SEX, WEALTH, Schedule
from ....agents.compiled.arrays import Floats, Ints, Singles
from ....agents.compiled.buffers import aligned, padded
from ....agents.compiled.compiling import compiled, inlined
from ....agents.compiled.lanes import LANES, load
from ....agents.curve_tables import NO_CURVE
from ....agents.lever_settings import LeverSettings
from ....agents.nights.others import scale_risks
from ....agents.response import offer_buffer, respond_blocks
from ....agents.risk import relative_risks
from ....scenarios.groups import OLDEST_AGE
from .counting import (
    Worth,
    add_up_lanes,
    begin_events,
    count_deaths,
    count_deaths_via_others,
    count_homicides,
    count_living,
    enter,
    value_year,
)
from .expected import expect_year
from .layout import Arms, Index, Model, Scratch, Words, Year, rows_in_lanes
from .sampled import sample_year
from .screening import prepare_screening
from .weighted_lanes import MOST_PARTS, Parts

MOST_ARMS = 6
"""In a call whose arms hold only one block at a time."""


@inlined
def _live_block(
    model: Model,
    arms: Arms,
    block: Ints,
    keys: Words | None,
    stand_for: Singles,
    lanes_of_parts: Singles,
    first_year: int,
    scratch: Scratch,
) -> None:
    """The order of a year's steps. Without `keys` to draw by, the method is expected, and only that is compiled."""
    schedule = model.schedule
    living_arms = _living_arms(arms, block)
    entry_year = schedule.entry_year[block[COHORT]]
    begin = max(entry_year, first_year)
    end = first_year + scratch.rows.shape[1]
    for year in range(begin, end):
        now = _year_of(schedule, block, year, first_year)
        if year == entry_year:
            enter(model, arms, now, keys, stand_for, scratch.random_draws)
        for arm in range(living_arms):
            count_living(model, arms, arm, now, scratch.in_lanes[arm])
            if arms.keeps_events:
                begin_events(model.rates, arms, arm, now)
        if keys is None:
            expect_year(model, arms, living_arms, now, scratch)
        else:
            if year == begin:
                periods = schedule.period[now.cohort, end - 1] + 1
                prepare_screening(model.rates, arms, living_arms, periods, now, scratch)
            sample_year(model, arms, living_arms, now, keys, scratch)
        for arm in range(living_arms):
            for part in range(len(lanes_of_parts)):
                row = scratch.rows[part * len(arms.alive) + np.int64(arm), now.row]
                add_up_lanes(scratch.rows_in_lanes, scratch.in_lanes[arm], load(lanes_of_parts[part], 0), row)
                _close_year(model, arms.others[arm, year, now.sex, now.wealth], now, row)


@inlined
def _close_year(model: Model, others_factors: Singles, now: Year, row: Floats) -> None:
    """Fill the rows that follow from the others."""
    valuation = model.valuation
    count_deaths(len(model.rates.lasting), row)
    if model.nights:
        count_deaths_via_others(others_factors, row)
        count_homicides(valuation.self_inflicted[now.sex], others_factors, row)
    worth = Worth(
        valuation.years_left[now.sex, now.age],
        valuation.utility[now.age],
        valuation.utility_lost[now.age],
        valuation.disability_per_death[now.sex],
    )
    value_year(row, model.rates.lasting, valuation.has_cases, worth)


@inlined
def _year_of(schedule: Schedule, block: Ints, year: int, first_year: int) -> Year:
    cohort = np.uint64(block[COHORT])
    return Year(
        start=block[START],
        stop=block[STOP],
        cohort=cohort,
        sex=np.uint64(block[SEX]),
        wealth=np.uint64(block[WEALTH]),
        ever_drinks=block[KIND] != NEVER_DRINKS,
        year=year,
        row=np.uint64(year - first_year),
        age=np.uint64(min(schedule.start_age[cohort] + year, OLDEST_AGE)),
        period=np.uint64(schedule.period[cohort, year]),
    )


@inlined
def _living_arms(arms: Arms, block: Ints) -> Index:
    """People who never drink live once for all arms, unless one of those touches abstainers."""
    return np.uint64(1 if block[KIND] == NEVER_DRINKS and not arms.touches_abstainers else len(arms.alive))


@inlined
def _expose(
    model: Model, levers: tuple[LeverSettings, ...], people: People, index: int, arms: Arms, scratch: Scratch
) -> None:
    """Put one block's behaviour and risks at the start of `arms`, and the block as placed there in `scratch`."""
    block = people.blocks[index : index + 1]
    start = people.blocks[index, START]
    for column in range(block.shape[1]):
        scratch.block[0, column] = block[0, column] - (start if column in (START, STOP) else 0)
    for arm in range(_living_arms(arms, block[0])):
        behaviour = arms.behaviour[arm]
        respond_blocks(
            people, block, model.schedule, levers[0], levers[np.int64(arm)], scratch.offers, behaviour, start
        )
        relative_risks(model.curves, scratch.block, model.schedule, behaviour, arms.risks[arm])
        if model.nights:
            scale_risks(arms.others[arm], scratch.block, model.schedule, arms.risks[arm])


@inlined
def _add_to_totals(
    rows: Floats, living_arms: Index, first: int, weight: float, slots: Ints, flat_totals: Floats
) -> None:
    """Add a part's `rows` [arm, years of rows] to each of its slots, from position `first` on."""
    for arm in range(len(rows)):
        source = rows[min(arm, living_arms - 1), first:]
        for slot in slots:
            if slot >= 0:
                target = flat_totals[slot, arm, first:]
                for i in range(len(source)):
                    target[i] += weight * source[i]


@inlined
def _keys_of(keys: Words | None, block: Ints) -> Words | None:
    if keys is None:
        return None
    return keys[block[START] : block[STOP] + -block[STOP] % LANES]


@compiled
def _advance(
    model: Model,
    levers: tuple[LeverSettings, ...],
    people: People,
    parts: Parts,
    keys: Words | None,
    arms: Arms,
    first_year: int,
    weights: Floats,
    slots: Ints,
    scratch: Scratch,
    flat_totals: Floats,
) -> None:
    all_arms = len(arms.alive)
    for index in range(len(people.blocks)):
        block = people.blocks[index]
        own_keys, stand_for = _keys_of(keys, block), parts.people[block[START] : block[STOP]]
        first, last = parts.first[index], parts.first[index + 1]
        if arms.one_block_only:
            _expose(model, levers, people, index, arms, scratch)
            block = scratch.block[0]
        living_arms = np.int64(_living_arms(arms, block))
        for line in range((last - first - 1) * all_arms + living_arms):
            for i in range(scratch.flat_rows.shape[1]):
                scratch.flat_rows[line, i] = 0
        _live_block(model, arms, block, own_keys, stand_for, parts.lanes[first:last], first_year, scratch)
        as_children = max(model.schedule.entry_year[block[COHORT]] - first_year, 0) * scratch.rows.shape[2]
        for part in range(first, last):
            rows = scratch.flat_rows[(part - first) * all_arms : (part - first + 1) * all_arms]
            _add_to_totals(rows, living_arms, as_children, weights[part], slots[part], flat_totals)


def advance(
    model: Model,
    levers: Sequence[LeverSettings],
    people: People,
    parts: Parts,
    keys: Words,
    arms: Arms,
    first_year: int,
    weights: Floats,
    slots: Ints,
    totals: Floats,
) -> None:
    """Live from `first_year` on, adding each weighted part to its `slots` of `totals` [slot, arm, year, row].

    `levers` has each arm's, beginning with today's. If `arms` holds only one block, each block responds and
    takes on its risks here, so that it never leaves the processor's cache.
    """
    size = padded((people.blocks[:, STOP] - people.blocks[:, START]).max())
    _, all_arms, years, row_count = totals.shape
    rows = np.empty((all_arms * (MOST_PARTS if len(parts.people) else 1), years, row_count))
    scratch = Scratch(
        block=np.empty_like(people.blocks[:1]),
        offers=offer_buffer(),
        rows_in_lanes=rows_in_lanes(model),
        in_lanes=aligned(all_arms, row_count, LANES),
        rows=rows,
        flat_rows=rows.reshape(len(rows), -1),
        spared=aligned(all_arms, size),
        random_draws=aligned(size),
        candidates=np.empty(size, np.int64),
        lagged_risk=aligned(2, size),
        highest_risk=aligned(len(model.curves.form) + 1, size),
        maybe_ill=aligned(len(model.rates.lasting), size),
    )
    scratch.highest_risk[NO_CURVE] = 1
    scratch.maybe_ill[:] = 0
    # A tuple's length is part of its type, so a fixed one saves compiling again.
    assert len(levers) <= MOST_ARMS or not arms.one_block_only
    fixed_levers = tuple(islice(cycle(levers), MOST_ARMS))
    _advance(
        model,
        fixed_levers,
        people,
        parts,
        keys if model.sampled else None,
        arms,
        first_year,
        weights,
        slots,
        scratch,
        totals.reshape(*totals.shape[:2], -1),
    )
