"""Winners and losers: how the days of life gained and the monthly bill are spread over people."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from ....agents.compiled.arrays import Floats, Ints
from ...engine.grouping import NAMES
from ..expected_lives import GROUPINGS, Persons

DAYS_A_YEAR, MONTHS = 365.25, 12
TOP_TENTH, PAY_FOR_NOTHING = "share_of_gain_to_top_tenth", "share_who_pay_and_gain_nothing"
_AN_HOUR = 1 / 24
"""In days. Other people's drinking touches everybody a little, and less than this counts as nothing."""
_A_CENT = 0.01
_PERCENTILES = (10, 25, 50, 75, 90, 99)
_CROSSINGS = ((), ("wealth",), ("sex",), ("drinker",), ("wealth", "drinker"))
_MOST_SCALING = 4


def gains_table(persons: dict[str, Persons], totals: Floats | None) -> pd.DataFrame:
    """`totals` [scenario, 2] has the run's change in life years and in spending, which people's are scaled to."""
    rows = []
    for at, (scenario, own) in enumerate(persons.items()):
        years, spend = own.years_gained, own.extra_spend
        if totals is not None:
            years, spend = (
                _scaled(years, own.weight, totals[at, 0]),
                _scaled(spend, own.as_drinker, totals[at, 1]),
            )
        columns = np.array([own.weight, years * DAYS_A_YEAR, own.as_drinker, spend / MONTHS])
        for by, group, members in _groups(own):
            rows += [
                (scenario, by, group, name, value + 0.0) for name, value in _statistics(*columns[:, members])
            ]
    return pd.DataFrame(rows, columns=["scenario", "by", "group", "statistic", "value"])


def _scaled(values: Floats, weights: Floats, total: float) -> Floats:
    """Where gains and losses all but cancel, the factor would be mostly noise, and is not applied."""
    own = float(values @ weights)
    return values * (total / own) if own and 1 / _MOST_SCALING < total / own < _MOST_SCALING else values


def _groups(persons: Persons) -> Iterator[tuple[str, str, Ints]]:
    codes: dict[str, Ints] = dict(zip(GROUPINGS, persons.groups, strict=True))
    for crossing in _CROSSINGS:
        for names in product(*(NAMES[by] for by in crossing)):
            is_member = np.ones(len(persons.weight), bool)
            for by, name in zip(crossing, names, strict=True):
                is_member &= codes[by] == NAMES[by].index(name)
            if is_member.any():
                yield ",".join(crossing) or "all", ",".join(names) or "all", np.flatnonzero(is_member)


def _statistics(
    weight: Floats, days: Floats, as_drinker: Floats, bill: Floats
) -> Iterator[tuple[str, float]]:
    people, gains, loses = weight.sum(), days >= _AN_HOUR, days <= -_AN_HOUR
    yield "people", people
    yield from _spread("days_gained", days, weight)
    yield "share_who_gain", weight[gains].sum() / people
    yield "share_who_lose", weight[loses].sum() / people
    yield "share_untouched", weight[~(gains | loses)].sum() / people
    yield TOP_TENTH, _share_of_top_tenth(days, weight)
    yield "share_who_pay_more", as_drinker[bill >= _A_CENT].sum() / people
    yield PAY_FOR_NOTHING, as_drinker[(bill >= _A_CENT) & ~gains].sum() / people
    yield "drinkers", as_drinker.sum()
    if as_drinker.any():
        yield from _spread("monthly_bill", bill, as_drinker)


def _spread(name: str, values: Floats, weights: Floats) -> Iterator[tuple[str, float]]:
    yield f"mean_{name}", float(values @ weights / weights.sum())
    found = np.percentile(values, _PERCENTILES, weights=weights, method="inverted_cdf")
    yield from ((f"{name}_p{each}", value) for each, value in zip(_PERCENTILES, found, strict=True))


def _share_of_top_tenth(days: Floats, weight: Floats) -> float:
    """Of the net gain, or of the net loss if there is one."""
    if not (total := float(days @ weight)):
        return np.nan
    order = np.argsort(-days / total, kind="stable")
    people, so_far = (np.append(0, np.cumsum(each[order])) for each in (weight, days * weight))
    return float(np.interp(people[-1] / 10, people, so_far)) / total
