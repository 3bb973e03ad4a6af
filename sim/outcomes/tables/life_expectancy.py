"""Years left at 15, by wealth and sex, and how equally they are shared.

The baseline is the first year's life table, as it is calibrated for each quintile. A policy scales its chance of death
at each age by the mean change in the years from its start.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ....agents.compiled.arrays import Floats, ratio
from ....scenarios.groups import ADULT_AGE, QUINTILES, SEXES
from ...engine.set_up import Setup
from ..expected_lives import ByAge
from .changes import PERCENTILES

GAP, EQUIVALENT = "gap", "aversion"
"""Values of `by`. The groups of the second are degrees of aversion to inequality."""
AVERSIONS = (0, 1, 2, 5, 10.95, 14.7, 25)
"""10.95 was found in England and 14.7 in Uganda. No figure was found for South Africa."""
COLUMNS = ["scenario", "by", "group", "baseline", "policy", "change", "low", "high"]


def equivalent_years(years: Floats, shares: Floats, aversion: float) -> Floats:
    """Atkinson's equally distributed equivalent of `years` [..., group]: as good, if everybody had it."""
    if aversion == 1:
        return np.exp((shares * np.log(years)).sum(axis=-1))
    return (shares * years ** (1 - aversion)).sum(axis=-1) ** (1 / (1 - aversion))


def life_expectancy_table(setup: Setup, by_age: dict[str, ByAge], years_lost: Floats | None) -> pd.DataFrame:
    """Each quintile's change is scaled to the run's in `years_lost` [mean and then any draws, scenario, quintile]."""
    surviving = (1 - setup.harms.deaths.sum(axis=0)) * (1 - setup.model.rates.other_death[:, None])
    baseline, rows = _years_left(1 - surviving), []
    for at, (scenario, own) in enumerate(by_age.items()):
        change = (_years_left((1 - surviving) * _times_as_likely(own)) - baseline)[None]
        if years_lost is not None:
            in_sample = (own.years_lost[1] - own.years_lost[0]).sum(axis=(0, 2))
            change = change * ratio(years_lost[:, at], in_sample)[:, None]
        for by, group, years in _summaries(baseline + np.concatenate([0 * change[:1], change]), setup.adults):
            without, under, *drawn = years
            ends = np.percentile(np.array(drawn) - without, PERCENTILES) if drawn else (np.nan, np.nan)
            rows.append((scenario, by, group, without, under, under - without, *ends))
    return pd.DataFrame(rows, columns=COLUMNS)


def _years_left(dies: Floats) -> Floats:
    """On the fifteenth birthday, from the chance of death [..., age]."""
    return 0.5 + np.cumprod(1 - np.minimum(dies[..., ADULT_AGE:], 1), axis=-1).sum(axis=-1)


def _times_as_likely(own: ByAge) -> Floats:
    """Death under a policy against without it [sex, wealth, age]. Ages that the sample lacks are filled in."""
    without, under = ratio(own.deaths, own.adults)
    times = np.ones(without.shape)
    for cell in np.ndindex(without.shape[:2]):
        if len(ages := np.flatnonzero(without[cell])):
            times[cell] = np.interp(
                np.arange(without.shape[2]), ages, under[cell][ages] / without[cell][ages]
            )
    return times


def _summaries(years: Floats, adults: Floats) -> Iterator[tuple[str, str, Floats]]:
    """Of `years` [estimate, sex, wealth]. A group with no adults is left out."""
    people = adults.sum(axis=2)
    share = people / people.sum()
    quintiles = np.flatnonzero(share.sum(axis=0))
    by_wealth = ratio((years * share).sum(axis=1), share.sum(axis=0))[:, quintiles]
    yield "all", "all", (years * share).sum(axis=(1, 2))
    yield from (("wealth", QUINTILES[each], own) for each, own in zip(quintiles, by_wealth.T, strict=True))
    for sex in np.flatnonzero(share.sum(axis=1)):
        yield "sex", SEXES[sex], (years[:, sex] * share[sex]).sum(axis=1) / share[sex].sum()
    for wealth, sex in np.argwhere(share.T):
        yield "wealth,sex", f"{QUINTILES[wealth]},{SEXES[sex]}", years[:, sex, wealth]
    yield (
        GAP,
        f"{QUINTILES[quintiles[-1]]} less {QUINTILES[quintiles[0]]}",
        by_wealth[:, -1] - by_wealth[:, 0],
    )
    for aversion in AVERSIONS:
        yield EQUIVALENT, f"{aversion:g}", equivalent_years(by_wealth, share.sum(axis=0)[quintiles], aversion)
