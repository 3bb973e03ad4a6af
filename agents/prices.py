"""What people pay today, and what each price lever does to it: one function for each.

There is one market, whatever the policy. A person has the same purchases at the same prices in every
scenario, and a basket says only which product each purchase is likely to be.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..scenarios.errors import InputError, nearest
from ..scenarios.groups import CHANNELS
from ..scenarios.levers.prices import DiscountLimit, MinimumPrice, PriceChange, for_product
from ..scenarios.policy import Policy
from .compiled.arrays import Floats

LEAST_RAND_PER_DRINK = 0.01


@dataclass(frozen=True)
class Market:
    """A shopper is a drinker group, a quintile, a price level and a taste, and has equally likely purchases.

    Where `product_chance` is the same for every drinker group and quintile, those axes have length 1.
    """

    beverages: tuple[str, ...]
    rand_per_drink: Floats  # [drinker group, wealth, price level, purchase]
    product_chance: Floats  # [shopper, channel, beverage, purchase] that the purchase is this product
    channel_shares: Floats  # [channel] of all recorded drinks
    taste_shares: Floats  # [taste] of all people
    statutory_duty: Floats  # [beverage] rand a drink, as the law has it
    collected_duty: Floats  # [beverage] rand a drink, scaled to the revenue that is collected
    vat: float
    own_prices: bool
    """If false, everybody in a drinker group and quintile pays its mean price."""
    illicit_chance: Floats | None = None  # [drinker group, wealth, price level, purchase]
    purchase_weight: Floats | None = None
    """How much each purchase counts, where this is the market for legal or for illicit drink alone."""

    @property
    def products(self) -> tuple[str, ...]:
        return product_names(self.beverages)


def product_names(beverages: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(f"{channel}_{beverage}" for channel in CHANNELS for beverage in beverages)


def duty_per_drink(
    rand_per_litre: float, millilitres_per_drink: float, strength_percent: float = 100
) -> float:
    """From a duty on each litre of a liquid of this strength; pure alcohol by default."""
    return rand_per_litre / (strength_percent / 100) * millilitres_per_drink / 1000


def duty_plus_vat(duty: Floats, vat: float) -> Floats:
    """The floor under a ban on selling below cost (Sheffield appendix, section 13)."""
    return duty * (1 + vat)


def duty_change(policy: Policy, market: Market) -> Floats:
    """The change in each duty [channel, beverage], as a share of today's."""
    return _for_each_product((policy.excise and policy.excise.percent) or {}, market) / 100


def passed_on(policy: Policy, duty_rise: Floats, vat: float) -> Floats:
    """The part of a change in duty, with its VAT, that reaches prices."""
    return (policy.excise.pass_through if policy.excise else 0) * duty_plus_vat(duty_rise, vat)


def price_rises(policy: Policy, market: Market) -> Floats:
    """The rand added to each purchase [drinker group, wealth, price level, channel, beverage, purchase].

    The axis of channel or beverage has length 1 where no lever tells them apart. Percentages act on today's price,
    so that none of them marks up a new duty. Floors come last, as the law
    would have it.
    """
    _check_products(policy, market)
    today = market.rand_per_drink[:, :, :, None, None]
    prices = today
    if policy.price_change:
        prices = with_price_change(prices, policy.price_change, market)
    if policy.discount_limit:
        prices = with_discount_limit(prices, policy.discount_limit, market)
    if policy.excise:
        prices = with_excise(prices, policy, market)
    if policy.below_cost_ban:
        prices = with_below_cost_ban(prices, policy, market)
    if policy.minimum_price:
        prices = with_minimum_price(prices, policy.minimum_price, market)
    return np.maximum(prices, np.minimum(today, LEAST_RAND_PER_DRINK)) - today


def levy_on_purchases(policy: Policy, market: Market, rises: Floats) -> Floats:
    """The state's share of the part of `price_rises` that the floor forces, before its VAT."""
    assert policy.minimum_price
    forced = rises - price_rises(policy.model_copy(update={"minimum_price": None}), market)
    return policy.minimum_price.levy * forced / (1 + market.vat)


def with_price_change(prices: Floats, change: PriceChange, market: Market) -> Floats:
    """Prices change by a percentage: all of them, or only those below a limit."""
    applies = change.below_rand_per_drink is None or prices < change.below_rand_per_drink
    return prices * (1 + applies * _for_each_product(change.percent, market)[..., None] / 100)


def with_discount_limit(prices: Floats, limit: DiscountLimit, market: Market) -> Floats:
    """Off-trade prices rise by the mean effect of cutting deeper discounts back. Any price may be on offer."""
    allowed = limit.max_percent or 0
    rise = sum(share / 100 * max(off - allowed, 0) / (100 - off) for off, share in limit.discounts)
    return prices * (1 + _for_each_product({"off_trade": rise}, market)[..., None])


def with_excise(prices: Floats, policy: Policy, market: Market) -> Floats:
    """Prices rise by the change in duty and its VAT, times the pass-through."""
    duty_rise = duty_change(policy, market) * market.collected_duty
    return prices + passed_on(policy, duty_rise[..., None], market.vat)


def with_below_cost_ban(prices: Floats, policy: Policy, market: Market) -> Floats:
    """No drink sells for less than its duty, as the policy leaves that, plus VAT."""
    duty = (1 + duty_change(policy, market)) * market.statutory_duty
    return np.maximum(prices, duty_plus_vat(duty[..., None], market.vat))


def with_minimum_price(prices: Floats, floor: MinimumPrice, market: Market) -> Floats:
    """Any price below the floor rises to it."""
    return np.maximum(prices, _for_each_product(floor.rand_per_drink, market)[..., None])


def _for_each_product(values: Mapping[str, float], market: Market) -> Floats:
    """The value under the narrowest key that covers each [channel, beverage], else 0. A level axis has length 1."""
    table = np.array(
        [[for_product(values, channel, beverage) for beverage in market.beverages] for channel in CHANNELS]
    )
    table = table[:1] if (table == table[:1]).all() else table
    return table[:, :1] if (table == table[:, :1]).all() else table


def _check_products(policy: Policy, market: Market) -> None:
    valid = ("all", *CHANNELS, *market.beverages, *market.products)
    for key, values in policy.by_product.items():
        if unknown := values.keys() - valid:
            name = min(unknown)
            raise InputError(f"scenario {policy.name!r}: {key}: unknown key {name!r}. {nearest(name, valid)}")
