"""The prices that people pay today, fitted to published means or taken from observations."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from ..agents.compiled.arrays import Floats, Ints, ratio
from ..agents.prices import Market, duty_per_drink
from ..scenarios.errors import InputError, nearest
from ..scenarios.groups import DRINKER_GROUPS, QUINTILES
from ..scenarios.region import WEEKS_PER_YEAR, PricesPaid, Region
from ..scenarios.region_tables.reading import RegionTables
from .baskets import as_observed, assumed_prices, beverage_shares, by_taste, shares_by_rank, with_market_bands
from .illicit import illicit_chance
from .solve import root

PRICE_LEVELS = 32
"""People differ by their price level, and each level has its own spread of purchases."""
_PURCHASES = 64
_SLOTS = PRICE_LEVELS * _PURCHASES
_EDGES = np.linspace(0, 1, _SLOTS + 1)
_CELLS = (len(DRINKER_GROUPS) - 1, len(QUINTILES))


def make_market(region: Region, tables: RegionTables, drinks_per_week: Floats) -> Market:
    """`drinks_per_week` [drinker group, wealth] is the region's recorded total."""
    basket = region.basket
    slots, order, shares, chance = _purchases_in_order(region, tables)
    place = _places(region)

    statutory = np.array([_duty(region, beverage) for beverage in basket.percent])
    illicit, taxed = None, shares.sum(axis=2)
    if region.nights and region.nights.illicit.share:
        illicit = illicit_chance(region.nights.illicit, slots, order, drinks_per_week)
        taxed = taxed * (1 - illicit[:, :, None])
    duty_by_cell = (taxed.mean(axis=-1) * statutory).sum(axis=-1)
    mean_duty = (duty_by_cell * drinks_per_week).sum() / drinks_per_week.sum()
    drinks_sold = drinks_per_week.sum() * WEEKS_PER_YEAR / region.sales.share_drunk
    excise = region.money.excise
    return Market(
        beverages=tuple(basket.percent),
        rand_per_drink=slots[..., place],
        product_chance=np.ascontiguousarray(np.moveaxis(chance[..., place], -2, 2)),
        channel_shares=_channel_shares(region),
        taste_shares=beverage_shares(basket),
        statutory_duty=statutory,
        collected_duty=statutory
        if excise is None
        else ratio(statutory, mean_duty, 1) * (excise / drinks_sold),
        vat=region.money.vat,
        own_prices=not region.assumptions.price,
        illicit_chance=None if illicit is None else illicit[..., place],
    )


class _InOrder(NamedTuple):
    """Purchases from cheapest to dearest, before they are shared among people."""

    prices: Floats  # [drinker group, wealth, slot]
    order: Ints  # of all those prices together
    shares: Floats  # [drinker group, wealth, channel, beverage, slot]
    chance: Floats  # the same for each taste, whose axis comes before the channel


_LATEST: list[tuple[object, RegionTables, _InOrder]] = []


def _purchases_in_order(region: Region, tables: RegionTables) -> _InOrder:
    """The latest are kept, because parameter draws seldom change them."""
    basket = region.basket
    key = (
        basket,
        region.prices_paid.model_copy(update={"variance_between_people": 0}),
        region.drinking.onsite_share,
    )
    for kept_key, kept_tables, kept in _LATEST[:]:
        if kept_tables is tables and kept_key == key:
            return kept
    slots = _cell_prices(region, tables)
    shares = _product_shares(
        region, tables, slots, np.outer(_channel_shares(region), beverage_shares(basket))
    )
    chance = np.array([[by_taste(basket, cell) for cell in group] for group in shares])
    made = _InOrder(slots, np.argsort(slots, axis=None, kind="stable"), shares, chance)
    _LATEST[:] = [(key, tables, made)]
    return made


def _channel_shares(region: Region) -> Floats:
    return np.array([region.drinking.onsite_share, 1 - region.drinking.onsite_share])


def _duty(region: Region, beverage: str) -> float:
    basket = region.basket
    millilitres = region.drinking.millilitres_per_drink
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
        mean = paid.mean[group][wealth]
        rise = paid.rise_percent[group][wealth] / 100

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
    drinkers = ["", DRINKER_GROUPS[group + 1]]
    quintiles = ["", QUINTILES[wealth]]
    return observations.loc[observations["drinker"].isin(drinkers) & observations["wealth"].isin(quintiles)]


def _observed_prices(rows: pd.DataFrame) -> Floats:
    return _slot_means(rows, rows["rand_per_drink"])


def _slot_means(rows: pd.DataFrame, values: "pd.Series") -> Floats:
    """The mean of the rows' `values` within each equal slice of the drinks observed, from cheapest to dearest."""
    rows = rows.sort_values(["rand_per_drink", "drinks", "channel", "beverage"])
    share = rows["drinks"].to_numpy() / rows["drinks"].to_numpy().sum()
    so_far = np.cumsum(share * values[rows.index].to_numpy())
    return np.diff(np.interp(_EDGES, np.append(0, np.cumsum(share)), np.append(0, so_far))) * _SLOTS


def _product_shares(region: Region, tables: RegionTables, slots: Floats, volume: Floats) -> Floats:
    """Each product's share of each slot [drinker group, wealth, channel, beverage, slot].

    Assumed prices only rank the products, the same in every cell. An observation that names its product is kept.
    """
    basket, observed = region.basket, tables.prices
    prices = with_market_bands(basket, assumed_prices(basket, slots.mean(axis=(0, 1)), volume))
    assumed = np.repeat(shares_by_rank(prices, volume, _PURCHASES), PRICE_LEVELS, axis=-1)
    if observed is None:
        return assumed[None, None]
    for line, name in observed.loc[~observed["beverage"].isin(["", *basket.percent]), "beverage"].items():
        hint = nearest(name, basket.percent)
        raise InputError(f"{tables.paths['prices']}, line {line}, beverage: {name!r} is unknown. {hint}")
    shares = np.empty((*_CELLS, *assumed.shape))
    for cell in np.ndindex(_CELLS):
        rows = _of_cell(observed, *cell)
        of_slots = {
            (channel, beverage): _slot_means(
                rows, (rows["channel"] == channel) & (rows["beverage"] == beverage)
            )
            for channel, beverage in sorted(set(zip(rows["channel"], rows["beverage"], strict=True)))
        }
        shares[cell] = as_observed(assumed, of_slots, basket)
    return shares


def _places(region: Region) -> Ints:
    """The slot of each [price level, purchase], leaving the chosen share of the spread between people."""
    between = region.prices_paid.variance_between_people
    levels, purchases = (ndtri((np.arange(count) + 0.5) / count) for count in (PRICE_LEVELS, _PURCHASES))
    score = np.sqrt(between) * levels[:, None] + np.sqrt(1 - between + 1e-12) * purchases
    return np.argsort(np.argsort(score, axis=None, kind="stable")).reshape(score.shape)
