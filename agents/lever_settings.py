"""A policy as the plain numbers that compiled code can read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..scenarios.levers.others import Availability
from ..scenarios.policy import Policy
from ..scenarios.region import Region
from ..scenarios.region_tables.venues import Venues
from .compiled.arrays import Singles
from .demand import Purchases

BOUGHT, PRICE, DUTY = range(3)
"""Fields of an offer: drinks bought for each usual one, and the rand paid and due in excise on each."""
OFFER_FIELDS = 3


ILLICIT_ONSITE, ILLICIT_OFFSITE, ILLICIT_PRICE = range(2 * OFFER_FIELDS, 2 * OFFER_FIELDS + 3)
"""Under nights, after both channels' offers: the illicit share of the drinks bought in each, and their price."""


class NightSettings(NamedTuple):
    is_on: bool = False
    change_in_size: float = 0.0
    hours_per_drink: tuple[float, float] = (0.0, 0.0)  # [sex] to clear it
    drunk_above: tuple[float, float] = (0.0, 0.0)  # [sex] drinks


class LeverSettings(NamedTuple):
    """Years count from 0. The defaults change nothing."""

    offers: Singles
    """[policy year, wealth, drinker group less 1, shopper, on-trade fields and then off-trade fields].

    There is only one year unless prices differ from year to year.
    """
    hours_lost: Singles  # [venue] share of weekly hours
    share_kept: Singles  # [year] of all drinks, by those who get brief advice
    nights: NightSettings
    first_year: int = 0
    last_year: int = 0
    is_later_stage: bool = False
    """If so, the years before `first_year` are an earlier stage's."""
    advice_year: int = 0
    hours_elasticity: float = 0.0
    non_compliance: float = 0.0
    unlicensed_non_compliance: float = 0.0
    offsite_substitution: float = 0.0
    onsite_availability: float = 1.0
    offsite_availability: float = 1.0
    switching: float = 0.0
    switching_for_price_only: bool = False
    advice_reach: float = 0.0
    no_alcohol: bool = False
    as_if_never: bool = False


def levers_today(purchases: Purchases, region: Region, venues: Venues, years: int) -> LeverSettings:
    return LeverSettings(
        offers=_offers(purchases, region)[None],
        hours_lost=np.zeros(len(venues.names), np.float32),
        share_kept=np.ones(years, np.float32),
        nights=_night_settings(region),
    )


def levers_under(
    policy: Policy, today: LeverSettings, purchases: Sequence[Purchases], region: Region, venues: Venues
) -> LeverSettings:
    """`purchases` has each of the policy's years, or one for them all."""
    years = len(today.share_kept)
    first_year = policy.start - region.first_year
    everywhere = _availability(policy.outlet_density) * _availability(policy.advertising)
    levers = today._replace(
        offers=np.array([_offers(each, region) for each in purchases]),
        first_year=first_year,
        last_year=years if policy.end is None else min(policy.end - region.first_year, years),
        onsite_availability=everywhere,
        offsite_availability=everywhere * _availability(policy.offsite_hours),
        switching=policy.homebrew.switching,
        # True under the published assumption, in which only a price rise sends people to homebrew.
        switching_for_price_only=region.assumptions.homebrew,
        no_alcohol=policy.no_alcohol is not None,
        as_if_never=bool(policy.no_alcohol and policy.no_alcohol.as_if_never),
    )
    if (closing := policy.closing_time) and closing.at is not None:
        hours_lost = venues.hours_lost_under(closing)
        non_compliance = closing.non_compliance
        if region.assumptions.closing_time:
            hours_lost = np.full_like(hours_lost, (hours_lost * venues.share).sum())
            if not region.nights:
                hours_lost, non_compliance = hours_lost * (1 - non_compliance), 0.0
        levers = levers._replace(
            hours_lost=hours_lost.astype(np.float32),
            hours_elasticity=closing.elasticity,
            non_compliance=non_compliance,
            unlicensed_non_compliance=closing.shebeens_ignoring if region.nights else non_compliance,
            offsite_substitution=closing.offsite_substitution,
        )
    if (advice := policy.brief_intervention) and advice.reach is not None:
        advice_year = policy.since("brief_intervention") - region.first_year
        years_since = np.arange(years) - advice_year
        strength = (years_since >= 0) * np.maximum(1 - years_since / advice.fade_years, 0)
        share_kept = (1 - advice.reduction * strength).astype(np.float32)
        levers = levers._replace(advice_year=advice_year, advice_reach=advice.reach, share_kept=share_kept)
    return levers


def turning_years(stages: Sequence[LeverSettings]) -> set[int]:
    """The years in which a policy's stages begin to treat people differently."""
    years = set()
    for levers in stages:
        years |= {*range(levers.first_year, levers.first_year + len(levers.offers)), levers.last_year + 1}
        years |= {*(np.flatnonzero(np.diff(levers.share_kept)) + 1).tolist()}
    return years


def _availability(lever: Availability | None) -> float:
    """The share of drinks that is left: 1 + elasticity * the change, and never below 0."""
    return max(1 + lever.elasticity * (lever.percent or 0) / 100, 0.0) if lever else 1.0


def _night_settings(region: Region) -> NightSettings:
    if (nights := region.nights) is None:
        return NightSettings()
    grams = region.drinking.grams_per_drink
    male, female = (grams / each for each in nights.grams_cleared_per_hour)
    drunk_male, drunk_female = (each / grams for each in nights.drunk_above_grams)
    return NightSettings(True, nights.change_in_size, (male, female), (drunk_male, drunk_female))


def _offers(purchases: Purchases, region: Region) -> Singles:
    groups, quintiles, levels, tastes, _ = purchases.bought.shape
    fields = (purchases.bought, purchases.rand_per_drink, purchases.duty_per_drink)
    offers = np.stack(fields, axis=-1).reshape(groups, quintiles, levels, tastes, -1)
    if region.nights:
        illicit = np.zeros((*offers.shape[:-1], 3))
        if purchases.illicit:
            illicit[..., :2], illicit[..., 2:] = purchases.illicit.share, purchases.illicit.rand_per_drink
        offers = np.concatenate([offers, illicit], axis=-1)
    offers = offers.reshape(groups, quintiles, levels * tastes, -1)
    return np.ascontiguousarray(offers.swapaxes(0, 1), np.float32)
