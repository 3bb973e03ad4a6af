"""How a policy's first year differs from person to person."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ....agents import people as usual_fields
from ....agents import response
from ....agents.census import WEALTH, schedule_until
from ....agents.compiled.arrays import Floats, ratio
from ....agents.compiled.buffers import Buffer
from ....scenarios.region import WEEKS_PER_YEAR
from ...engine.grouping import HEAVIEST_TENTH
from ...engine.lives import Lives, chunk_size
from ...engine.sample import Sample
from ...engine.set_up import Setup
from ...engine.stepping.batches import year_by_year
from ..measures import yearly_rand
from ..task_sums import Sums
from .changes import Axes

MOST_PEOPLE = 100_000
"""A larger run's spread is read from a sample of this size, because percentiles do not add up."""
_PERCENTILES = (1, 5, 10, 25, 50, 75, 90, 95, 99)


@dataclass(frozen=True)
class FirstYear:
    """The adults of a policy's first year. `weight` is their chance of being alive."""

    weight: Floats
    baseline: Floats  # [field, person]
    policy: Floats
    shopper: Floats  # [drinker group less 1, wealth and shopper, person]


def first_years(setup: Setup, seed: int) -> dict[int, FirstYear]:
    """By the position of each policy's arm."""
    id_step = max(setup.agents / MOST_PEOPLE, 1)
    schedule = schedule_until(setup.model.schedule, max(arm.levers.first_year for arm in setup.arms))
    setup = replace(
        setup, agents=min(setup.agents, MOST_PEOPLE), model=setup.model._replace(schedule=schedule)
    )
    parts: dict[int, list[tuple[Floats, ...]]] = {index: [] for index in setup.policies}
    indices = sorted(parts, key=lambda index: setup.arms[index].levers.first_year)
    sample, buffer = Sample.of(setup, seed), Buffer()
    for first in range(0, len(indices), 8):
        batch = indices[first : first + 8]
        arms = sorted({0, *batch})
        for chunk in sample.chunks(chunk_size(setup, len(arms))):
            with year_by_year(chunk, arms, buffer, id_step) as years:
                lived = 0
                for index in batch:
                    for year in range(lived, setup.arms[index].levers.first_year):
                        years.live(year)
                    lived = setup.arms[index].levers.first_year
                    years.decide(lived)
                    parts[index].append(_snapshot(years.lives, index))
    return {
        index: FirstYear(*(np.concatenate(each, axis=-1) for each in zip(*chunks, strict=True)))
        for index, chunks in parts.items()
    }


def spread_table(setup: Setup, years: dict[int, FirstYear], axes: Axes, sums: Sums) -> pd.DataFrame:
    rows, change = [], sums.change[:, :, -1, sums.deaths]
    for scenario, (name, year) in enumerate(zip(axes.scenarios, years.values(), strict=True)):
        changes = {
            "change_in_drinks": (year.policy - year.baseline)[response.DRINKS] * WEEKS_PER_YEAR,
            "change_in_spend": yearly_rand((year.policy - year.baseline)[response.SPEND], setup.region),
        }
        untouched = (changes["change_in_drinks"] == 0) & (changes["change_in_spend"] == 0)
        drinkers = year.weight * (year.baseline[response.DRINKS] > 0)
        heaviest = change[scenario, axes.grouping.labels.index(HEAVIEST_TENTH)]
        shares = {
            "share_of_adults_untouched": ratio((year.weight * untouched).sum(), year.weight.sum(), np.nan),
            "share_of_drinkers_untouched": ratio((drinkers * untouched).sum(), drinkers.sum(), np.nan),
            "share_of_gain_to_heaviest_tenth": ratio(heaviest, change[scenario, 0], np.nan),
        }
        rows += [(name, statistic, np.nan, float(value) + 0.0) for statistic, value in shares.items()]
        if not drinkers.any():
            continue
        for statistic, values in changes.items():
            at = np.percentile(values, _PERCENTILES, weights=drinkers, method="inverted_cdf")
            rows += [
                (name, statistic, percentile, value + 0.0)
                for percentile, value in zip(_PERCENTILES, at, strict=True)
            ]
    return pd.DataFrame(rows, columns=["scenario", "statistic", "percentile", "value"])


def _snapshot(lives: Lives, index: int) -> tuple[Floats, ...]:
    arm = lives.setup.arms[index]
    year = arm.levers.first_year
    weight = lives.alive_as_year_begins(year)
    baseline, policy = (
        lives.in_year(lives.state.behaviour[lives.arms.index(each)], year)[: response.SUMMED_FIELDS]
        for each in (0, index)
    )
    group = np.maximum(lives.in_year(lives.people.usual, year)[usual_fields.GROUP] - 1, 0)
    shopper = np.array([group, lives.block_of[:, WEALTH], lives.people.shopper[lives.places]], np.int16)
    return tuple(each[..., weight > 0] for each in (weight, baseline, policy, shopper))  # type: ignore[return-value]
