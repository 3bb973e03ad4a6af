"""People's behaviour under a policy: the levers of `levers.py`, applied in order to each person and period."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..scenarios.groups import HEAVY
from . import people as usual_fields
from .blocks import START, STOP, People
from .census import COHORT, SEX, SUBSAMPLE_SIZE, WEALTH, Schedule
from .compiled.arrays import Ints, Singles
from .compiled.buffers import aligned
from .compiled.compiling import compiled, inlined
from .compiled.lanes import LANES, Lanes, load, most, same, store, total
from .lever_settings import (
    BOUGHT,
    DUTY,
    ILLICIT_OFFSITE,
    ILLICIT_ONSITE,
    ILLICIT_PRICE,
    OFFER_FIELDS,
    PRICE,
    LeverSettings,
    NightSettings,
)
from .levers import (
    Drinks,
    all_drinks,
    at_new_prices,
    hours_lost_at,
    is_former_drinker,
    peak_after,
    recorded,
    with_advice,
    with_availability,
    with_closing_time,
    with_homebrew,
    without_alcohol,
)
from .nights.occasions import Clearance, Occasions, drunken_hours, number_after, spread_over, usual_size

DRINKS, ONSITE, HOMEBREW, SPEND, EXCISE, PEAK, FORMER, HOURS_LOST = range(8)
"""Fields of behaviour. Drinks and rand are a week, and drinks include homebrew."""
FIELDS = HOURS_LOST + 1
SUMMED_FIELDS = PEAK
"""Every method adds up the fields before this one over the living, so that a measure can use them."""

OCCASIONS, DRUNKEN_HOURS, ILLICIT, ILLICIT_SPEND = range(FIELDS, FIELDS + 4)
"""Under nights, behaviour has these fields too, and they are added up. Each is a week."""
SUMMED_NIGHT_FIELDS = 4
NIGHTS_OUT, SIZE_OUT, OCCASIONS_HOME, SIZE_HOME = range(FIELDS + 4, FIELDS + 8)
"""And these: the number and size of the occasions on-site, and of those anywhere else."""
FIELDS_WITH_NIGHTS = SIZE_HOME + 1

_ON_TRADE, _OFF_TRADE, _VENUE_HOURS = 0, OFFER_FIELDS, ILLICIT_PRICE + 1
"""Rows of a block's offers: those of `LeverSettings.offers`, and then the hours that the venue loses."""


class _Advice(NamedTuple):
    """Advice is given once, to the heavy drinkers of the year in which it begins. No `end` takes it back."""

    reach: float
    groups: Singles  # [place] drinker groups in that first year
    share_kept: Lanes  # of their drinks, in this period


@inlined
def _under_levers(
    usual: Drinks, offers: Singles, i: int, hours_lost: Lanes, levers: LeverSettings
) -> tuple[Drinks, Drinks]:
    """Prices act first, then availability and hours, and then homebrew makes up part of the fall.

    Returns the drinks at the end, and those just before the closing time acts.
    """
    priced = at_new_prices(usual, load(offers[_ON_TRADE + BOUGHT], i), load(offers[_OFF_TRADE + BOUGHT], i))
    if_open = with_availability(priced, levers)
    drinks = with_closing_time(if_open, hours_lost, levers)
    still_bought = recorded(priced) if levers.switching_for_price_only else recorded(drinks)
    drinks = with_homebrew(drinks, recorded(usual) - still_bought, levers)
    if levers.no_alcohol:
        return without_alcohol(drinks), without_alcohol(if_open)
    return drinks, if_open


@inlined
def _usual_drinks(people: People, usual: Singles, at: int) -> Drinks:
    drinks = load(usual[usual_fields.DRINKS], at)
    homebrew = drinks * load(usual[usual_fields.HOMEBREW_SHARE], at)
    onsite = (drinks - homebrew) * load(people.onsite_share, at)
    return Drinks(onsite, (drinks - homebrew) - onsite, homebrew)


@inlined
def _paid(drinks: Drinks, offers: Singles, i: int, field: int) -> Lanes:
    """The rand a week, in prices or in duty."""
    return drinks.onsite * load(offers[_ON_TRADE + field], i) + drinks.offsite * load(
        offers[_OFF_TRADE + field], i
    )


@inlined
def _occasions(
    size: Lanes, before: Drinks, after: Drinks, onsite_if_open: Lanes, levers: LeverSettings
) -> tuple[Occasions, Occasions]:
    """Nights out, and occasions anywhere else.

    A closing time shortens nights out and leaves their number. What is bought off-site instead is drunk on the same
    night. Every other lever changes both size and number.
    """
    change_in_size = levers.nights.change_in_size
    carried_on = levers.offsite_substitution * (onsite_if_open - after.onsite)
    nights_out = number_after(before.onsite, onsite_if_open, size, change_in_size)
    at_home = after.offsite + after.homebrew - carried_on
    times_at_home = number_after(before.offsite + before.homebrew, at_home, size, change_in_size)
    return spread_over(nights_out, after.onsite + carried_on), spread_over(times_at_home, at_home)


@inlined
def _store_occasions(
    fields: Singles, at: int, out: Occasions, home: Occasions, nights: NightSettings, sex: int
) -> None:
    clearance = Clearance(nights.hours_per_drink[sex], nights.drunk_above[sex])
    store(fields[OCCASIONS], at, out.per_week + home.per_week)
    store(fields[DRUNKEN_HOURS], at, drunken_hours(out, clearance) + drunken_hours(home, clearance))
    store(fields[NIGHTS_OUT], at, out.per_week)
    store(fields[SIZE_OUT], at, out.size)
    store(fields[OCCASIONS_HOME], at, home.per_week)
    store(fields[SIZE_HOME], at, home.size)


@inlined
def _store_illicit(fields: Singles, at: int, drinks: Drinks, offers: Singles, i: int) -> None:
    illicit = drinks.onsite * load(offers[ILLICIT_ONSITE], i) + drinks.offsite * load(
        offers[ILLICIT_OFFSITE], i
    )
    store(fields[ILLICIT], at, illicit)
    store(fields[ILLICIT_SPEND], at, illicit * load(offers[ILLICIT_PRICE], i))


@inlined
def _respond_in_period(
    people: People,
    block: Ints,
    period: int,
    levers: LeverSettings,
    advice: _Advice,
    offers: Singles,
    out: Singles,
    shift: int,
) -> None:
    usual = people.usual[period]
    for at in range(block[START], block[STOP], LANES):
        i = at - block[START]
        before = _usual_drinks(people, usual, at)
        hours_lost = hours_lost_at(
            load(offers[_VENUE_HOURS], i), load(people.compliance, at), load(people.unlicensed, at), levers
        )
        after, if_open = _under_levers(before, offers, i, hours_lost, levers)
        if advice.reach > 0:
            is_advised = (load(people.advice, at) < advice.reach) & (load(advice.groups, at) >= HEAVY)
            after = with_advice(after, is_advised, advice.share_kept)
            if_open = with_advice(if_open, is_advised, advice.share_kept)

        # Both are summed the same way, so that levers which change nothing give exactly no change.
        drinks, new_drinks = all_drinks(before), all_drinks(after)
        peak = peak_after(
            load(usual[usual_fields.PEAK], at), drinks, new_drinks, load(usual[usual_fields.PEAK_OFFSET], at)
        )
        former = is_former_drinker(load(usual[usual_fields.FORMER], at), drinks, new_drinks)
        store(out[DRINKS], at - shift, new_drinks)
        store(out[ONSITE], at - shift, after.onsite)
        store(out[HOMEBREW], at - shift, after.homebrew)
        store(out[SPEND], at - shift, _paid(after, offers, i, PRICE))
        store(out[EXCISE], at - shift, _paid(after, offers, i, DUTY))
        store(out[PEAK], at - shift, peak)
        store(out[FORMER], at - shift, former * (0 if levers.as_if_never else 1))
        store(out[HOURS_LOST], at - shift, hours_lost)
        if levers.nights.is_on:
            size = usual_size(
                drinks, load(usual[usual_fields.PEAK], at), load(usual[usual_fields.SIZE_OVER_PEAK], at)
            )
            nights_out, home = _occasions(size, before, after, if_open.onsite, levers)
            _store_occasions(out, at - shift, nights_out, home, levers.nights, block[SEX])
            _store_illicit(out, at - shift, after, offers, i)


@inlined
def _look_up_offers(
    people: People, levers: LeverSettings, year: int, block: Ints, groups: Singles, offers: Singles
) -> None:
    """Each person's own offers and venue, into `offers` [row, person]."""
    by_shopper = levers.offers[min(year - levers.first_year, len(levers.offers) - 1), block[WEALTH]]
    start = np.uint64(block[START])
    for i in range(np.uint64(block[STOP] - block[START] + -block[STOP] % LANES)):
        group = np.uint32(max(np.int32(groups[start + i]) - 1, 0))
        shopper = np.uint32(people.shopper[start + i])
        offer = by_shopper[group, shopper]
        # Two loops of fixed length are quicker than one whose length varies.
        for field in range(ILLICIT_ONSITE):
            offers[field, i] = offer[field]
        if levers.nights.is_on:
            for field in range(ILLICIT_ONSITE, _VENUE_HOURS):
                offers[field, i] = offer[field]
        offers[_VENUE_HOURS, i] = levers.hours_lost[np.uint32(people.venue[start + i])]


@inlined
def _same_groups(before: Singles, now: Singles, block: Ints) -> bool:
    """Whether a block's offers still stand. Those of abstainers do not matter."""
    moved = same(0)
    for at in range(block[START], block[STOP], LANES):
        step = most(load(now, at), 1) - most(load(before, at), 1)
        moved += step * step
    return total(moved) == 0


@compiled
def respond_blocks(
    people: People,
    blocks: Ints,
    schedule: Schedule,
    today: LeverSettings,
    policy: LeverSettings,
    offers: Singles,
    behaviour: Singles,
    shift: int,
) -> None:
    """As `respond`, with `offers` from `offer_buffer`. Behaviour lands `shift` places before its person."""
    for index in range(len(blocks)):
        block = blocks[index]
        cohort = block[COHORT]
        is_adult_at_start = schedule.entry_year[cohort] <= policy.advice_year
        reach = policy.advice_reach if is_adult_at_start else 0.0
        groups_at_start = people.usual[schedule.period[cohort, policy.advice_year], usual_fields.GROUP]
        for period in range(schedule.periods[cohort]):
            year = schedule.first_year[cohort, period]
            if policy.is_later_stage and year < policy.first_year:
                continue
            levers = policy if policy.first_year <= year <= policy.last_year else today
            groups = people.usual[period, usual_fields.GROUP]
            has_new_levers = period == 0 or year == policy.first_year or year == policy.last_year + 1
            has_new_levers |= len(levers.offers) > 1
            if has_new_levers or not _same_groups(
                people.usual[period - 1, usual_fields.GROUP], groups, block
            ):
                _look_up_offers(people, levers, year, block, groups, offers)
            advice = _Advice(reach, groups_at_start, policy.share_kept[year])
            _respond_in_period(people, block, period, levers, advice, offers, behaviour[period], shift)


def respond(
    people: People,
    blocks: Ints,
    schedule: Schedule,
    today: LeverSettings,
    stages: Sequence[LeverSettings],
    behaviour: Singles,
) -> None:
    """Fill `behaviour` [period, field, place] for these blocks, under each of a policy's stages in its years."""
    for stage in stages:
        respond_blocks(people, blocks, schedule, today, stage, offer_buffer(), behaviour, 0)


def offer_buffer() -> Singles:
    return aligned(_VENUE_HOURS + 1, 2 * SUBSAMPLE_SIZE)
