"""The Mesa model: the engine's own people and kernel, one year for each step."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import mesa
import numpy as np
import pandas as pd
from mesa.agent import AgentSet

from ..agents.compiled.arrays import Floats
from ..agents.drinker import Drinker
from ..scenarios.errors import InputError
from ..scenarios.loading.region_choice import chosen_region
from ..scenarios.notices import notify
from ..scenarios.settings import checked_settings
from ..scenarios.shipped import USUAL_REGION
from .engine.grouping import Grouping
from .engine.lives import begin_lives
from .engine.sample import Sample
from .engine.set_up import set_up
from .engine.stepping.asking import ask, end_year
from .engine.stepping.batches import others_under_rule
from .engine.stepping.own_rule import own_rule_of
from .engine.stepping.population import BASELINE, POLICY, SteppedPopulation
from .engine.study import read_study
from .mesa_seeds import NotGiven, seed_from
from .outcomes.measures import MEASURES, Years, measure_values
from .outcomes.notes.policy_notes import FEW_EVENTS
from .outcomes.tables.changes import change_tables
from .outcomes.tabulate import axes_of
from .outcomes.tally import tally
from .runner import Location, Scenario

MOST_AGENTS_IN_MEMORY = 2_000_000
_ARMS = ("baseline", "policy")
_COLLECTED = ("adults", "drinks", "spend", "deaths", "case_years")


class AlcoholModel(mesa.Model):
    """A policy and today's rules, lived side by side by the same people. Settings are those of `run`.

    `agents` is the number of simulated people. Mesa's `model.agents` holds only the `Drinker` views that
    have been asked for. Pass a subclass as `drinker` to use its rule. `seed` and `rng` are alike: None asks for a
    fresh seed, and without either it is 2018.
    """

    def __init__(
        self,
        scenario: Scenario = "midnight",
        *,
        agents: int = 10_000,
        years: int = 20,
        seed: int | NotGiven | None = NotGiven.NOT_GIVEN,
        region: Location = USUAL_REGION,
        assumptions: str = "individual",
        method: str = "sampled",
        set: Mapping[str, Any] | None = None,
        survey: Location | Sequence[Location] = (),
        drinker: type[Drinker] = Drinker,
        rng: Any = NotGiven.NOT_GIVEN,
    ) -> None:
        region = chosen_region(region, scenarios=[scenario])
        given = {"region": region, "assumptions": assumptions, "method": method, "set": set, "survey": survey}
        settings = checked_settings(
            scenarios=[scenario], agents=agents, years=years, seed=seed_from(seed, rng), **given
        )
        self._study = read_study(settings, own_rule_of(drinker))
        if settings.method == "cohort" or len(self._study.inputs.policies) != 1:
            raise InputError(
                "AlcoholModel takes one scenario, and the sampled or expected method. Use run instead."
            )
        setup = set_up(self._study)
        most = MOST_AGENTS_IN_MEMORY * 3 // max(setup.model.schedule.periods.max(), 3)
        if setup.agents > most:
            raise InputError(
                f"agents: this model keeps everybody in memory, so its limit is {most:,}. Use run for more."
            )

        # Mesa wraps whatever `step` is here in its own clock, so one guard goes inside that and one around it.
        self._has_failed = False
        self.step = self._step_or_stop
        super().__init__(rng=int(settings.seed))
        self._mesa_step, self.step = self.step, self._step_unless_stopped

        self._lives = begin_lives(Sample.of(setup, settings.seed), [BASELINE, POLICY], keep_events=True)
        self._population = SteppedPopulation(self._lives)
        self._grouping = Grouping.of(())
        self._slots = self._grouping.slots(self._lives.people.blocks, setup.census.start_age)
        self._totals = self._lives.new_totals(2 * len(self._grouping.labels), setup.years)
        self._drinker_class = drinker
        self._views: dict[int, Drinker] = {}
        self._rule_memory: dict[str, Floats] = {}
        self._years_done = 0
        self._latest: dict[str, float] = {"seed": settings.seed}
        names = ["year", *(f"{arm}_{name}" for name in _COLLECTED for arm in _ARMS), "seed"]
        self.datacollector = mesa.DataCollector({name: partial(_latest, name) for name in names})

    @property
    def year(self) -> int:
        """The latest simulated year; before any step, the first."""
        return self._population.setup.region.first_year + self._population.year

    def step(self) -> None:
        """Live one more year. After the last, `running` is false and a step does nothing."""
        people, setup, year = self._population, self._population.setup, self._years_done
        if year == setup.years:
            return
        people.begin_year(year)
        if setup.rule:
            ask(setup.rule, people, self.drinker, self._rule_memory)
            if setup.model.nights:
                people.reassess(others_under_rule(setup, POLICY, year, people.hours_by_group()))
        totals = self._lives.new_totals(len(self._totals), 1)
        self._lives.advance(year, self._slots, totals)
        self._totals[:, :, year] = totals[:, :, 0]
        self._years_done += 1
        end_year(self._drinker_class, people, self.drinker)
        self._collect(totals)
        if self._years_done == setup.years:
            self.running = False
            people.release_lives()
            del self._lives

    def drinker(self, person: int) -> Drinker:
        """The person with this id, from 0 up to the number of agents. They are the same person as in `run`."""
        if isinstance(person, bool | np.bool_):
            raise InputError(
                "person: give ids, not true and false, as in model.people().query('age > 50').person."
            )
        if not 0 <= person < self._population.setup.agents or person != int(person):
            raise InputError(
                f"person: {person} is not an id here. Choose 0 to {self._population.setup.agents - 1}."
            )
        if person not in self._views:
            self._views[person] = self._drinker_class(self, int(person))
        return self._views[person]

    def drinkers(self, people: Iterable[int]) -> AgentSet:
        """Several people by id, such as `model.people().query("wealth == 'Q1'").person`."""
        return AgentSet([self.drinker(person) for person in people], random=self.random)

    def people(self) -> pd.DataFrame:
        """Everybody's id, age this year, sex, wealth, first drinker group and venue."""
        return self._population.table()

    def results(self) -> pd.DataFrame:
        """The totals so far, in the rows of results.csv. One population gives no `se`: `run` does."""
        setup = self._population.setup
        totals = tally(setup, self._grouping, self._totals * setup.people_per_agent)
        if setup.model.sampled and (totals.policy != totals.baseline).any():
            self._warn_of_noise()
        if setup.rule and self._years_done == setup.years:
            setup.rule.warn_if_idle()
        table, _ = change_tables(axes_of(self._study, setup), totals.baseline, totals.policy, totals.contrast)
        if self._years_done <= setup.arms[POLICY].levers.first_year:
            not_yet = [each.name for each in MEASURES if each.years is Years.FIRST_POLICY_YEAR]
            table = table.loc[~table["measure"].isin(not_yet)].reset_index(drop=True)
        return table.drop(columns="se")

    def _collect(self, totals: Floats) -> None:
        setup = self._population.setup
        halves = totals.reshape(2, len(self._grouping.labels), len(_ARMS), -1)
        everybody = halves[:, self._grouping.positions("sex")].sum(axis=(0, 1)) * setup.people_per_agent
        named = measure_values(setup, everybody.T[..., None])
        self._latest["year"] = self.year
        for name in _COLLECTED:
            for arm, value in zip(_ARMS, named[name, "all"][:, 0].tolist(), strict=True):
                self._latest[f"{arm}_{name}"] = value
        self.datacollector.collect(self)

    def _warn_of_noise(self) -> None:
        """A count of rare events has about its square root as its standard error."""
        people, setup = self._population, self._population.setup
        without, under = (people.died_of_a_condition(arm) for arm in (BASELINE, POLICY))
        differing = int((without != under).sum())
        if abs(without.sum() - under.sum()) <= FEW_EVENTS * np.sqrt(differing):
            notify(
                f"The change in deaths is mostly noise: it rests on {differing:,} of {setup.agents:,} simulated "
                f"people, who each stand for {setup.people_per_agent:,.0f}. For an answer with its standard error, use "
                "run, which also takes your drinker."
            )

    def _step_or_stop(self, *args: Any, **kwargs: Any) -> None:
        """A year that failed part-way cannot be lived again, and Mesa 3.5 would never schedule another."""
        try:
            type(self).step(self, *args, **kwargs)
        except BaseException:
            self.running, self._has_failed = False, True
            raise

    def _step_unless_stopped(self, *args: Any, **kwargs: Any) -> None:
        if self._has_failed:
            raise InputError(
                f"This model stopped at an error in {self.year}. Mend that, and make a new model."
            )
        self._mesa_step(*args, **kwargs)


def _latest(name: str, model: AlcoholModel) -> float:
    return model._latest[name]
