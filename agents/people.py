"""Who people are, and what they drink at each age when no policy applies."""

from typing import NamedTuple

import numpy as np

from .compiled.arrays import Floats, Ints, Singles
from .compiled.compiling import compiled, inlined
from .compiled.lanes import LANES, Lanes, least, load, most, same, store, where

TRAITS = (
    "rank",
    "jitter",
    "venue",
    "compliance",
    "onsite_share",
    "price_level",
    "taste",
    "advice",
    "licence",
)
"""The draws that a person makes once, and keeps for life."""
RANK, JITTER, VENUE, COMPLIANCE, ONSITE_LEVEL, PRICE_LEVEL, TASTE, ADVICE, LICENCE = range(len(TRAITS))

DRINKS, PEAK, PEAK_OFFSET, HOMEBREW_SHARE, FORMER, SIZE_OVER_PEAK, GROUP = range(7)
"""Fields of usual drinking. Drinks are a week, and the peak is on the heaviest day."""
SPREAD, DRINKS_LOW, DRINKS_HIGH, PEAK_LOW, PEAK_HIGH = range(7, 12)
"""Further fields of a survey record: how far its people are jittered, and the limits of its group."""


class Profiles(NamedTuple):
    """The raked survey records of each sex, wealth and age band, from least drinking to most."""

    cell: Ints  # [sex, wealth, band]
    edges: Ints  # [cell + 1] where each cell's records begin
    rank_below: Floats  # [record] the share of the cell that is in this record or an earlier one
    records: Singles  # [record, field]
    heaviest_drinks_per_week: float
    band_of_age: Ints


class Habits(NamedTuple):
    """What people's other traits are drawn from. Shares are cumulative."""

    venue_share: Singles
    taste_share: Singles
    onsite_shares: Singles  # equally likely
    price_levels: int
    unlicensed_share: Singles  # [wealth] not cumulative


@inlined
def _jittered(value: float, factor: Lanes, low: float, high: float) -> Lanes:
    """Reflected at the limits, so that nobody leaves their record's group and nobody piles up at its edge."""
    varied = value * factor
    varied = most(varied, (low + low) - varied)
    return least(varied, (high + high) - varied)


@inlined
def fill_usual_drinking(records: Singles, record: Ints, jitter: Singles, usual: Singles, start: int) -> None:
    """Fill `usual` [field, place] from `start` on. Neighbours mostly share a record, so runs are done at once.

    A run's last lanes spill into the next run's places, or past the end; rows need places to spare.
    """
    first = 0
    while first < len(record):
        own, stop = records[record[first]], first + 1
        while stop < len(record) and record[stop] == record[first]:
            stop += 1
        for i in range(first, stop, LANES):
            factor = 1 + own[SPREAD] * (2 * load(jitter, i) - 1)
            store(usual[DRINKS], start + i, _jittered(own[DRINKS], factor, own[DRINKS_LOW], own[DRINKS_HIGH]))
            store(usual[PEAK], start + i, _jittered(own[PEAK], factor, own[PEAK_LOW], own[PEAK_HIGH]))
            for field in range(PEAK_OFFSET, GROUP + 1):
                store(usual[field], start + i, own[field])
        first = stop


@compiled
def usual_drinking(records: Singles, record: Ints, jitter: Singles, usual: Singles) -> None:
    """Fill `usual` [field, person]. It and `jitter` need LANES places to spare."""
    fill_usual_drinking(records, record, jitter, usual, 0)


@inlined
def keep_rank(profiles: Profiles, cell: int, ranks: Floats, record: Ints) -> None:
    """In every age band a person drinks as the record at their own rank does. `ranks` rise."""
    rank_below = profiles.rank_below
    at = profiles.edges[cell]
    last = profiles.edges[cell + 1] - 1
    while at < last:
        middle = (at + last) // 2
        at, last = (middle + 1, last) if rank_below[middle] <= ranks[0] else (at, middle)
    # Within a cell `rank_below` rises to exactly 1, so the walk cannot leave it.
    for i in range(len(ranks)):
        while rank_below[np.uint64(at)] <= ranks[i]:
            at += 1
        record[i] = at


@inlined
def remember_drinking(before: Singles, now: Singles, start: int, stop: int) -> None:
    """Whoever has drunk and now does not is a former drinker."""
    for i in range(start, stop, LANES):
        has_drunk = load(now[FORMER], i) + load(before[FORMER], i) + load(before[DRINKS], i) > 0
        store(now[FORMER], i, where(load(now[DRINKS], i) > 0, 0, where(has_drunk, 1, 0)))


@inlined
def choose(cumulative_share: Singles, random_draws: Lanes) -> Lanes:
    """The option in whose share each person's draw falls."""
    choice = same(0)
    for option in range(len(cumulative_share) - 1):
        choice += where(random_draws >= cumulative_share[option], 1, 0)
    return choice
