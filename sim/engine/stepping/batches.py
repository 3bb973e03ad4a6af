"""Whole lives under a user's own rule, a batch of people at a time, so that memory stays flat."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial

import numpy as np

from ....agents.blocks import KIND, NEVER_DRINKS
from ....agents.compiled.arrays import Floats, Ints, Singles
from ....agents.compiled.buffers import Buffer
from ....agents.compiled.lanes import LANES
from ....agents.nights.own_rules import hours_under_own_rule
from ....scenarios.settings import Settings
from .. import draw_sample
from ..grouping import Grouping
from ..lives import Lives, add_blocks, begin_lives, chunk_size, lives_from
from ..others_drinking import others_factors
from ..sample import Sample
from ..set_up import Setup
from .batch_model import BatchModel
from .own_rule import has_yearly_step
from .population import SteppedPopulation

_CHUNKS_TO_A_BATCH = 6
"""A batch returns to Python every year, so it is worth making it larger than the engine's usual chunk."""
_PADDING = 3 * LANES
"""About how many places a subsample leaves empty."""
_PILOT_ON_ARRAYS, _PILOT_ONE_BY_ONE = 200_000, 20_000
"""The most people in a pilot, for each form of rule."""


class YearByYear:
    """Lives that keep their events, taken through the years in order. Any own rule is asked before each year."""

    def __init__(self, lives: Lives) -> None:
        self.lives, self._decided = lives, -1
        rule = lives.setup.rule
        self.populations = [SteppedPopulation(lives, at) for at in range(1, len(lives.arms))] if rule else []
        self._models = [BatchModel(rule, each) for each in self.populations] if rule else []

    def decide(self, year: int) -> None:
        """Settle the year's drinking, for a caller that reads it before the year is lived."""
        if year > self._decided:
            self._decided = year
            for model in self._models:
                model.decide(year)

    def live(self, year: int, slots: Ints | None = None, size: int = 1) -> Floats:
        """Returns the year's totals [slot, arm, row], for the `size` slots to which `slots` has the blocks add."""
        self.decide(year)
        totals = self.lives.new_totals(size, 1)
        if slots is None:
            self.lives.live(year)
        else:
            self.lives.advance(year, slots, totals)
        for model in self._models:
            model.end_year()
        return totals[:, :, 0]

    def close(self) -> None:
        for model in self._models:
            model.close()


@contextmanager
def year_by_year(
    sample: Sample,
    arms: Sequence[int],
    buffer: Buffer | None = None,
    id_step: float = 1,
    keep_events: bool = True,
) -> Iterator[YearByYear]:
    """`id_step` is how many times smaller than the run's this sample is. A rule needs the events kept."""
    with closing(
        _stepping(sample, begin_lives(sample, arms, keep_events=keep_events, buffer=buffer), id_step)
    ) as years:
        yield years


def _stepping(sample: Sample, lives: Lives, id_step: float) -> YearByYear:
    if sample.weights is not None:
        # A draw's people all have even ids, or all odd ones, which would mislead a rule that goes by them.
        lives = replace(lives, ids=lives.ids // 2)
    return YearByYear(lives.with_ids_spread(id_step))


def _those_asked(
    sample: Sample, arms: Sequence[int], buffer: Buffer, add_others: Callable[..., None], id_step: float = 1
) -> Iterator[YearByYear]:
    """Each batch in turn. No rule is asked about those who never drink, so they need not stop every year."""
    rule = sample.setup.rule
    assert rule
    for batch in sample.chunks(_CHUNKS_TO_A_BATCH * chunk_size(sample.setup, len(arms)), _PADDING):
        people, ids, keys = batch.draw(buffer)
        is_asked = (people.blocks[:, KIND] != NEVER_DRINKS) | has_yearly_step(rule.drinker)
        if not is_asked.all():
            add_others(batch, people._replace(blocks=people.blocks[~is_asked]), keys)
        if is_asked.any():
            lives = lives_from(
                batch, people._replace(blocks=people.blocks[is_asked]), ids, keys, arms, True, buffer
            )
            with closing(_stepping(batch, lives, id_step)) as years:
                yield years


def add_lives_under_rule(
    sample: Sample, arms: Sequence[int], grouping: Grouping, totals: Floats, buffer: Buffer
) -> None:
    """As `add_lives`, for a setup with an own rule."""
    add_others = partial(add_blocks, arms=arms, grouping=grouping, totals=totals, buffer=buffer)
    for years in _those_asked(sample, arms, buffer, add_others):
        slots = grouping.slots(years.lives.people.blocks, sample.setup.census.start_age)
        for year in range(sample.setup.years):
            totals[:, :, year] += years.live(year, slots, len(totals))


def with_others_under_rule(setup: Setup, settings: Settings, draw: int | None) -> Setup:
    """The setup with the harm from others' drinking that its rule leads to.

    Batches never meet, so a pilot sample lives under the rule first, and its drunken hours stand for everybody's.
    """
    if setup.rule is None or not setup.model.nights:
        return setup
    most = _PILOT_ON_ARRAYS if setup.rule.on_arrays else _PILOT_ONE_BY_ONE
    arms, buffer = [setup.arms[0]], Buffer()
    for arm in setup.policies:
        hours = np.zeros((3, *setup.arms[arm].others.shape[:3]))
        for pilot in _pilots(setup, settings, draw, most):
            for years in _those_asked(pilot, [0, arm], buffer, lambda *_: None, max(setup.agents / most, 1)):
                by_person = years.lives.weights[years.lives.block_number]
                for year in range(setup.years):
                    years.decide(year)
                    hours[:, year] += years.populations[0].hours_by_group(by_person)
                    years.live(year)
        arms.append(replace(setup.arms[arm], others=others_under_rule(setup, arm, slice(None), hours)))
    return replace(setup, arms=tuple(arms))


def _pilots(setup: Setup, settings: Settings, draw: int | None, most: int) -> Iterator[Sample]:
    """The run's own first replications, up to `most` people, or else a smaller sample that is drawn in the same way."""
    pilot = replace(setup, agents=min(setup.agents, most))
    sample_of = (
        Sample.of_draw if draw is not None and draw_sample.suits(setup.agents, setup.census) else Sample.of
    )
    for count in range(min(settings.replications, most // pilot.agents)):
        sample = sample_of(pilot, settings.seed, (draw or 0) * settings.replications + count)
        yield replace(sample, setup=setup)


def others_under_rule(setup: Setup, arm: int, years: int | slice, hours: Floats) -> Singles:
    """The factor that others' drinking puts on risks in these years, from a sample's `hours_by_group` in them."""
    assert setup.drunken_hours is not None
    today, proposed = setup.drunken_hours[0, years], setup.drunken_hours[arm, years]
    return others_factors(setup.region, today, hours_under_own_rule(today, proposed, *hours))
