"""A chunk of people in every world: drawn, responding, at risk, and ready to be advanced through the years."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..agents import response
from ..agents.arrays import Floats, Ints, Singles
from ..agents.census import COHORT, person_ids, sample_pieces
from ..agents.population import DRY, KIND, START, STOP, People, draw_people
from ..agents.response import respond
from ..agents.risk import direct_harm, relative_risks
from ..agents.rules import Rules
from ..scenarios.groups import ABSTAINER
from .kernel import CONDITION_ROWS, FIRST_CONDITION, Words, Worlds, advance
from .luck import person_keys, trait_luck
from .setting_up import Setup, World


@dataclass(frozen=True)
class Lives:
    """`worlds` lists positions in `setup.worlds`, beginning with 0, and `state` has an entry for each."""

    setup: Setup
    worlds: tuple[int, ...]
    ids: Ints
    keys: Words
    people: People
    state: Worlds

    def advance(self, first_year: int, slots: Ints, totals: Floats) -> None:
        """Live as many years as `totals` [slot, world, year, row] has. `slots` [block, any] says where each adds."""
        setup, blocks = self.setup, self.people.blocks
        advance(setup.rates, setup.course, setup.schedule, self.state, blocks, self.keys, first_year, slots, totals)

    def new_totals(self, slots: int, years: int) -> Floats:
        return np.zeros((slots, len(self.worlds), years, row_count(self.setup)))

    def column(self, column: int) -> Ints:
        """A column of the blocks, for each person."""
        blocks = self.people.blocks
        return np.repeat(blocks[:, column], blocks[:, STOP] - blocks[:, START])

    def in_year(self, by_period: Singles, year: int) -> Singles:
        """An array [..., period, field, person] as it stands in one year: [..., field, person]."""
        period = self.setup.schedule.period[self.column(COHORT), year]
        index = period.reshape((1,) * (by_period.ndim - 1) + (-1,))
        return np.take_along_axis(by_period, index, axis=-3)[..., 0, :, :]

    def one_by_one(self) -> Self:
        """The same lives with each person in a block of their own, so that each can have their own totals."""
        blocks = np.column_stack([self.column(column) for column in range(KIND + 1)])
        blocks[:, START] = np.arange(len(blocks))
        blocks[:, STOP] = blocks[:, START] + 1
        return replace(self, people=self.people._replace(blocks=blocks))


def row_count(setup: Setup) -> int:
    return FIRST_CONDITION + CONDITION_ROWS * len(setup.conditions)


def pieces_of(setup: Setup, stream: Words) -> Ints:
    return sample_pieces(setup.census, setup.agents, int(stream[2]) / 2**32)


def begin_lives(setup: Setup, stream: Words, pieces: Ints, worlds: Sequence[int], *, keep_all: bool = False) -> Lives:
    """With `keep_all`, people who never drink have their own state in every world, which costs more."""
    ids = person_ids(pieces)
    keys = person_keys(stream, ids)
    people = draw_people(setup.profiles, setup.habits, setup.schedule, pieces, trait_luck(keys))
    if keep_all:
        people.blocks[people.blocks[:, KIND] == DRY, KIND] = ABSTAINER
    return lives_of(setup, people, worlds, ids[people.source], keys[people.source])


def lives_of(setup: Setup, people: People, worlds: Sequence[int], ids: Ints, keys: Words) -> Lives:
    periods, _, count = people.usual.shape
    state = Worlds(
        without_lags=np.array([setup.worlds[world].rules.as_if_never for world in worlds]),
        touches_abstainers=np.array([setup.worlds[world].touches_abstainers for world in worlds]),
        behaviour=np.empty((len(worlds), periods, response.FIELDS, count), np.float32),
        risks=np.empty((len(worlds), periods, len(setup.curves.form), count), np.float32),
        alive=np.zeros((len(worlds), count), np.float32),
        ill=np.zeros((len(worlds), len(setup.conditions), count), np.float32),
    )
    lives = Lives(setup, tuple(worlds), ids, keys, people, state)
    drinking = people.blocks[people.blocks[:, KIND] != DRY]
    for position, index in enumerate(worlds):
        world = setup.worlds[index]
        blocks = people.blocks if position == 0 or world.touches_abstainers else drinking
        _expose(lives, world, world.rules, blocks, state.behaviour[position], state.risks[position])
        if world.harm_elasticity:
            _harm_directly(lives, world, state.risks[position])
    return lives


def _expose(lives: Lives, world: World, rules: Rules, blocks: Ints, behaviour: Singles, risks: Singles) -> None:
    setup = lives.setup
    respond(lives.people, blocks, setup.schedule, setup.worlds[world.baseline].rules, rules, behaviour)
    relative_risks(setup.curves, blocks, setup.schedule.periods, behaviour, risks)


def _harm_directly(lives: Lives, world: World, risks: Singles) -> None:
    """Hours act on one condition directly, and no longer through drink. Other levers still act through drink."""
    assert world.harm_elasticity is not None
    behaviour, as_if_open = np.zeros_like(lives.state.behaviour[0]), np.zeros_like(risks)
    _expose(lives, world, world.rules._replace(hours_elasticity=0.0), lives.people.blocks, behaviour, as_if_open)
    condition = [*lives.setup.conditions].index(world.harm_elasticity.condition)
    for curve, elasticity in (
        (condition, world.harm_elasticity.cases),
        (lives.setup.rates.death_curve[condition], world.harm_elasticity.deaths),
    ):
        risks[:, curve] = as_if_open[:, curve] * direct_harm(behaviour[:, response.HOURS_LOST], elasticity)
