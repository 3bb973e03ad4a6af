"""What each person can expect from a policy, with luck taken out: a weighted sample, at the central values."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...agents import response
from ...agents.census import COHORT, SEX, WEALTH
from ...agents.compiled.arrays import Floats, Ints
from ...agents.compiled.buffers import Buffer
from ...agents.people import GROUP
from ...scenarios.groups import OLDEST_AGE
from ..engine import draw_sample
from ..engine.grouping import group_codes
from ..engine.kernel.layout import ADULTS, ALL_DEATHS, YEARS_LOST, row_of
from ..engine.lives import Lives, chunk_size
from ..engine.sample import Sample
from ..engine.set_up import Setup
from ..engine.stepping.batches import YearByYear, year_by_year
from ..engine.stepping.own_rule import has_yearly_step
from ..engine.study import Study
from .measures import yearly_rand

GROUPINGS = ("wealth", "sex", "drinker")
PEOPLE = 30_000
_FEWEST_UNDER_A_RULE, _POLICIES_AT_ONCE = 1000, 4


class Persons(NamedTuple):
    """One policy's effect on each person of the sample. The last axis is the person."""

    weight: Floats  # the residents for whom they stand
    groups: Ints  # their position in each of the `GROUPINGS`, as its last stage starts or they turn 15
    years_gained: Floats  # within the run
    as_drinker: Floats  # their weight times their chance of being alive and drinking then
    extra_spend: Floats  # rand in that year


class ByAge(NamedTuple):
    """The years from a policy's start, added up [without it and under it, sex, wealth, age]."""

    adults: Floats
    deaths: Floats
    years_lost: Floats  # to the modelled conditions


class ExpectedLives(NamedTuple):
    persons: Persons
    by_age: ByAge


def why_no_expected_lives(study: Study) -> str:
    """Or nothing, if they can be had."""
    if study.settings.method == "cohort":
        return "the cohort method has no individuals"
    if study.rule and study.settings.method == "sampled":
        return "a rule under the sampled method may react to luck. Use the expected method"
    if study.rule and has_yearly_step(study.rule.drinker):
        return "the rule has a step, which a further sample would take again"
    return ""


def expected_lives(setup: Setup, seed: int) -> list[ExpectedLives]:
    """One for each policy."""
    size = min(max(setup.agents, _FEWEST_UNDER_A_RULE), PEOPLE) if setup.rule else PEOPLE
    id_step = max(setup.agents / size, 1)
    setup = replace(setup, agents=size, model=setup.model._replace(sampled=False))
    if draw_sample.suits(size, setup.census):
        sample, scale = Sample.of_draw(setup, seed, narrow=True), 1.0
    else:
        sample, scale = Sample.of(setup, seed, halves=1), setup.people_per_agent
    found, buffer, policies = [], Buffer(), [*setup.policies]
    for first in range(0, len(policies), _POLICIES_AT_ONCE):
        arms, chunks = [0, *policies[first : first + _POLICIES_AT_ONCE]], []
        for chunk in sample.chunks(chunk_size(setup, len(arms))):
            with year_by_year(chunk, arms, buffer, id_step, keep_events=bool(setup.rule)) as years:
                chunks.append(_lived(years, scale))
        for parts in zip(*chunks, strict=True):
            persons = (
                np.concatenate(each, axis=-1) for each in zip(*(part.persons for part in parts), strict=True)
            )
            found.append(
                ExpectedLives(Persons(*persons), ByAge(*np.sum([part.by_age for part in parts], axis=0)))
            )
    return found


def _lived(years: YearByYear, scale: float) -> list[ExpectedLives]:
    lives = years.lives
    setup, alive = lives.setup, lives.state.alive
    starts = [setup.arms[arm].levers.first_year for arm in lives.arms[1:]]
    last_stages = [setup.arms[arm].stages[-1].first_year for arm in lives.arms[1:]]
    cells, slots = np.unique(lives.people.blocks[:, [COHORT, SEX, WEALTH]], axis=0, return_inverse=True)
    years_lost = [row_of(condition, YEARS_LOST) for condition in range(len(setup.conditions))]
    by_age = np.zeros((len(starts), *setup.adults.shape, 2, len(ByAge._fields)))
    gained, alive_at_start = np.zeros((len(starts), len(lives.places))), {}
    for year in range(setup.years):
        if year in last_stages:
            alive_at_start[year] = lives.alive_as_year_begins(year)
        totals = scale * years.live(year, slots.reshape(-1, 1), len(cells))
        # Whoever dies has lived half of that year.
        gained += (alive[1:, lives.places] - alive[0, lives.places]) * (0.5 if year == setup.years - 1 else 1)
        rows = np.stack(
            [totals[..., ADULTS], totals[..., ALL_DEATHS], totals[..., years_lost].sum(axis=-1)], axis=-1
        )
        age = np.clip(setup.census.start_age[cells[:, 0]] + year, 0, OLDEST_AGE)
        for at, start in enumerate(starts):
            if year >= start:
                np.add.at(by_age[at], (cells[:, 1], cells[:, 2], age), rows[:, [0, at + 1]])
    return [
        ExpectedLives(
            _persons(lives, at + 1, scale, gained[at], alive_at_start[last]),
            ByAge(*by_age[at].transpose(4, 3, 0, 1, 2)),
        )
        for at, last in enumerate(last_stages)
    ]


def _persons(
    lives: Lives, position: int, scale: float, years_gained: Floats, alive_at_start: Floats
) -> Persons:
    setup = lives.setup
    start = setup.arms[lives.arms[position]].stages[-1].first_year
    without, under = (lives.in_year(lives.state.behaviour[each], start) for each in (0, position))
    weight, codes = (
        scale * lives.weights[lives.block_number],
        group_codes(lives.block_of, setup.census.start_age),
    )
    schedule, cohort = setup.model.schedule, lives.block_of[:, COHORT]
    period = schedule.period[cohort, np.maximum(schedule.entry_year[cohort], start)]
    codes["drinker"] = lives.people.usual[period, GROUP, lives.places].astype(int)
    drinks = without[response.DRINKS] > 0
    extra_spend = np.where(drinks, under[response.SPEND], 0) - without[response.SPEND].astype(float)
    return Persons(
        weight=weight,
        groups=np.array([codes[by] for by in GROUPINGS]),
        years_gained=np.where(lives.in_every_arm, years_gained, 0),
        as_drinker=weight * alive_at_start * drinks,
        extra_spend=yearly_rand(extra_spend, setup.region),
    )
