"""A policy's first links, year by year: whom it reaches, how their drinking moves, and how their risks move."""

from dataclasses import dataclass, replace

import numpy as np

from ....agents import people as usual_fields
from ....agents import response
from ....agents.census import COHORT, WEALTH
from ....agents.compiled.arrays import Floats, Ints, Singles, ratio
from ....agents.compiled.buffers import Buffer
from ....scenarios.groups import DRINKER_GROUPS, QUINTILES
from ...engine.kernel.layout import ADULTS
from ...engine.lives import begin_lives
from ...engine.sample import Sample
from ...engine.set_up import Setup
from ..measures import measure_values, yearly_rand

REACHED, UNTOUCHED, ABSTAINING = range(3)
SAMPLE = 30_000


@dataclass(frozen=True)
class Ripple:
    """Drinking is that of the same people in both arms: those who are alive without the policy."""

    adults: Floats  # [year, wealth, reached, untouched or abstaining]
    drinkers: Floats  # [year, drinker group that year]
    drinks: Floats  # [year, arm, drinker group] a week
    spend: Floats  # [year, arm, drinker group] rand a year
    risk_change: dict[str, Floats]
    """For each group of conditions, the relative change in its death rate [year]."""


def ripple(setup: Setup, seed: int, buffer: Buffer) -> Ripple:
    """For the setup's one policy, from a sample by the expected method."""
    setup = replace(setup, agents=SAMPLE, model=setup.model._replace(sampled=False))
    lives = begin_lives(Sample.of_draw(setup, seed), [0, 1], buffer=buffer)
    people, weights = lives.people, lives.weights
    schedule, places, cohort = setup.model.schedule, lives.places, lives.block_of[:, COHORT]
    one_slot = np.zeros((len(weights), 1), np.int64)
    by_year, totals = [], []
    for year in range(setup.years):
        alive = lives.alive_as_year_begins(year)
        period = schedule.period[cohort, year]
        drinks, spend = (
            lives.state.behaviour[:, period, each, places] for each in (response.DRINKS, response.SPEND)
        )
        drinks, spend = (np.where(lives.in_every_arm, each, 0) for each in (drinks, spend))
        group = people.usual[period, usual_fields.GROUP, places].astype(int)
        by_year.append(
            _sums(alive * weights[lives.block_number], lives.block_of[:, WEALTH], group, drinks, spend)
        )
        totals.append(lives.new_totals(1, 1))
        lives.advance(year, one_slot, totals[-1])
    rows = np.concatenate(totals, axis=2)[0].transpose(2, 0, 1)
    rates = {
        group: ratio(deaths, rows[ADULTS])
        for (measure, group), deaths in measure_values(setup, rows).items()
        if measure == "deaths_by_group"
    }
    adults, drinkers, drinks, spend = map(np.array, zip(*by_year, strict=True))
    changes = {group: ratio(under - without, without) for group, (without, under) in rates.items()}
    return Ripple(adults, drinkers, drinks, yearly_rand(spend, setup.region), changes)


def _sums(
    weight: Floats, wealth: Ints, group: Ints, drinks: Singles, spend: Singles
) -> tuple[np.ndarray, ...]:
    """One year of `Ripple`'s first four, from each person's drinks and spending [arm, person]."""
    is_reached = (drinks[0] != drinks[1]) | (spend[0] != spend[1])
    reach = np.where(drinks[0] == 0, ABSTAINING, np.where(is_reached, REACHED, UNTOUCHED))
    adults = np.bincount(3 * wealth + reach, weight, 3 * len(QUINTILES)).reshape(-1, 3)

    def by_group(values: Singles) -> Floats:
        return np.array([np.bincount(group, weight * arm, len(DRINKER_GROUPS)) for arm in values], float)

    return adults, np.bincount(group, weight, len(DRINKER_GROUPS)), by_group(drinks), by_group(spend)
