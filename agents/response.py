"""How a person's drinking responds to the rules in force."""

import numpy as np

from ..scenarios.groups import HEAVY
from . import population as usual_fields
from .arrays import Floats, Ints, Singles, compiled, inlined
from .census import COHORT, WEALTH, Schedule
from .population import START, STOP, People
from .rules import BOUGHT, DUTY, PRICE, Rules

DRINKS, ONSITE, HOMEBREW, SPEND, EXCISE, PEAK, FORMER, HOURS_LOST = range(8)
"""Fields of behaviour. Drinks and rand are a week, and drinks include homebrew."""
FIELDS = 8

ON_TRADE, OFF_TRADE = range(2)
ZERO, ONE = np.float32(0), np.float32(1)


@inlined
def peak_after(peak: float, drinks: float, new_drinks: float, offset: float) -> float:
    """The peak follows the mean by the ratio of regression predictions (Sheffield appendix, section 4.4).

    With the regression peak = a + b * drinks, `offset` is a / b.
    """
    return peak * ((offset + new_drinks) / (offset + drinks)) if new_drinks > 0 else ZERO


@compiled
def follow_mean(peak: Floats, drinks: Floats, new_drinks: Floats, offset: Floats) -> None:
    """`peak_after` for many people at once, in place."""
    for i in range(len(peak)):
        peak[i] = peak_after(peak[i], drinks[i], new_drinks[i], offset[i])


@inlined
def lost_to_closing(onsite: float, hours_lost: float, elasticity: float) -> float:
    """On-site drinks fall by the elasticity times the share of hours lost (Filby 2023, section 3.3)."""
    return onsite * min(elasticity * hours_lost, ONE)


@inlined
def switched_to_homebrew(homebrew: float, fall_in_recorded: float, switching: float) -> float:
    """Those who already drink homebrew replace a share of any fall in recorded drinks (Gibbs 2021)."""
    return switching * max(fall_in_recorded, ZERO) if homebrew > 0 else ZERO


@inlined
def is_former_drinker(former: float, drinks: float, new_drinks: float) -> float:
    return ONE if new_drinks == 0 and former + drinks > 0 else ZERO


@inlined
def _respond(
    people: People, rules: Rules, block: Ints, period: int, advice_period: int, year: int, behaviour: Singles
) -> None:
    """One block in one period. Prices act first, then availability and hours, then homebrew and advice."""
    usual, offers, hours_lost = people.usual[period], rules.offers[block[WEALTH]], rules.hours_lost
    advised_group = people.usual[max(advice_period, 0), usual_fields.GROUP]
    _, _, venue, compliance, onsite_share, shopper, advice, _ = people
    elasticity, substitution = np.float32(rules.hours_elasticity), np.float32(rules.offsite_substitution)
    on_available, off_available = np.float32(rules.onsite_availability), np.float32(rules.offsite_availability)
    switching, non_compliance = np.float32(rules.switching), np.float32(rules.non_compliance)
    reach = np.float32(rules.advice_reach if advice_period >= 0 else 0)
    kept_if_advised = ZERO if rules.no_alcohol else rules.share_kept[year]
    kept_otherwise = ZERO if rules.no_alcohol else ONE
    for i in range(np.uint64(block[START]), np.uint64(block[STOP])):
        homebrew = usual[usual_fields.DRINKS, i] * usual[usual_fields.HOMEBREW_SHARE, i]
        recorded = usual[usual_fields.DRINKS, i] - homebrew
        onsite = recorded * onsite_share[i]
        offsite = recorded - onsite
        recorded = onsite + offsite
        drinks = recorded + homebrew

        group, buyer = np.uint32(max(usual[usual_fields.GROUP, i] - ONE, ZERO)), np.uint32(shopper[i])
        onsite *= offers[group, buyer, ON_TRADE, BOUGHT]
        offsite *= offers[group, buyer, OFF_TRADE, BOUGHT]
        fall_from_price = recorded - (onsite + offsite)

        hours = hours_lost[np.uint32(venue[i])] * np.float32(compliance[i] >= non_compliance)
        onsite *= on_available
        lost = lost_to_closing(onsite, hours, elasticity)
        onsite, offsite = onsite - lost, offsite * off_available + substitution * lost

        fall = fall_from_price if rules.switching_for_price_only else recorded - (onsite + offsite)
        homebrew += switched_to_homebrew(homebrew, fall, switching)
        kept = kept_if_advised if (advice[i] < reach) & (advised_group[i] == HEAVY) else kept_otherwise
        onsite, offsite, homebrew = onsite * kept, offsite * kept, homebrew * kept
        new_drinks = (onsite + offsite) + homebrew

        behaviour[DRINKS, i], behaviour[ONSITE, i], behaviour[HOMEBREW, i] = new_drinks, onsite, homebrew
        for field, offer in ((SPEND, PRICE), (EXCISE, DUTY)):
            on_trade, off_trade = offers[group, buyer, ON_TRADE, offer], offers[group, buyer, OFF_TRADE, offer]
            behaviour[field, i] = onsite * on_trade + offsite * off_trade
        peak, offset = usual[usual_fields.PEAK, i], usual[usual_fields.PEAK_OFFSET, i]
        behaviour[PEAK, i] = peak_after(peak, drinks, new_drinks, offset)
        former = is_former_drinker(usual[usual_fields.FORMER, i], drinks, new_drinks)
        behaviour[FORMER, i] = ZERO if rules.as_if_never else former
        behaviour[HOURS_LOST, i] = hours


@compiled
def respond(
    people: People, blocks: Ints, schedule: Schedule, today: Rules, policy: Rules, behaviour: Singles
) -> None:
    """Fill `behaviour` [period, field, person] for these blocks, under the policy in the years that it runs."""
    for block in blocks:
        cohort = block[COHORT]
        # Advice is given once, to the heavy drinkers of the policy's first year.
        is_adult = schedule.entry_year[cohort] <= policy.first_year
        advice_period = schedule.period[cohort, policy.first_year] if is_adult else -1
        for period in range(schedule.periods[cohort]):
            year = schedule.first_year[cohort, period]
            rules = policy if policy.first_year <= year <= policy.last_year else today
            _respond(people, rules, block, period, advice_period, year, behaviour[period])
