"""The baseline population's relative risks, integrated over its records without any sampling."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..agents import people as usual_fields
from ..agents import response
from ..agents.blocks import KIND, START, STOP
from ..agents.census import COHORT, SEX, WEALTH, schedule_of_bands
from ..agents.compiled.arrays import Floats, Ints, Singles
from ..agents.compiled.lanes import LANES
from ..agents.nights.occasions import Occasions, usual_size
from ..agents.people import Profiles
from ..agents.risk import Curves, relative_risks
from ..scenarios.groups import DRINKER_GROUPS
from .profiles import jitter_grid

POINTS, POINTS_IN_A_DRAW = 8, 2
"""For each survey record."""


@dataclass(frozen=True)
class Exposure:
    """Points that stand for the people of each cell of sex, wealth and age band, one cell after another."""

    shape: tuple[int, ...]
    edges: Ints  # [cell + 1]
    share: Floats  # [point] of its cell
    usual: Singles  # [field, point]
    band_of_age: Ints

    def cells(self) -> list[tuple[tuple[int, ...], slice]]:
        spans = (slice(start, stop) for start, stop in pairwise(self.edges))
        return list(zip(np.ndindex(self.shape), spans, strict=True))

    def mean(self, values: Floats | Singles) -> Floats:
        """The mean of `values` [..., point] by [..., sex, wealth, age]."""
        sums = np.add.reduceat(self.share * values, self.edges[:-1], axis=-1)
        return sums.reshape(*values.shape[:-1], *self.shape).take(self.band_of_age, axis=-1)

    def highest(self, values: Singles) -> Singles:
        return np.maximum.reduceat(values, self.edges[:-1]).reshape(self.shape)[..., self.band_of_age]

    def risks(self, curves: Curves) -> Singles:
        """Relative risks [curve, point]."""
        blocks = np.zeros((len(self.edges) - 1, KIND + 1), np.int64)
        blocks[:, SEX], blocks[:, WEALTH], blocks[:, COHORT] = np.indices(self.shape).reshape(3, -1)
        blocks[:, START] = self.edges[:-1]
        blocks[:, STOP] = self.edges[1:]
        risks = np.empty((1, len(curves.form), len(self.share) + LANES), np.float32)
        relative_risks(curves, blocks, schedule_of_bands(self.shape[2], 1), self._behaviour[None], risks)
        return risks[0, :, :-LANES]

    @cached_property
    def occasions(self) -> Occasions:
        """Today they are of one size wherever they are, so where they are makes no difference to risk."""
        drinks, peak, size_over_peak = self.usual[
            [usual_fields.DRINKS, usual_fields.PEAK, usual_fields.SIZE_OVER_PEAK]
        ]
        size = usual_size(drinks, peak, size_over_peak)
        return Occasions(drinks / size, size)

    @cached_property
    def _behaviour(self) -> Singles:
        behaviour = np.zeros((response.FIELDS_WITH_NIGHTS, len(self.share) + LANES), np.float32)
        usual = self.usual[[usual_fields.DRINKS, usual_fields.PEAK, usual_fields.FORMER]]
        behaviour[[response.DRINKS, response.PEAK, response.FORMER], :-LANES] = usual
        behaviour[[response.OCCASIONS_HOME, response.SIZE_HOME], :-LANES] = self.occasions
        return behaviour

    def drinks_per_week(self, adults: Floats) -> tuple[Floats, float]:
        """The region's recorded drinks [drinker group, wealth], and all its drinks. `adults` is [sex, wealth, age]."""
        drinks = self.usual[usual_fields.DRINKS]
        group = self.usual[usual_fields.GROUP]
        recorded = drinks * (1 - self.usual[usual_fields.HOMEBREW_SHARE])
        by_group = [self.mean(recorded * (group == each)) * adults for each in range(1, len(DRINKER_GROUPS))]
        return np.sum(by_group, axis=(1, 3)), float((self.mean(drinks) * adults).sum())


def make_exposure(profiles: Profiles, points: int = POINTS) -> Exposure:
    first = profiles.edges[:-1]
    share = np.diff(profiles.rank_below, prepend=0)
    share[first] = profiles.rank_below[first]
    edges = profiles.edges * points
    usual = jitter_grid(profiles.records, points)
    return Exposure(
        profiles.cell.shape, edges, np.repeat(share / points, points), usual, profiles.band_of_age
    )
