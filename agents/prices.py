"""What people pay, what price levers do to it, and how much they then buy.

A shopper is a drinker group, a quintile, a price level and a taste. Everything here is worked out once for
each shopper, so that its cost does not grow with the number of people.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..scenarios.errors import InputError, nearest
from ..scenarios.groups import CHANNELS
from ..scenarios.policy import DiscountLimit, Policy
from .arrays import Floats

SINGLE = ("any drink",)
"""The beverages of a single-price market."""
_LEAST_RAND_PER_DRINK = 0.01


@dataclass(frozen=True)
class Market:
    """Products are the beverages on-trade and then off-trade. A single-price market has one beverage."""

    beverages: tuple[str, ...]
    rand_per_drink: Floats  # [drinker group, wealth, price level, product, equally likely purchase]
    baskets: Floats  # [taste, beverage] shares of a channel's drinks
    duty_per_drink: Floats  # [product]
    share_of_duty_collected: float
    vat: float

    @property
    def is_basket(self) -> bool:
        return self.beverages != SINGLE

    @property
    def products(self) -> tuple[str, ...]:
        return product_names(self.beverages)


@dataclass(frozen=True)
class Purchases:
    """Arrays are [drinker group, wealth, price level, taste, product], for each usual drink in the channel."""

    drinks: Floats
    spend: Floats
    excise: Floats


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


def linear_demand(elasticities: Floats, price_changes: Floats) -> Floats:
    """Sheffield's equation 1: (1 + e_ii dp_i)(1 + sum over j != i of e_ji dp_j), each factor at least 0.

    `elasticities` is [..., product whose price moves, product bought]; `price_changes` is [..., product].
    """
    effects = elasticities * price_changes[..., :, None]
    own = np.diagonal(effects, axis1=-2, axis2=-1)
    return np.maximum(1 + own, 0) * np.maximum(1 + effects.sum(axis=-2) - own, 0)


def constant_elasticity_demand(elasticities: Floats, price_changes: Floats) -> Floats:
    """The product over j of (1 + dp_j) ** e_ji."""
    return np.prod((1 + price_changes[..., :, None]) ** elasticities, axis=-2)


def purchases_today(market: Market, own_prices: bool) -> Purchases:
    price = _mean_price(market.rand_per_drink, own_prices)
    return _purchases(market, np.ones_like(price), price, market.duty_per_drink)


def purchases_under(policy: Policy, market: Market, elasticities: Floats, own_prices: bool) -> Purchases:
    """`elasticities` is [drinker group, wealth, product, product]. Without `own_prices`, all pay the mean."""
    _check_products(policy, market)
    prices, duty = _prices_under(policy, market)
    before, after = _mean_price(market.rand_per_drink, own_prices), _mean_price(prices, own_prices)
    usual_response = "constant_elasticity" if own_prices and not policy.uses_basket else "linear"
    demand = (
        linear_demand if (policy.price.response or usual_response) == "linear" else constant_elasticity_demand
    )
    return _purchases(market, demand(elasticities[:, :, None], after / before - 1), after, duty)


def _prices_under(policy: Policy, market: Market) -> tuple[Floats, Floats]:
    """Every purchase's price, and each product's duty. Floors come last, as the law would have it."""
    prices, duty = market.rand_per_drink, market.duty_per_drink
    if policy.excise and policy.excise.percent:
        rise = duty * _for_each_product(policy.excise.percent, market) / 100
        prices = prices + policy.excise.pass_through * duty_plus_vat(rise, market.vat)[:, None]
        duty = duty + rise
    if change := policy.price_change:
        applies = change.below_rand_per_drink is None or market.rand_per_drink < change.below_rand_per_drink
        prices = prices * (1 + applies * _for_each_product(change.percent, market)[:, None] / 100)
    if policy.discount_limit:
        rise = _for_each_product({"off_trade": _rise_from_fewer_discounts(policy.discount_limit)}, market)
        prices = prices * (1 + rise[:, None])
    if policy.below_cost_ban:
        prices = np.maximum(prices, duty_plus_vat(duty, market.vat)[:, None])
    if policy.minimum_price:
        prices = np.maximum(prices, _for_each_product(policy.minimum_price.rand_per_drink, market)[:, None])
    return np.maximum(prices, np.minimum(market.rand_per_drink, _LEAST_RAND_PER_DRINK)), duty


def _rise_from_fewer_discounts(limit: DiscountLimit) -> float:
    """The mean rise in price when deeper discounts are cut back to the limit. Any price may be on offer."""
    allowed = limit.max_percent or 0
    return sum(share / 100 * max(off - allowed, 0) / (100 - off) for off, share in limit.discounts)


def _for_each_product(values: Mapping[str, float], market: Market) -> Floats:
    """The value under the narrowest key that covers each product, else 0."""
    keys = [
        (f"{channel}_{drink}", drink, channel, "all") for channel in CHANNELS for drink in market.beverages
    ]
    return np.array([next((values[key] for key in options if key in values), 0.0) for options in keys])


def _check_products(policy: Policy, market: Market) -> None:
    valid = ("all", *CHANNELS, *market.beverages, *market.products)
    for key, values in policy.by_product.items():
        for name in values.keys() - valid:
            raise InputError(f"scenario {policy.name!r}: {key}: unknown key {name!r}. {nearest(name, valid)}")


def _mean_price(prices: Floats, own_prices: bool) -> Floats:
    mean = prices.mean(axis=-1)
    return mean if own_prices else np.broadcast_to(mean.mean(axis=2, keepdims=True), mean.shape)


def _purchases(market: Market, demand: Floats, price: Floats, duty: Floats) -> Purchases:
    drinks = demand[..., None, :] * np.tile(market.baskets, len(CHANNELS))
    return Purchases(drinks, drinks * price[..., None, :], drinks * duty * market.share_of_duty_collected)
