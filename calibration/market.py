"""The prices that people pay today, fitted to published means or taken from observations."""

from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from ..agents.arrays import Floats, Ints
from ..agents.prices import SINGLE, Market, duty_per_drink, product_names
from ..scenarios.errors import InputError, nearest
from ..scenarios.groups import CHANNELS, DRINKER_GROUPS, QUINTILES
from ..scenarios.region import WEEKS_PER_YEAR, Basket, PricesPaid, Region
from ..scenarios.region_tables import RegionTables
from .solve import root

PRICE_LEVELS = 32
"""People differ by their price level, and each level has its own spread of purchases."""
_PURCHASES = 64
_SLOTS = PRICE_LEVELS * _PURCHASES
_EDGES = np.linspace(0, 1, _SLOTS + 1)
_CELLS = (len(DRINKER_GROUPS) - 1, len(QUINTILES))


def baskets(basket: Basket) -> tuple[Floats, Floats]:
    """The share of people with each favourite beverage, and their baskets [taste, beverage]."""
    shares = np.array([*basket.percent.values()]) / sum(basket.percent.values())
    return shares, basket.loyalty * np.eye(len(shares)) + (1 - basket.loyalty) * shares


def basket_products(basket: Basket) -> tuple[str, ...]:
    return product_names(tuple(basket.percent))


def single_price_market(region: Region, tables: RegionTables, drinks_per_week: Floats) -> Market:
    """Alcohol as one product. `drinks_per_week` [drinker group, wealth] is the region's recorded total."""
    slots = np.stack([_cell_prices(region, tables)] * len(CHANNELS), axis=2)
    duty = np.full(len(CHANNELS), region.money.excise / _drinks_sold(region, drinks_per_week))
    tastes = np.ones((len(region.basket.percent), 1))
    return Market(SINGLE, _among_people(slots, region), tastes, duty, 1.0, region.money.vat)


def basket_market(region: Region, tables: RegionTables, drinks_per_week: Floats) -> Market:
    """A price distribution for each beverage and channel, around the same mean as the single price."""
    basket, onsite = region.basket, region.drinking.onsite_share
    beverages, (shares, tastes) = tuple(basket.percent), baskets(basket)
    products = [(channel, beverage) for channel in CHANNELS for beverage in beverages]
    volume = np.outer([onsite, 1 - onsite], shares).ravel()
    relative = np.outer(
        [basket.on_trade_price_ratio, 1], [basket.relative_price[each] for each in beverages]
    ).ravel()
    slots = _cell_prices(region, tables)[:, :, None] * (relative / (relative * volume).sum())[:, None]
    if tables.prices is not None:
        _use_observed_products(slots, products, tables)
    names = basket_products(basket)
    for name, bands in basket.market_bands.items():
        if name not in names:
            raise InputError(f"basket.market_bands: unknown key {name!r}. {nearest(name, names)}")
        product = names.index(name)
        slots[:, :, product] = to_market_bands(slots[:, :, product], drinks_per_week, np.array(bands))
    duty = np.array([_duty(region, beverage) for _, beverage in products])
    # Statutory rates move prices; revenue is scaled so that today's is the published total.
    due = (duty * volume).sum() * _drinks_sold(region, drinks_per_week)
    collected = region.money.excise / due if due else 1.0
    return Market(beverages, _among_people(slots, region), tastes, duty, collected, region.money.vat)


def to_market_bands(prices: Floats, volume: Floats, bands: Floats) -> Floats:
    """Move `prices` [..., slot] so that each band's % is sold below its price (Sheffield appendix, 5.6).

    Prices between the bands are interpolated, and the cheapest and dearest stay if the bands allow.
    """
    order = np.argsort(prices, axis=None, kind="stable")
    below = np.cumsum(np.repeat(volume.ravel(), prices.shape[-1])[order])
    known = np.interp(bands[:, 1] / 100, below / below[-1], prices.ravel()[order])
    low, high = prices.min(), prices.max()
    new_low = low if low < bands[0, 0] else low * bands[0, 0] / known[0]
    return np.interp(prices, [low, *known, high], [new_low, *bands[:, 0], max(high, bands[-1, 0])])


def _drinks_sold(region: Region, drinks_per_week: Floats) -> float:
    return float(drinks_per_week.sum() * WEEKS_PER_YEAR / region.sales.share_drunk)


def _duty(region: Region, beverage: str) -> float:
    basket, millilitres = region.basket, region.drinking.millilitres_per_drink
    if beverage in basket.duty_per_litre_of_alcohol:
        return duty_per_drink(basket.duty_per_litre_of_alcohol[beverage], millilitres)
    return duty_per_drink(basket.duty_per_litre[beverage], millilitres, basket.strength_percent[beverage])


def _cell_prices(region: Region, tables: RegionTables) -> Floats:
    """Equally likely prices in rising order [drinker group, wealth, slot]."""
    if tables.prices is None:
        # Draws vary this one key, which the fit does not use, so they can share one fit.
        paid = region.prices_paid.model_copy(update={"variance_between_people": 0})
        return _fitted_prices(paid)  # pyright: ignore[reportArgumentType]  # frozen, so hashable
    slots = np.empty((*_CELLS, _SLOTS))
    for group, wealth in np.ndindex(_CELLS):
        rows = _of_cell(tables.prices, group, wealth)
        if rows.empty:
            raise InputError(
                f"{tables.paths['prices']}: no price for {DRINKER_GROUPS[group + 1]} drinkers in "
                f"{QUINTILES[wealth]}. Add some, or leave drinker or wealth blank to stand for all."
            )
        slots[group, wealth] = _observed_prices(rows)
    return slots


@lru_cache(maxsize=4)
def _fitted_prices(paid: PricesPaid) -> Floats:
    """The lowest price plus a lognormal that has each cell's mean and its rise under the reference floor."""
    scores, slots = ndtri(_EDGES), np.empty((*_CELLS, _SLOTS))
    for group, wealth in np.ndindex(_CELLS):
        mean, rise = paid.mean[group][wealth], paid.rise_percent[group][wealth] / 100

        def prices(log_sd: float, mean: float = mean) -> Floats:
            return paid.lowest + (mean - paid.lowest) * np.diff(ndtr(scores - log_sd)) * _SLOTS

        def error(log_sd: float, floored_mean: float = mean * (1 + rise)) -> float:
            return np.maximum(prices(log_sd), paid.reference_floor).mean() - floored_mean

        if mean <= paid.lowest or (log_sd := root(error, 0, 5)) is None:
            raise InputError(
                f"prices_paid: no prices above R{paid.lowest:g} have a mean of R{mean:g} and rise {rise:.0%} under "
                f"the floor ({DRINKER_GROUPS[group + 1]}, {QUINTILES[wealth]}). Change mean and rise_percent together."
            )
        slots[group, wealth] = prices(log_sd)
    return slots


def _of_cell(observations: pd.DataFrame, group: int, wealth: int) -> pd.DataFrame:
    drinkers, quintiles = ["", DRINKER_GROUPS[group + 1]], ["", QUINTILES[wealth]]
    return observations.loc[observations["drinker"].isin(drinkers) & observations["wealth"].isin(quintiles)]


def _observed_prices(rows: pd.DataFrame) -> Floats:
    """The mean price within each equal slice of the drinks observed."""
    rows = rows.sort_values(["rand_per_drink", "drinks"])
    share = rows["drinks"].to_numpy() / rows["drinks"].to_numpy().sum()
    spend = np.cumsum(share * rows["rand_per_drink"].to_numpy())
    return np.diff(np.interp(_EDGES, np.append(0, np.cumsum(share)), np.append(0, spend))) * _SLOTS


def _use_observed_products(slots: Floats, products: list[tuple[str, str]], tables: RegionTables) -> None:
    """Where observations name a beverage or a channel, they replace that product's assumed prices."""
    assert tables.prices is not None
    named = tables.prices.loc[(tables.prices["channel"] != "") | (tables.prices["beverage"] != "")]
    beverages = sorted({beverage for _, beverage in products})
    for line, name in named.loc[~named["beverage"].isin(["", *beverages]), "beverage"].items():
        raise InputError(
            f"{tables.paths['prices']}, line {line}, beverage: {name!r} is unknown. {nearest(name, beverages)}"
        )
    for product, (channel, beverage) in enumerate(products):
        rows = named.loc[named["channel"].isin(["", channel]) & named["beverage"].isin(["", beverage])]
        for cell in np.ndindex(_CELLS):
            if not (own := _of_cell(rows, *cell)).empty:
                slots[(*cell, product)] = _observed_prices(own)


def _among_people(slots: Floats, region: Region) -> Floats:
    """Deal [..., product, slot] out to price levels, leaving the chosen share of the spread between people."""
    between = region.prices_paid.variance_between_people
    levels, purchases = (ndtri((np.arange(count) + 0.5) / count) for count in (PRICE_LEVELS, _PURCHASES))
    score = np.sqrt(between) * levels[:, None] + np.sqrt(1 - between + 1e-12) * purchases
    place: Ints = np.argsort(np.argsort(score, axis=None, kind="stable")).reshape(score.shape)
    return np.ascontiguousarray(slots[..., place].swapaxes(2, 3))
