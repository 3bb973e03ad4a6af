"""Who gains and who pays, by wealth. People are ranked on the baseline, from poorest to richest."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....agents.compiled.arrays import Floats, ratio
from ....scenarios.groups import ADULT_AGE, QUINTILES
from ....scenarios.region import Income
from ...engine.random_streams import summary_generator
from ..periods import FROM_START
from ..task_sums import Sums
from .changes import PER_PERSON_YEARS, PERCENTILES, Axes

_GAINS = {"deaths": "deaths_averted", "years_of_life_lost": "years_of_life_saved", "dalys": "dalys_averted"}
OF_INCOME, PER_DRINKER, OF_DRINKERS_INCOME = "percent_of_income", "per_drinker", "percent_of_drinkers_income"
SPEND_TODAY = "spend_today"
_SAMPLES = 4000
COLUMNS = ["scenario", "measure", "statistic", "group", "value", "low", "high"]


def slope_index(rates: Floats, people: Floats) -> Floats:
    """The richest person's rate less the poorest's, on the line fitted through `rates` [..., group] by rank.

    Negative when the poor gain more.
    """
    share, rank = _shares_and_ranks(people)
    return (share * rank * rates).sum(axis=-1) / (share * rank**2).sum()


def concentration_index(rates: Floats, people: Floats) -> Floats:
    """Twice the covariance of rate and rank, over the mean rate: -1 if the very poorest have it all."""
    share, rank = _shares_and_ranks(people)
    return ratio(2 * (share * rank * rates).sum(axis=-1), (share * rates).sum(axis=-1), np.nan)


def income_per_adult(income: Income | None, people: Floats) -> Floats | None:
    """Each quintile's income for each of its adults. Every quintile is given the region's share of children."""
    return None if income is None else np.array(income.by_wealth) * people.sum() / people[:, ADULT_AGE:].sum()


class Means(NamedTuple):
    """What spending is set against, in each quintile."""

    income: Floats  # [central and then any draws, quintile] for each adult
    share_who_drink: Floats


def equity_table(axes: Axes, sums: Sums, seed: int, means: Means | None) -> pd.DataFrame:
    """Intervals come from the parameter draws or else, as quintiles share no people, from their own noise."""
    quintiles, rows = axes.grouping.positions("wealth"), []
    baseline, change, se = (each[:, quintiles, -1] for each in (sums.baseline, sums.change, sums.se))
    from_start = axes.from_start(sums.baseline)
    scores = summary_generator(seed).standard_normal((_SAMPLES, len(QUINTILES)))
    for scenario, name in enumerate(axes.scenarios):

        def estimates(measure: str, scenario: int = scenario) -> Floats:
            """The change [estimate and then its samples, quintile]."""
            at = axes.measures.index((measure, "all"))
            noisy = change[scenario, :, at] + scores * se[scenario, :, at]
            drawn = [draw[scenario, quintiles, at] for draw in sums.draws]
            return np.vstack([change[scenario, :, at], drawn or noisy])

        lived, adults = (
            baseline[scenario, :, axes.measures.index((each, "all"))] for each in ("life_years", "adults")
        )
        lived_from_start = from_start[scenario, quintiles, axes.measures.index(("life_years", "all"))]
        for measure, gain in _GAINS.items():
            gains = 0.0 - estimates(measure)
            rows += [(name, gain, *row) for row in _gain_rows(gains, lived, has_draws=bool(sums.draws))]
            rows += [(name, gain, *row) for row in _rows_from_start(gains, lived_from_start)]
        spend = {"count": estimates("spend"), "per_adult": ratio(estimates("spend"), adults, np.nan)}
        by_measure = {"extra_spend": spend}
        if means:
            today = ratio(baseline[scenario, :, axes.measures.index(("spend", "all"))], adults, np.nan)
            by_measure[SPEND_TODAY] = {"per_adult": np.broadcast_to(today, spend["per_adult"].shape)}
            for own in by_measure.values():
                own[OF_INCOME] = 100 * own["per_adult"] / means.income
                own[PER_DRINKER] = ratio(own["per_adult"], means.share_who_drink, np.nan)
                own[OF_DRINKERS_INCOME] = 100 * own[PER_DRINKER] / means.income
        for measure, own in by_measure.items():
            rows += [(name, measure, *row) for each in own.items() for row in _by_quintile(*each)]
    return pd.DataFrame(rows, columns=COLUMNS)


def _gain_rows(
    gain: Floats, lived: Floats, has_draws: bool
) -> Iterator[tuple[str, str, float, float, float]]:
    rates = ratio(gain, lived) * PER_PERSON_YEARS
    yield from _by_quintile("count", gain)
    yield from _by_quintile("per_100000", np.where(lived > 0, rates, np.nan))
    yield from _by_quintile("share", ratio(gain, gain.sum(axis=1, keepdims=True), np.nan))
    if np.count_nonzero(lived) > 1:
        slope = slope_index(rates, lived)
        yield "slope_index", "all", *_with_interval(slope)
        yield "concentration_index", "all", *_with_interval(concentration_index(rates, lived))
        # Simulation noise alone would make any leaning look certain. With no gain there is nothing to share.
        pro_poor = float(np.mean(slope[1:] < 0)) if has_draws and np.ptp(slope) > 0 else np.nan
        yield "probability_pro_poor", "all", pro_poor, np.nan, np.nan


def _rows_from_start(gain: Floats, lived: Floats) -> Iterator[tuple[str, str, float, float, float]]:
    """The statistics that years before a policy's start would dilute."""
    rates = ratio(gain, lived) * PER_PERSON_YEARS
    yield from _by_quintile(f"per_100000{FROM_START}", np.where(lived > 0, rates, np.nan))
    if np.count_nonzero(lived) > 1:
        yield f"slope_index{FROM_START}", "all", *_with_interval(slope_index(rates, lived))


def _by_quintile(statistic: str, values: Floats) -> Iterator[tuple[str, str, float, float, float]]:
    for quintile, each in zip(QUINTILES, values.T, strict=True):
        yield statistic, quintile, *_with_interval(each)


def _with_interval(estimates: Floats) -> tuple[float, float, float]:
    samples = estimates[1:][~np.isnan(estimates[1:])]
    low, high = np.percentile(samples, PERCENTILES) if len(samples) else (np.nan, np.nan)
    return float(estimates[0]) + 0.0, float(low) + 0.0, float(high) + 0.0


def _shares_and_ranks(people: Floats) -> tuple[Floats, Floats]:
    """Each group's share, and the rank of its middle person less the mean rank of a half."""
    share = people / people.sum()
    return share, np.cumsum(share) - share / 2 - 0.5
