"""What alcohol causes in the first year, from the calibrated arrays. It needs no people, so every draw can have it."""

import numpy as np

from ...agents.compiled.arrays import Floats
from ...scenarios.groups import OLDEST_AGE
from ..engine.kernel.counting import Worth, value_year
from ..engine.kernel.layout import DEATHS, NEW_CASES, row_of
from ..engine.lives import row_count
from ..engine.others_drinking import others_factors
from ..engine.set_up import Setup
from .measures import BY_NAME, Totals

ATTRIBUTED = ("deaths", "dalys")


def attributable(setup: Setup) -> Floats:
    """The `ATTRIBUTED` measures [measure, condition]: today's, less those at a lifelong abstainer's risk.

    It leaves out that one person's risks go together, which `lastround burden` takes in.
    """
    cases, deaths, left = setup.harms
    if setup.drunken_hours is not None:
        today = setup.drunken_hours[0, 0]
        left = left * np.moveaxis(others_factors(setup.region, today, 0 * today), -1, 0)[..., None]
    # Those whom one cause no longer kills are there for the next to strike.
    hazard = left * deaths / (1 - np.cumsum(deaths, axis=0) + deaths)
    deaths_if_never = -np.diff(np.cumprod(1 - hazard, axis=0), axis=0, prepend=1)

    valuation, conditions = setup.model.valuation, np.arange(len(deaths))
    rows = np.zeros((row_count(setup), len(setup.adults), OLDEST_AGE + 1))
    for row, caused in ((NEW_CASES, cases * (1 - left)), (DEATHS, deaths - deaths_if_never)):
        rows[row_of(conditions, row)] = np.einsum("cswa,swa->csa", caused, setup.adults)
    worth = Worth(valuation.years_left, 0, np.zeros(len(deaths)), valuation.disability_per_death.T[..., None])
    value_year(rows, np.zeros(len(deaths), bool), valuation.has_cases, worth)
    totals = rows.sum(axis=(1, 2))
    is_health = [each.domain == "health" for each in setup.conditions.values()]
    return is_health * np.array(
        [
            [BY_NAME[name].value(Totals(setup, totals, np.ones(1), each)) for each in conditions.tolist()]
            for name in ATTRIBUTED
        ]
    )
