"""One task's part of each policy's ledger: changes over the whole run, all discounted at the rate for costs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...agents.compiled.arrays import Floats, ratio
from ...agents.lever_settings import BOUGHT, OFFER_FIELDS, PRICE, LeverSettings
from ...calibration.market import PRICE_LEVELS
from ..engine.set_up import Arm, Setup
from .measures import MeasureKey
from .periods import discount_factors


class Ledger(NamedTuple):
    """The first three are transfers, and balance. Each entry is a number, or an array of them."""

    drinkers_pay: Floats
    sellers_gain: Floats
    treasury_gain: Floats
    surplus_lost: Floats
    """By drinkers, where prices change: what they pay extra for what they still buy, and `enjoyment_lost`."""
    enjoyment_lost: Floats
    """What the drinks that they give up were worth to them, beyond the old price. Nobody gains it."""
    hospital_savings: Floats
    dalys_averted: Floats
    deaths_averted: Floats


def ledger_of(setup: Setup, keys: Sequence[MeasureKey], baseline: Floats, policy: Floats) -> Floats:
    """The entries of `Ledger` [entry, scenario], from everybody's measures [scenario, year, measure]."""
    discount = discount_factors(setup.region.discounting.costs, setup.years)

    def change(measure: str) -> Floats:
        return (policy - baseline)[..., keys.index((measure, "all"))]

    shares = np.stack([_shares_of_spending_lost(setup, arm) for arm in setup.arms[1:]], axis=1)
    surplus, enjoyment = (shares * baseline[..., keys.index(("spend", "all"))]) @ discount
    return np.array(
        Ledger(
            drinkers_pay=change("spend") @ discount,
            sellers_gain=change("retail_revenue") @ discount,
            treasury_gain=(change("vat") + change("excise")) @ discount,
            surplus_lost=surplus,
            enjoyment_lost=enjoyment,
            hospital_savings=-change("hospital_cost").sum(axis=-1),  # That measure is already discounted.
            dalys_averted=-change("dalys") @ discount,
            deaths_averted=-change("deaths") @ discount,
        )
    )


def surplus_lost(price_ratio: Floats, bought: Floats, is_linear: bool = False) -> Floats:
    """The area under demand between the old price and the new, as a share of the old spending.

    At a constant elasticity e that is (ratio^(1+e) - 1) / (1+e), with e the one at which this share is still `bought`.
    """
    if is_linear:
        return (price_ratio - 1) * (1 + bought) / 2
    spent = np.maximum(price_ratio * bought, 1e-30)
    return np.log(price_ratio) * ratio(spent - 1, np.log(spent), 1)


def _shares_of_spending_lost(setup: Setup, arm: Arm) -> Floats:
    """`surplus_lost` and `enjoyment_lost` [2, year], over spending without the policy. It needs only the shoppers."""
    shares = np.zeros((2, setup.years))
    for stage, levers in zip(arm.policy.stages if arm.policy else (), arm.stages, strict=False):
        if stage.changes_prices:
            years = np.arange(levers.first_year, min(levers.last_year + 1, setup.years))
            by_year = _lost_in_stage(setup, levers, stage.response(not setup.market.own_prices) == "linear")
            shares[:, years] = by_year[:, np.minimum(years - levers.first_year, len(levers.offers) - 1)]
    return shares


def _lost_in_stage(setup: Setup, levers: LeverSettings, is_linear: bool) -> Floats:
    market = setup.market
    old, new, bought = (
        offers[..., [field, OFFER_FIELDS + field]].astype(float)  # [year, wealth, group, shopper, channel]
        for offers, field in (
            (setup.arms[0].levers.offers, PRICE),
            (levers.offers, PRICE),
            (levers.offers, BOUGHT),
        )
    )
    drinks = setup.recorded_drinks.T[..., None] * np.tile(market.taste_shares, PRICE_LEVELS)
    spending = drinks[..., None] * market.channel_shares * old
    price_ratio = np.maximum(ratio(new, old, 1), 1e-9)
    lost = surplus_lost(price_ratio, bought, is_linear)
    return (np.array([lost, lost - (price_ratio - 1) * bought]) * spending).sum(
        axis=(2, 3, 4, 5)
    ) / spending.sum()
