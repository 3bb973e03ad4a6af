"""How much people buy when prices change.

Everything here is worked out once for each shopper, so its cost does not grow with the number of people.
Arrays begin with the shopper's four axes: [drinker group, wealth, price level, taste].
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..scenarios.levers.prices import for_product
from ..scenarios.policy import Policy
from .compiled.arrays import Floats, ratio, with_total
from .prices import LEAST_RAND_PER_DRINK, Market, duty_change, levy_on_purchases, passed_on, price_rises


@dataclass(frozen=True)
class IllicitPart:
    share: Floats  # [shopper, channel] of the drinks bought
    rand_per_drink: Floats  # [shopper, 1]
    spend: Floats  # [shopper, channel, beverage]


@dataclass(frozen=True)
class Purchases:
    """What a shopper buys and pays, by channel and by product.

    People respond to the figures by channel. Today they pay their one mean price and duty in both, as in the
    published models. The figures by product tell dear products from cheap ones, and add up to that mean.
    """

    bought: Floats  # [shopper, channel] for each drink that they usually have there
    rand_per_drink: Floats  # [shopper, channel]
    duty_per_drink: Floats  # [shopper, channel]
    drinks: Floats  # [shopper, channel, beverage] for each recorded drink that they usually have
    spend: Floats  # [shopper, channel, beverage]
    excise: Floats  # [shopper, channel, beverage]
    nothing_is_cheaper: bool = True
    illicit: IllicitPart | None = None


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


Response = Callable[[Floats, Floats], Floats]
_RESPONSES: dict[str, Response] = {"linear": linear_demand, "constant_elasticity": constant_elasticity_demand}


def purchases_today(market: Market) -> Purchases:
    spend = _by_product(market.rand_per_drink[:, :, :, None, None], market)
    if market.purchase_weight is None:
        drinks = as_paid(np.broadcast_to(market.product_chance.mean(axis=-1), spend.shape), market)
    else:
        drinks = _by_product(np.ones(1), market)
    excise = drinks * market.collected_duty
    bought = np.ones(spend.shape[:-1])
    return Purchases(bought, bought * _total(spend), bought * _total(excise), drinks, spend, excise)


def purchases_under(policy: Policy, market: Market, today: Purchases, matrix: Floats | None) -> Purchases:
    """With a `matrix` [drinker group, wealth, product, product], people switch between products."""
    rises = price_rises(policy, market)
    extra_spend = _by_product(rises, market)
    extra_excise = today.excise * duty_change(policy, market)
    price, duty = _price_and_duty(policy, market, today, rises, extra_spend, extra_excise)
    if policy.minimum_price and policy.minimum_price.levy:
        levy = levy_on_purchases(policy, market, rises)
        levied = _by_product(levy, market)
        duty, extra_excise = duty + _rise_by_channel(levy, levied, market), extra_excise + levied
    respond = _RESPONSES[policy.response(published_prices=not market.own_prices)]
    if matrix is None:
        whole = _demand_for_alcohol(respond, policy, _total(extra_spend) / _total(today.spend))
        by_channel = _demand_for_alcohol(respond, policy, price / today.rand_per_drink - 1)
        demand = _shared_out(by_channel, whole, today.drinks.sum(axis=-1))[..., None]
    else:
        demand = _demand_by_product(respond, matrix, ratio(extra_spend, today.spend))
        whole = _total(demand * today.drinks)
        by_channel = ratio((demand * today.drinks).sum(axis=-1), today.drinks.sum(axis=-1), 1)
    bought = _shared_out(by_channel, whole, market.channel_shares)
    spend = demand * (today.spend + extra_spend)
    excise = demand * (today.excise + extra_excise)
    if matrix is not None:
        price, duty = (_after_switching(*each, bought, market) for each in ((price, spend), (duty, excise)))
    return Purchases(bought, price, duty, demand * today.drinks, spend, excise, bool(rises.min() >= 0))


def at_bar_prices(
    purchases: Purchases, today: Purchases, policy: Policy | None, market: Market, on_over_off: float
) -> Purchases:
    """Each shopper pays more than their mean price on-site and less off-site, though never less than a floor."""
    on, off = market.channel_shares
    if not (on and off):
        return purchases
    below_mean = today.rand_per_drink[..., 1] * (1 - 1 / (on * on_over_off + off))
    if policy and policy.minimum_price:
        floor = min(for_product(policy.minimum_price.amount, "off_trade", each) for each in market.beverages)
    else:
        floor = 0
    below_mean = np.minimum(below_mean, np.maximum(purchases.rand_per_drink[..., 1] - floor, 0))
    return replace(
        purchases, rand_per_drink=purchases.rand_per_drink + below_mean[..., None] * [off / on, -1]
    )


def _price_and_duty(
    policy: Policy, market: Market, today: Purchases, rises: Floats, extra_spend: Floats, extra_excise: Floats
) -> tuple[Floats, Floats]:
    """The new rand a drink and duty a drink [shopper, channel], before anybody changes their mix of drinks."""
    price, duty = today.rand_per_drink, today.duty_per_drink
    if policy.excise:
        # Duty is shared between the channels by itself, so that each passes on just the duty that it owes.
        duty_rises = (market.collected_duty * duty_change(policy, market))[..., None]
        duty_rise = _rise_by_channel(duty_rises, extra_excise, market)
        price = price + passed_on(policy, duty_rise, market.vat)
        duty = duty + duty_rise
        rises = rises - passed_on(policy, duty_rises, market.vat)
        extra_spend = extra_spend - passed_on(policy, extra_excise, market.vat)
    price = price + _rise_by_channel(rises, extra_spend, market)
    return np.maximum(price, np.minimum(today.rand_per_drink, LEAST_RAND_PER_DRINK)), duty


def _demand_for_alcohol(respond: Response, policy: Policy, price_change: Floats) -> Floats:
    """The region's elasticities are for alcohol as one good, so a person cuts back and keeps their mix."""
    elasticity = np.array(policy.price.elasticity)[:, :, None, None, None]
    return respond(elasticity[..., None, None], price_change[..., None])[..., 0]


def _demand_by_product(respond: Response, matrix: Floats, price_changes: Floats) -> Floats:
    by_product = price_changes.reshape(*price_changes.shape[:4], -1)
    return respond(matrix[:, :, None, None], by_product).reshape(price_changes.shape)


def _shared_out(by_channel: Floats, whole: Floats, channel_shares: Floats) -> Floats:
    """Demand by channel, adjusted to the demand for the whole basket. A channel that does not move stays put."""
    return np.maximum(1 + with_total(by_channel - 1, whole - 1, channel_shares), 0)


def _after_switching(per_drink: Floats, by_product: Floats, bought: Floats, market: Market) -> Floats:
    """Rand a drink [shopper, channel], moved to what the new mix of products comes to."""
    drinks = bought * market.channel_shares
    missing = _total(by_product) - (per_drink * drinks).sum(axis=-1, keepdims=True)
    return np.maximum(per_drink + ratio(missing, drinks.sum(axis=-1, keepdims=True)), 0)


def _rise_by_channel(rises: Floats, by_product: Floats, market: Market) -> Floats:
    """The rise in the rand a drink [shopper, channel], from that of each purchase and its sum by product.

    It is the rise over all the shopper's purchases, had they been made in that channel. Off-trade purchases
    are the cheaper ones, so that is adjusted to the true rise over both channels. A lever that treats the
    channels alike needs no adjustment, and a channel that no lever touches gets none.
    """
    beverage_chance = market.product_chance.sum(axis=-3, keepdims=True)
    if_all_there = _mean_purchase(rises, beverage_chance, market).sum(axis=-1)
    return with_total(if_all_there, _total(by_product), market.channel_shares)


def _by_product(values: Floats, market: Market) -> Floats:
    return _mean_purchase(values, market.product_chance, market)


def _mean_purchase(values: Floats, chance: Floats, market: Market) -> Floats:
    """The mean of each purchase's value times its chance of being each [shopper, channel, beverage]."""
    values = np.broadcast_to(
        values, np.broadcast_shapes(values.shape, market.rand_per_drink[:, :, :, None, None].shape)
    )
    if market.purchase_weight is not None:
        values = values * market.purchase_weight[:, :, :, None, None]
    if chance.shape[:2] == (1, 1):
        # Where all cells share the chances, products of matrices are several times quicker.
        # Channels and beverages that share their values go into one product, as further columns.
        levels, tastes, channels, beverages, purchases = chance.shape[2:]
        by_cell = values.reshape(-1, *values.shape[2:]).transpose(1, 2, 3, 0, 4)
        if values.shape[3:5] == (1, 1):
            sums = by_cell[:, 0, 0] @ chance.reshape(levels, -1, purchases).swapaxes(1, 2)
            sums = sums.swapaxes(0, 1).reshape(-1, levels, tastes, channels, beverages)
        else:
            sums = (by_cell @ chance[0, 0].transpose(0, 2, 3, 4, 1)).transpose(3, 0, 4, 1, 2)
        sums = np.ascontiguousarray(sums).reshape(*values.shape[:2], *sums.shape[1:])
    else:
        sums = np.einsum("gwlcbk,gwltcbk->gwltcb", values, chance)
    return as_paid(sums / values.shape[-1], market)


def _total(by_product: Floats) -> Floats:
    """The sum over all products [shopper, 1]."""
    return np.einsum("...cb->...", by_product)[..., None]


def as_paid(values: Floats, market: Market) -> Floats:
    """Each shopper's own values or, under the published assumption, the mean of their group and quintile."""
    if market.own_prices:
        return values
    mean = np.einsum("gwt...,t->gw...", values.mean(axis=2), market.taste_shares)
    return np.broadcast_to(mean[:, :, None, None], values.shape)
