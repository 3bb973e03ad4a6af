"""Packing people tightly, for the expected method, in which a place may stand for any number of them.

The engine pays by the block, and a small sample has blocks of a few people each. So the kinds of one subsample share a
block, each in lanes of its own. Those who never drink differ only in whether they once did, and a place or two stand
for them all.
"""

from typing import NamedTuple

import numpy as np

from ....agents.blocks import HEAVIEST, KIND, NEVER_DRINKS, START, STOP, People
from ....agents.census import COHORT, Schedule
from ....agents.compiled.arrays import Ints, Singles
from ....agents.compiled.lanes import LANES
from ....agents.people import FORMER

MOST_PARTS = HEAVIEST + 1


class Parts(NamedTuple):
    """Each block's people in parts, whose totals are kept apart. A part has the same lanes all through its block."""

    first: Ints  # [block + 1] where each block's parts begin
    lanes: Singles  # [part, lane] 1 in its own lanes, and 0 in the others
    people: Singles  # [place] how many people it stands for; empty where each is one person


def whole_blocks(people: People) -> Parts:
    """Each block is one part, and each place one person."""
    blocks = len(people.blocks)
    return Parts(np.arange(blocks + 1), np.ones((blocks, LANES), np.float32), np.empty(0, np.float32))


def places_in(blocks: Ints) -> Ints:
    """Every place that is not padding, block by block."""
    sizes = blocks[:, STOP] - blocks[:, START]
    return np.repeat(blocks[:, STOP] - np.cumsum(sizes), sizes) + np.arange(sizes.sum())


def packed(people: People, subsample: Ints, schedule: Schedule) -> tuple[People, Parts]:
    """The same people with a block for each subsample. `subsample` has each old block's, and those become the parts."""
    old = people.blocks
    places, part, counts = _with_alike_as_one(people, schedule)
    size = np.bincount(part)
    begins_block = np.diff(subsample, prepend=-1) != 0
    first, block = np.flatnonzero(begins_block), np.cumsum(begins_block) - 1

    depth = -(-np.add.reduceat(size, first) // LANES)
    while (too_wide := np.add.reduceat(width := -(-size // depth[block]), first) > LANES).any():
        depth += too_wide
    lane_after = np.cumsum(width)
    lane_after -= (lane_after - width)[first][block]
    lane_before = lane_after - width
    stop = np.cumsum(depth) * LANES
    start = stop - depth * LANES

    along, down = np.divmod(np.arange(len(part)) - (np.cumsum(size) - size)[part], depth[block][part])
    new_places = (start[block] + lane_before)[part] + along + down * LANES
    origin = np.repeat(old[first, START], depth * LANES)  # Empty places hold a copy of somebody.
    origin[new_places] = places
    stand_for = np.zeros(len(origin), np.float32)
    stand_for[new_places] = counts

    blocks = old[first]
    blocks[:, START], blocks[:, STOP] = start, stop
    # A mixed block is stepped as drinkers are.
    blocks[:, KIND] = np.where(np.diff(first, append=len(old)) == 1, blocks[:, KIND], HEAVIEST)
    lanes = (lane_before[:, None] <= np.arange(LANES)) & (np.arange(LANES) < lane_after[:, None])
    return (
        People._make([blocks, *(each.take(origin, axis=-1) for each in people[1:])]),
        Parts(np.append(first, len(old)), lanes.astype(np.float32), stand_for),
    )


def _with_alike_as_one(people: People, schedule: Schedule) -> tuple[Ints, Ints, Ints]:
    """The places that are kept, each with its block and the number of people for whom it stands."""
    blocks, most_periods = people.blocks, len(people.usual)
    places = places_in(blocks)
    block = np.repeat(np.arange(len(blocks)), blocks[:, STOP] - blocks[:, START])
    never = np.flatnonzero(blocks[block, KIND] == NEVER_DRINKS)
    is_lived = np.arange(most_periods)[:, None] < schedule.periods[blocks[block[never], COHORT]]
    periods_as_former = (is_lived & (people.usual[:, FORMER].take(places[never], axis=1) > 0)).sum(axis=0)
    kind = block[never] * (most_periods + 1) + periods_as_former
    alike = np.bincount(kind)
    one_of_each = np.zeros_like(alike)
    one_of_each[kind] = never
    counts = np.ones(len(places), np.int64)
    counts[never] = 0
    counts[one_of_each[alike > 0]] = alike[alike > 0]
    is_kept = counts > 0
    return places[is_kept], block[is_kept], counts[is_kept]
