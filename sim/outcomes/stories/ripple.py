"""A policy's first links, year by year: whom it reaches, how drinking and risks move, and who gains and pays."""

from dataclasses import dataclass, replace

import numpy as np

from ....agents import people as usual_fields
from ....agents import response
from ....agents.census import COHORT, WEALTH
from ....agents.compiled.arrays import Floats, Ints, Singles, ratio
from ....agents.compiled.buffers import Buffer
from ....scenarios.groups import DRINKER_GROUPS, QUINTILES
from ...engine.grouping import Grouping
from ...engine.lives import begin_lives
from ...engine.sample import Sample
from ...engine.set_up import Setup
from ..measures import measure_keys, yearly_rand
from ..tally import tally

REACHED, UNTOUCHED, ABSTAINING = range(3)
SAMPLE = 60_000


@dataclass(frozen=True)
class Ripple:
    """Drinking is that of the same people in both arms: those who are alive without the policy."""

    adults: Floats  # [year, wealth, reached, untouched or abstaining]
    drinkers: Floats  # [year, drinker group that year]
    drinks: Floats  # [year, arm, drinker group] a week
    spend: Floats  # [year, arm, drinker group] rand a year
    spend_by_wealth: Floats  # [year, arm, wealth] rand a year
    risk_change: dict[str, Floats]
    """For each group of conditions, the relative change in its death rate [year]."""
    deaths_averted: Floats  # [year, wealth]
    years_lived: Floats  # [year, wealth] without the policy


def ripple(setup: Setup, seed: int, buffer: Buffer) -> Ripple:
    """For the setup's one policy, from a sample by the expected method."""
    setup = replace(setup, agents=SAMPLE, model=setup.model._replace(sampled=False))
    lives = begin_lives(Sample.of_draw(setup, seed, narrow=True), [0, 1], buffer=buffer)
    people, weights = lives.people, lives.weights
    schedule, places, cohort = setup.model.schedule, lives.places, lives.block_of[:, COHORT]
    grouping = Grouping.of(())
    slots = grouping.slots(people.blocks, setup.census.start_age)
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
        totals.append(lives.new_totals(len(grouping.labels), 1))
        lives.advance(year, slots, totals[-1])
    adults, drinkers, drinks, spend, spend_by_wealth = map(np.array, zip(*by_year, strict=True))
    done = tally(setup, grouping, np.concatenate(totals, axis=2))
    without, under = (
        dict(zip(measure_keys(setup), arm[0, :, :-1].T, strict=True)) for arm in (done.baseline, done.policy)
    )  # Each measure [year, group], with everybody first.
    risk_change = {}
    for group in setup.region.groups:
        old, new = (
            ratio(arm["deaths_by_group", group], arm["adults", "all"])[:, 0] for arm in (without, under)
        )
        risk_change[group] = ratio(new - old, old)

    def by_wealth(arm: dict[tuple[str, str], Floats], measure: str) -> Floats:
        return arm[measure, "all"][:, grouping.positions("wealth")]

    return Ripple(
        adults,
        drinkers,
        drinks,
        yearly_rand(spend, setup.region),
        yearly_rand(spend_by_wealth, setup.region),
        risk_change,
        deaths_averted=by_wealth(without, "deaths") - by_wealth(under, "deaths"),
        years_lived=by_wealth(without, "life_years"),
    )


def _sums(
    weight: Floats, wealth: Ints, group: Ints, drinks: Singles, spend: Singles
) -> tuple[np.ndarray, ...]:
    """One year of `Ripple`'s first five, from each person's drinks and spending [arm, person]."""
    is_reached = (drinks[0] != drinks[1]) | (spend[0] != spend[1])
    reach = np.where(drinks[0] == 0, ABSTAINING, np.where(is_reached, REACHED, UNTOUCHED))
    adults = np.bincount(3 * wealth + reach, weight, 3 * len(QUINTILES)).reshape(-1, 3)

    def by(codes: Ints, names: tuple[str, ...], values: Singles) -> Floats:
        return np.array([np.bincount(codes, weight * arm, len(names)) for arm in values], float)

    drinkers = np.bincount(group, weight, len(DRINKER_GROUPS))
    by_group = (by(group, DRINKER_GROUPS, each) for each in (drinks, spend))
    return adults, drinkers, *by_group, by(wealth, QUINTILES, spend)
