"""The share of those killed by an injury who had alcohol in their blood, and the level of risk that gives it."""

import numpy as np

from ..agents.compiled.arrays import Floats, ratio
from ..agents.nights.occasions import week_at_risk
from ..scenarios.region import Region
from .exposure import Exposure
from .solve import root

_HIGHEST_LEVEL = 100


def week_with_alcohol(region: Region, exposure: Exposure) -> Floats:
    """The share of the week [sex, wealth, age] until each occasion's dose has left the body."""
    assert region.nights
    hours_per_drink = region.drinking.grams_per_drink / np.array(region.nights.grams_cleared_per_hour)
    return np.array(
        [
            exposure.mean(week_at_risk(exposure.occasions, 0, hours))[sex]
            for sex, hours in enumerate(hours_per_drink)
        ]
    )


def share_with_alcohol(deaths: Floats, week: Floats, added_risk: Floats) -> float:
    """Each is [sex, wealth, age]. Some die by chance while not yet sober, and all of the added risk falls then."""
    return float(ratio((deaths * (week + added_risk) / (1 + added_risk)).sum(), deaths.sum()))


def fitted_level(share: float, deaths: Floats, week: Floats, added_risk: Floats) -> float:
    """The multiple of the added risk that gives this share, or 1 if none can."""
    level = root(
        lambda level: share_with_alcohol(deaths, week, level * added_risk) - share, 0, _HIGHEST_LEVEL
    )
    return 1.0 if level is None else level
