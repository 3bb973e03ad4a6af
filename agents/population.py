"""Who people are, and what they drink at each age when no policy applies."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats, Ints, Singles, compiled, inlined
from .census import COHORT, COUNT, FIRST_PLACE, HALF, OUT_OF, SEX, WEALTH, Schedule

TRAITS = ("rank", "jitter", "venue", "compliance", "onsite_share", "price_level", "taste", "advice")
"""The draws that a person makes once, and keeps for life."""
RANK, JITTER, VENUE, COMPLIANCE, ONSITE_LEVEL, PRICE_LEVEL, TASTE, ADVICE = range(len(TRAITS))

DRINKS, PEAK, PEAK_OFFSET, HOMEBREW_SHARE, FORMER, GROUP = range(6)
"""Fields of usual drinking. Drinks are a week, and the peak is on the heaviest day."""
SPREAD, DRINKS_LOW, DRINKS_HIGH, PEAK_LOW, PEAK_HIGH = range(6, 11)
"""Further fields of a survey record: how far its people are jittered, and the limits of its group."""

START, STOP, KIND = range(4, 7)
"""A block's columns are a piece's cohort, sex, wealth and half, then these."""
DRY, HEAVIEST = 4, 5
"""A block's kind is its first drinker group, or one of these: never drinks; in the heaviest tenth."""


class Profiles(NamedTuple):
    """The raked survey records of each sex, wealth and age band, from least drinking to most."""

    first_record: Ints  # [sex, wealth, band]
    rank_below: Floats  # [record] the share of the cell that is in this record or an earlier one
    records: Singles  # [record, field]
    heaviest_drinks_per_week: float


class Habits(NamedTuple):
    """What people's other traits are drawn from. Shares are cumulative."""

    venue_share: Floats
    taste_share: Floats
    onsite_shares: Singles  # equally likely
    price_levels: int


class People(NamedTuple):
    """People in blocks that share cohort, sex, wealth and kind. The last axis is the person."""

    blocks: Ints  # [block, column]
    source: Ints  # each person's position among the draws
    venue: NDArray[np.int32]
    compliance: Singles  # their venue ignores a closing time if this is below the non-compliant share
    onsite_share: Singles
    shopper: NDArray[np.int32]  # price level times the number of tastes, plus taste
    advice: Singles  # a brief intervention reaches them if this is below its reach
    usual: Singles  # [period, field, person]


@inlined
def _jittered(value: float, factor: float, low: float, high: float) -> float:
    """Reflected at the limits, so that nobody leaves their record's group and nobody piles up at its edge."""
    varied = value * factor
    varied = max(varied, low + low - varied)
    return min(varied, high + high - varied)


@compiled
def usual_drinking(records: Singles, record: Ints, jitter: Singles, usual: Singles, start: int) -> None:
    """Fill `usual` [field, person] from position `start` on, from each person's record and own jitter."""
    one = np.float32(1)
    for i in range(len(record)):
        at, person = np.uint64(record[i]), np.uint64(start + i)
        factor = one + records[at, SPREAD] * (jitter[i] + jitter[i] - one)
        low, high = records[at, DRINKS_LOW], records[at, DRINKS_HIGH]
        usual[DRINKS, person] = _jittered(records[at, DRINKS], factor, low, high)
        usual[PEAK, person] = _jittered(records[at, PEAK], factor, records[at, PEAK_LOW], records[at, PEAK_HIGH])
        for field in range(PEAK_OFFSET, GROUP + 1):
            usual[field, person] = records[at, field]


@inlined
def _keep_rank(rank_below: Floats, first: int, ranks: Floats, record: Ints) -> None:
    """In every age band a person drinks as the record at their own rank does. `ranks` rise."""
    # Within a cell `rank_below` rises to exactly 1, so the walk cannot leave it.
    at = first
    for i in range(len(ranks)):
        while rank_below[at] <= ranks[i]:
            at += 1
        record[i] = at


@inlined
def _kinds(profiles: Profiles, record: Ints, jitter: Singles, entry: int, scratch: Singles, kind: Ints) -> None:
    """The kind of each person, whose records are `record` [period, person]."""
    records, count = profiles.records, len(kind)
    usual_drinking(records, record[entry][:count], jitter, scratch, 0)
    for i in range(count):
        drinks = False
        for period in range(len(record)):
            drinks |= records[np.uint64(record[period, i]), DRINKS] > 0
        heaviest = scratch[DRINKS, i] >= profiles.heaviest_drinks_per_week
        kind[i] = HEAVIEST if heaviest else np.int64(scratch[GROUP, i]) if drinks else DRY


@inlined
def _choose(cumulative_share: Floats, draw: float) -> int:
    choice = 0
    for option in range(len(cumulative_share) - 1):
        choice += draw >= cumulative_share[option]
    return choice


@compiled
def _draw_habits(habits: Habits, luck: Singles, people: People) -> None:
    venue_share, taste_share, onsite_shares, price_levels = habits
    _, source, venue, compliance, onsite_share, shopper, advice, _ = people
    for i in range(len(source)):
        at = np.uint64(source[i])
        venue[i] = _choose(venue_share, luck[VENUE, at])
        compliance[i], advice[i] = luck[COMPLIANCE, at], luck[ADVICE, at]
        onsite_share[i] = onsite_shares[np.uint64(luck[ONSITE_LEVEL, at] * len(onsite_shares))]
        level = int(luck[PRICE_LEVEL, at] * price_levels)
        shopper[i] = level * len(taste_share) + _choose(taste_share, luck[TASTE, at])


@inlined
def _remember_drinking(usual: Singles, period: int, start: int, stop: int) -> None:
    """Whoever has drunk and now does not is a former drinker."""
    drank, was_former = usual[period - 1, DRINKS, start:stop], usual[period - 1, FORMER, start:stop]
    drinks, former = usual[period, DRINKS, start:stop], usual[period, FORMER, start:stop]
    for i in range(len(former)):
        former[i] = (drinks[i] == 0) & (former[i] + was_former[i] + drank[i] > 0)


@compiled
def _fill(
    profiles: Profiles, schedule: Schedule, pieces: Ints, luck: Singles, people: People, work: tuple[Floats, Ints, Singles]
) -> int:
    """Draw each piece's people, sorted into blocks by kind. Returns the number of blocks."""
    ranks, integers, singles = work
    kind, sorted_record, record = integers[0], integers[1], integers[2:]
    sorted_jitter, scratch = singles[0], singles[1:]
    blocks, source, usual = people.blocks, people.source, people.usual
    start = made = 0
    for index in range(len(pieces)):
        piece = pieces[index]
        cohort, count = piece[COHORT], piece[COUNT]
        periods, jitter = schedule.periods[cohort], luck[JITTER, start : start + count]
        for i in range(count):
            # One person from each equal slice of the ranks: a stratified sample.
            ranks[i] = (piece[FIRST_PLACE] + i + np.float64(luck[RANK, start + i])) / piece[OUT_OF]
        for period in range(periods):
            first = profiles.first_record[piece[SEX], piece[WEALTH], schedule.band[cohort, period]]
            _keep_rank(profiles.rank_below, first, ranks[:count], record[period])
        entry = schedule.period[cohort, schedule.entry_year[cohort]]
        _kinds(profiles, record[:periods], jitter, entry, scratch, kind[:count])

        stop = start
        for each in range(HEAVIEST + 1):
            block_start = stop
            for i in range(count):
                if kind[i] == each:
                    source[stop], sorted_jitter[stop - start] = start + i, jitter[i]
                    stop += 1
            if stop > block_start:
                for column in range(HALF + 1):
                    blocks[made, column] = piece[column]
                blocks[made, START], blocks[made, STOP], blocks[made, KIND] = block_start, stop, each
                made += 1
        for period in range(periods):
            for i in range(count):
                sorted_record[i] = record[period, source[start + i] - start]
            usual_drinking(profiles.records, sorted_record[:count], sorted_jitter, usual[period], start)
            if period:
                _remember_drinking(usual, period, start, stop)
        start = stop
    return made


def draw_people(profiles: Profiles, habits: Habits, schedule: Schedule, pieces: Ints, luck: Singles) -> People:
    """The people of some pieces. `luck` [trait, person] has their uniform draws, in the pieces' order."""
    count = luck.shape[1]
    people = People(
        blocks=np.empty((len(pieces) * (HEAVIEST + 1), KIND + 1), np.int64),
        source=np.empty(count, np.int64),
        venue=np.empty(count, np.int32),
        compliance=np.empty(count, np.float32),
        onsite_share=np.empty(count, np.float32),
        shopper=np.empty(count, np.int32),
        advice=np.empty(count, np.float32),
        usual=np.empty((schedule.periods[pieces[:, COHORT]].max(), GROUP + 1, count), np.float32),
    )
    size = pieces[:, COUNT].max()
    work = np.empty(size), np.empty((2 + len(people.usual), size), np.int64), np.empty((2 + GROUP, size), np.float32)
    made = _fill(profiles, schedule, pieces, luck, people, work)
    _draw_habits(habits, luck, people)
    return people._replace(blocks=people.blocks[:made])
