"""A chunk of people in every arm: drawn, responding, at risk, and ready to be advanced through the years."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Self

import numpy as np

from ...agents import response
from ...agents.blocks import KIND, NEVER_DRINKS, START, STOP, People
from ...agents.census import COHORT
from ...agents.compiled.arrays import Bools, Floats, Ints, Singles
from ...agents.compiled.buffers import Buffer, padded
from ...agents.compiled.lanes import LANES
from ...agents.nights.others import scale_risks
from ...agents.response import respond
from ...agents.risk import direct_harm, relative_risks
from ...scenarios.groups import ABSTAINER
from .grouping import Grouping
from .kernel import layout
from .kernel.layout import Arms, Words
from .kernel.weighted_lanes import packed, places_in, whole_blocks
from .kernel.years import advance
from .sample import Sample
from .set_up import Setup

_CHUNK_BYTES = 28_000_000
"""Smaller chunks spend their time in Python, and larger ones gain nothing."""


@dataclass(frozen=True)
class Lives:
    """`arms` lists positions in `setup.arms`, beginning with 0, and `state` has an entry for each."""

    setup: Setup
    arms: tuple[int, ...]
    ids: Ints
    keys: Words
    people: People
    state: Arms
    weights: Floats  # [block]

    def advance(self, first_year: int, slots: Ints, totals: Floats) -> None:
        """Live as many years as `totals` [slot, arm, year, row] has. `slots` [block, any] says where each adds."""
        levers = [self.setup.arms[each].levers for each in self.arms]
        who = (self.people, whole_blocks(self.people), self.keys)
        advance(self.setup.model, levers, *who, self.state, first_year, self.weights, slots, totals)

    def live(self, year: int, years: int = 1) -> None:
        """Live from this year on, keeping no totals."""
        self.advance(year, np.empty((len(self.people.blocks), 0), np.int64), self.new_totals(1, years))

    def reassess(self, position: int, period: int) -> None:
        """Work out one period's risks in one of the arms again, after a change to its behaviour.

        Every cohort must have this period.
        """
        model, state, blocks = self.setup.model, self.state, self.people.blocks
        only = slice(period, period + 1)
        schedule = model.schedule._replace(
            periods=np.ones_like(model.schedule.periods),
            first_year=model.schedule.first_year[:, only].copy(),
            band=model.schedule.band[:, only].copy(),
        )
        risks = state.risks[position, only]
        relative_risks(model.curves, blocks, schedule, state.behaviour[position, only], risks)
        if model.nights:
            scale_risks(state.others[position], blocks, schedule, risks)

    def with_ids_spread(self, step: float) -> Self:
        """For a sample `step` times smaller than the run's, so that a rule which goes by id meets like people.

        The ids keep their order. Each lands at random within its step, or they could all be even.
        """
        return replace(self, ids=(self.ids * step).astype(np.int64) + self.keys % int(step))

    def new_totals(self, slots: int, years: int) -> Floats:
        return np.zeros((slots, len(self.arms), years, row_count(self.setup)))

    @cached_property
    def places(self) -> Ints:
        """Where each person is in the arrays, in order of id. The other places are padding."""
        places = places_in(self.people.blocks)
        return places[np.argsort(self.ids[places], kind="stable")]

    @cached_property
    def block_number(self) -> Ints:
        """The position of each person's block, in the order of `places`."""
        return np.searchsorted(self.people.blocks[:, START], self.places, side="right") - 1

    @cached_property
    def block_of(self) -> Ints:
        """The block [person, column] of each person, in the order of `places`."""
        return self.people.blocks[self.block_number]

    @cached_property
    def in_every_arm(self) -> Bools:
        """In the order of `places`. The others never drink, and live only in arm 0: their other arms hold nothing."""
        return (self.block_of[:, KIND] != NEVER_DRINKS) | self.state.touches_abstainers

    def alive_as_year_begins(self, year: int) -> Singles:
        """Each person's chance of it without a policy, once the years before have been lived. Children count as 0."""
        entry = self.setup.model.schedule.entry_year[self.block_of[:, COHORT]]
        return np.where(entry < year, self.state.alive[0, self.places], entry == year)

    def behaves_differently(self, fields: Sequence[int], people: Ints, last_year: Ints) -> Bools:
        """Whether any of these fields differs between the first two arms, in each one's adult years up to their last.

        `people` are positions in `places`.
        """
        schedule, cohort, places = (
            self.setup.model.schedule,
            self.block_of[people, COHORT],
            self.places[people],
        )
        first, last = schedule.period[cohort, schedule.entry_year[cohort]], schedule.period[cohort, last_year]
        differs = np.zeros(len(places), bool)
        for period, field in product(range(self.state.behaviour.shape[1]), fields):
            without, under = self.state.behaviour[:2, period, field, places]
            differs |= (first <= period) & (period <= last) & (without != under)
        return differs

    def in_year(self, by_period: Singles, year: int) -> Singles:
        """An array [period, field, place] as it stands in one year: [field, person]."""
        return by_period[self.setup.model.schedule.period[self.block_of[:, COHORT], year], :, self.places].T


def row_count(setup: Setup) -> int:
    return layout.row_count(len(setup.conditions), setup.model.nights)


def field_count(setup: Setup) -> int:
    return response.FIELDS_WITH_NIGHTS if setup.model.nights else response.FIELDS


def chunk_size(setup: Setup, arms: int) -> int:
    """People to a chunk, when their behaviour and risks are held for so many arms."""
    bytes_per_person = (
        4
        * setup.model.schedule.periods.max()
        * (24 + arms * (field_count(setup) + len(setup.model.curves.form)))
    )
    return max(int(_CHUNK_BYTES // bytes_per_person), 512)


def begin_lives(
    sample: Sample, arms: Sequence[int], *, keep_events: bool = False, buffer: Buffer | None = None
) -> Lives:
    """With `keep_events`, everybody's state and latest events can be read in every arm, which costs more.

    These lives take over the `buffer`, if given, from any that it held before.
    """
    buffer = buffer or Buffer()
    return lives_from(sample, *sample.draw(buffer), arms, keep_events, buffer)


def lives_from(
    sample: Sample,
    people: People,
    ids: Ints,
    keys: Words,
    arms: Sequence[int],
    keep_events: bool,
    buffer: Buffer,
) -> Lives:
    """As `begin_lives`, for some blocks of a sample that has been drawn."""
    lives = lives_of(sample.setup, people, ids, keys, arms, keep_events, buffer)
    return replace(lives, weights=sample.weights_of_blocks(lives.people))


def add_lives(
    sample: Sample, arms: Sequence[int], grouping: Grouping, totals: Floats, buffer: Buffer
) -> None:
    """Add these people's whole lives to `totals`. It is quicker than keeping them as `Lives`, and the same."""
    for chunk in sample.chunks(chunk_size(sample.setup, len(arms) * _needs_all_risks(sample.setup, arms))):
        people, _, keys = chunk.draw(buffer)
        add_blocks(chunk, people, keys, arms, grouping, totals, buffer)


def _needs_all_risks(setup: Setup, arms: Sequence[int]) -> bool:
    """Harm elasticities and later stages are applied from Python, so they need everybody's risks at once."""
    return any(setup.arms[each].harm_elasticity or len(setup.arms[each].stages) > 1 for each in arms)


def add_blocks(
    sample: Sample,
    people: People,
    keys: Words,
    arms: Sequence[int],
    grouping: Grouping,
    totals: Floats,
    buffer: Buffer,
) -> None:
    """As `add_lives`, for some blocks of a sample that has been drawn."""
    setup = sample.setup
    slots, weights = grouping.slots(people.blocks, setup.census.start_age), sample.weights_of_blocks(people)
    if setup.model.sampled:
        parts = whole_blocks(people)
    else:
        people, parts = packed(people, sample.subsample_of_blocks(people), setup.model.schedule)
    if _needs_all_risks(setup, arms):
        state = lives_of(setup, people, people.source, keys, arms, False, buffer).state
    else:
        # Rows no longer than the largest block needs lie close together in the processor's cache.
        places = padded((people.blocks[:, STOP] - people.blocks[:, START]).max()) + LANES
        state = _empty_arms(setup, arms, len(people.usual), places, False, buffer)._replace(
            one_block_only=True
        )
    levers = [setup.arms[each].levers for each in arms]
    advance(setup.model, levers, people, parts, keys, state, 0, weights, slots, totals)


def _empty_arms(
    setup: Setup, arms: Sequence[int], periods: int, places: int, keep_events: bool, buffer: Buffer
) -> Arms:
    events = np.zeros((2, len(arms), len(setup.conditions) + 1, places * keep_events), np.float32)
    state = Arms(
        without_lags=np.array([setup.arms[arm].levers.as_if_never for arm in arms]),
        touches_abstainers=any(setup.arms[arm].touches_abstainers for arm in arms),
        one_block_only=False,
        behaviour=buffer.take(len(arms), periods, field_count(setup), places),
        risks=buffer.take(len(arms), periods, len(setup.model.curves.form), places),
        others=np.array([setup.arms[arm].others for arm in arms]),
        alive=buffer.take(len(arms), places),
        ill=buffer.take(len(arms), len(setup.conditions), places),
        died_in=buffer.take(len(arms), places),
        illnesses=buffer.take(len(arms), places),
        keeps_events=keep_events,
        cases=events[0],
        deaths=events[1],
    )
    state.alive[:] = 0
    return state


def lives_of(
    setup: Setup,
    people: People,
    ids: Ints,
    keys: Words,
    arms: Sequence[int],
    keep_events: bool,
    buffer: Buffer,
) -> Lives:
    if keep_events:
        people.blocks[people.blocks[:, KIND] == NEVER_DRINKS, KIND] = ABSTAINER
    state = _empty_arms(setup, arms, len(people.usual), len(people.source) + LANES, keep_events, buffer)
    lives = Lives(setup, tuple(arms), ids, keys, people, state, np.ones(len(people.blocks)))
    drinking = people.blocks[people.blocks[:, KIND] != NEVER_DRINKS]
    for position, index in enumerate(arms):
        arm = setup.arms[index]
        blocks = people.blocks if position == 0 or state.touches_abstainers else drinking
        respond(
            people, blocks, setup.model.schedule, setup.arms[0].levers, arm.stages, state.behaviour[position]
        )
        _assess(lives, position, blocks)
    return lives


def _assess(lives: Lives, position: int, blocks: Ints) -> None:
    setup = lives.setup
    arm = lives.setup.arms[lives.arms[position]]
    risks = lives.state.risks[position]
    relative_risks(setup.model.curves, blocks, setup.model.schedule, lives.state.behaviour[position], risks)
    if setup.model.nights:
        scale_risks(lives.state.others[position], blocks, setup.model.schedule, risks)
    if (direct := arm.harm_elasticity) is None:
        return
    # Hours act on one condition directly, and no longer through drink. Other levers still act through drink.
    behaviour = np.zeros_like(lives.state.behaviour[0])
    as_if_open = np.zeros_like(risks)
    today = setup.arms[0].levers
    levers = [each._replace(hours_elasticity=0.0) for each in arm.stages]
    respond(lives.people, blocks, setup.model.schedule, today, levers, behaviour)
    relative_risks(setup.model.curves, blocks, setup.model.schedule, behaviour, as_if_open)
    for curve, elasticity in setup.direct_harms(direct).items():
        risks[:, curve] = as_if_open[:, curve] * direct_harm(behaviour[:, response.HOURS_LOST], elasticity)
