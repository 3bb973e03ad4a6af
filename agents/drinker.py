"""A Mesa agent that is a live view of one simulated person."""

import inspect
import itertools
import math
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any, Protocol

import mesa

from .compiled.arrays import Floats

_IS_GUARDED = "runs_once_a_year"


@dataclass(frozen=True)
class Life:
    """One person in one arm, in the latest simulated year. The dead and the not yet adult drink nothing."""

    alive: bool
    drinks_per_week: float
    homebrew_per_week: float
    peak_drinks: float
    rand_per_drink: float
    conditions: tuple[str, ...]
    """Those that they had in the latest year whose events have been drawn."""
    cause_of_death: str | None
    occasions_per_week: float | None = None
    """Under the nights extra."""


class _Population(Protocol):
    def describe(self, person: int) -> dict[str, Any]: ...
    def age_of(self, person: int) -> int: ...
    def life_of(self, person: int, under_policy: bool) -> dict[str, Any]: ...


class Drinker(mesa.Agent):
    """One person, abstainer or not, with a life in each arm. Get one from `AlcoholModel.drinker`.

    The model's arrays hold the state, so this is never out of date. To try a rule of your own, subclass it and
    override `respond` or `respond_all`.
    """

    _stepped_by_caller_at = -math.inf
    """The model's count of steps then. That stands for the model's next step, and for no later one."""
    _unclaimed_step: tuple[Any, ...] = ()
    """What the model's own call of `step` returned, until the user's program asks for that step too."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        step = inspect.getattr_static(cls, "step")
        if inspect.isfunction(step) and step is not Drinker.step and not hasattr(step, _IS_GUARDED):
            cls.step = _once_a_year(step)

    def __init__(self, model: Any, person: int) -> None:
        _let_go_of(model)
        super().__init__(model)
        self._population: _Population = model._population
        about = self._population.describe(person)
        self.person: int = person
        self.sex: str = about["sex"]
        self.wealth: str = about["wealth"]
        self.drinker_group: str = about["drinker"]
        self.venue: str = about["venue"]

    @property
    def age(self) -> int:
        return self._population.age_of(self.person)

    @property
    def baseline(self) -> Life:
        return Life(**self._population.life_of(self.person, under_policy=False))

    @property
    def policy(self) -> Life:
        return Life(**self._population.life_of(self.person, under_policy=True))

    def respond(self, usual: float, proposed: float) -> float:
        """Drinks a week under the policy, asked in each of its years of every living adult who usually drinks.

        `usual` is what they would drink without the policy, and `proposed` is the model's own answer.
        """
        return proposed

    @staticmethod
    def respond_all(people: Any, usual: Floats, proposed: Floats) -> Floats:
        """The same question as `respond`, for thousands of people at once, which is quick enough for everybody.

        `people` has `year`, and arrays of `person`, `age`, `sex`, `wealth`, `drinker_group`, `venue` and `unlicensed`.
        `people.had(*conditions)` says who had one of them last year, `people.random()` draws a number for each
        person, and `people.memory[name]` keeps one for each from year to year.
        """
        return proposed

    def step(self) -> None:
        """Called once a year's events are drawn, for every adult who began it alive in either arm.

        It may read the two lives and keep what it likes. Drinking changes only through `respond`.
        Your program may call it too, before or after the model's step, and it still runs once a year.
        One that needs arguments is left to your program.
        """

    @cached_property
    def unlicensed(self) -> bool:
        """Whether their venue is a shebeen. A subclass may have an `unlicensed` of its own."""
        return self._population.describe(self.person).get("unlicensed", False)

    def _take_models_step(self) -> None:
        if self._stepped_by_caller_at < self.model.steps - 1:
            self._unclaimed_step = ()
            self._unclaimed_step = (self.step(),)
        self._stepped_by_caller_at = -math.inf

    def __repr__(self) -> str:
        return f"Drinker({self.person}: {self.sex}, {self.age}, {self.wealth}, {self.drinker_group})"


def _once_a_year(step: Callable[..., Any]) -> Callable[..., Any]:
    """The model's call and the first of the user's in that year are one step, taken by whichever comes first."""

    @wraps(step)
    def guarded(self: Drinker, *arguments: Any, **options: Any) -> Any:
        if type(self).step is not guarded:  # A subclass has reached this through super().
            return step(self, *arguments, **options)
        unclaimed, self._unclaimed_step = self._unclaimed_step, ()
        if unclaimed and not (arguments or options):
            return unclaimed[0]
        self._stepped_by_caller_at = self.model.steps
        return step(self, *arguments, **options)

    setattr(guarded, _IS_GUARDED, True)
    return guarded


class _WeakKey:
    """Stands for a model as the key of a dict, without keeping the model alive."""

    def __init__(self, model: Any) -> None:
        self._model, self._hash = weakref.ref(model), hash(model)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return other is self or other is self._model()


def _let_go_of(model: Any) -> None:
    """Mesa 3.3 numbers agents in a global dict keyed by model, which would keep every model for ever."""
    counters = getattr(mesa.Agent, "_ids", None)
    if counters is not None and model not in counters:
        key = _WeakKey(model)
        # A model that was unpickled already has agents.
        last = max((agent.unique_id for agent in getattr(model, "agents", ())), default=0)
        counters[key] = itertools.count(last + 1)
        weakref.finalize(model, counters.pop, key, None)
