"""The province behind the explorer: read once, and then asked about one policy after another."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import pandas as pd

from ...agents.compiled.buffers import Buffer
from ...scenarios.settings import checked_settings
from ...scenarios.shipped import PROVINCE
from ...sim.checks.doubt import Doubt, doubts
from ...sim.engine.set_up import Setup, set_up
from ...sim.engine.study import Study, read_study, study_with_scenarios
from ...sim.jobs.processes import worker_count
from ...sim.outcomes.stories.changed_lives import Shortlist, changed_lives, shortlist
from ...sim.outcomes.stories.ripple import Ripple, ripple
from ...sim.outcomes.stories.two_lives import TwoLives, two_lives_of
from .levers import STRONGEST, Levers

_POLICIES_KEPT = 4


@dataclass(frozen=True)
class Outlook:
    """One policy through all its years, so that moving between years costs nothing."""

    levers: Levers
    study: Study
    setup: Setup
    ripple: Ripple
    changed: pd.DataFrame
    years: range


class Province:
    """Several threads may ask at once."""

    def __init__(self, agents: int | None = None) -> None:
        self.today = read_study(checked_settings(scenarios="no-change", region=PROVINCE, agents=agents))
        self.start = Levers.at_start(self.today.inputs.values)
        first_year = self.today.inputs.region.first_year
        self.years = range(first_year, first_year + self.today.settings.years)
        self._lock, self._buffer = threading.Lock(), Buffer()
        self._remembered = lru_cache(_POLICIES_KEPT)(self._outlook)

    def outlook(self, levers: Levers) -> Outlook:
        """The first reads everybody's lives, which takes some seconds."""
        with self._lock:
            return self._remembered(levers)

    def lives(self, levers: Levers, people: Sequence[int]) -> dict[int, TwoLives]:
        study = self._study([levers])
        return two_lives_of(study, set_up(study), people)

    def doubts(self, policies: Sequence[Levers], progress: Callable[[int, int], None]) -> list[Doubt]:
        return doubts(self._study(policies), worker_count(None), progress)

    @cached_property
    def _shortlist(self) -> Shortlist:
        return shortlist(set_up(self._study([STRONGEST])), self.today.settings.seed, worker_count(None))

    def _outlook(self, levers: Levers) -> Outlook:
        study = self._study([levers])
        setup = set_up(study)
        chain = ripple(setup, study.settings.seed, self._buffer)
        changed = changed_lives(self._shortlist, setup, self._buffer)
        return Outlook(levers, study, setup, chain, changed, self.years)

    def _study(self, policies: Sequence[Levers]) -> Study:
        region = self.today.inputs.values
        return study_with_scenarios(
            self.today, [each.scenario(region) | {"name": each.key} for each in policies]
        )
