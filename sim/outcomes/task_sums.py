"""Tasks' totals added up in a fixed order, with what is needed for standard errors and intervals."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...agents.compiled.arrays import Floats
from ..engine.plan import Plan
from .measures import DEATHS_KEY, MeasureKey
from .tally import Tally

_ARRAYS = ("baseline", "policy", "noise", "squares", "round_change")
_LISTS = ("draws", "draws_so_far", "drawn", "burdens", "ledgers", "replicated")


@dataclass
class Sums:
    """Arrays are shaped as a `Tally`'s, whose last axis has these `measures`."""

    plan: Plan
    measures: list[MeasureKey]
    tasks: int = 0
    arrays: dict[str, Floats] = field(default_factory=dict)
    # What each parameter draw leaves.
    draws: list[Floats] = field(default_factory=list)  # its whole-run change [scenario, group, measure]
    draws_so_far: list[Floats] = field(default_factory=list)  # [scenario, year] deaths
    drawn: list[Floats] = field(default_factory=list)
    burdens: list[Floats] = field(default_factory=list)
    ledgers: list[Floats] = field(default_factory=list)
    replicated: list[Floats] = field(default_factory=list)
    """Each replication's baseline and change [2, scenario, measure], of the `overall_measures`."""

    @cached_property
    def deaths(self) -> int:
        return self.measures.index(DEATHS_KEY)

    @cached_property
    def overall_measures(self) -> dict[str, int]:
        """The position of each measure that is not of one condition."""
        return {name: at for at, (name, condition) in enumerate(self.measures) if condition == "all"}

    def add(self, tally: Tally) -> None:
        change = tally.policy - tally.baseline
        totals = np.array([*map(self.overall, np.broadcast_arrays(tally.baseline, change))])
        totals = totals[..., [*self.overall_measures.values()]]
        if not self.arrays:
            like = dict.fromkeys(_ARRAYS, change) | {
                "noise_so_far": self.so_far(change),
                "replication": totals,
            }
            like |= {"ledger": tally.ledger, "round_ledger": tally.ledger}
            self.arrays = {name: np.zeros(each.shape) for name, each in like.items()}
        arrays = self.arrays
        arrays["baseline"] += tally.baseline
        arrays["policy"] += tally.policy
        arrays["ledger"] += tally.ledger
        if len(tally.contrast):
            arrays["noise"] += tally.contrast**2
            arrays["noise_so_far"] += self.so_far(tally.contrast) ** 2
        self.tasks += 1
        if self.plan.replications_per_round > 1 or not self.plan.has_draws:
            arrays["replication"] += totals
            if self.tasks % self.plan.parts == 0:
                self.replicated.append(self._taken("replication"))
        if self.plan.has_draws:
            arrays["round_change"] += change / self.plan.replications_per_round
            arrays["round_ledger"] += tally.ledger / self.plan.replications_per_round
            if self.at_end_of_round:
                self._end_draw(tally)

    def _end_draw(self, last: Tally) -> None:
        change = self._taken("round_change")
        self.arrays["squares"] += change**2
        self.draws.append(change[:, :, -1].astype(np.float32))
        self.draws_so_far.append(self.so_far(change))
        self.ledgers.append(self._taken("round_ledger"))
        self.drawn.append(last.drawn)
        self.burdens.append(last.burden)

    def _taken(self, name: str) -> Floats:
        taken, self.arrays[name] = self.arrays[name], np.zeros(self.arrays[name].shape)
        return taken

    def so_far(self, values: Floats) -> Floats:
        """Everybody's deaths up to each year [scenario, year]."""
        return np.cumsum(values[:, 0, :-1, self.deaths], axis=1)

    @staticmethod
    def overall(values: Floats) -> Floats:
        """Of everybody, over the whole run [scenario, measure]."""
        return values[:, 0, -1]

    @property
    def at_end_of_round(self) -> bool:
        return self.tasks % self.plan.tasks_per_round == 0

    @property
    def rounds(self) -> int:
        return self.tasks // self.plan.tasks_per_round

    @property
    def replications(self) -> int:
        return self.tasks // self.plan.parts

    @property
    def baseline(self) -> Floats:
        return self.arrays["baseline"] / self.replications

    @property
    def policy(self) -> Floats:
        return self.arrays["policy"] / self.replications

    @property
    def ledger(self) -> Floats:
        return self.arrays["ledger"] / self.replications

    @property
    def change(self) -> Floats:
        return self.policy - self.baseline

    @property
    def se(self) -> Floats:
        """Of the mean change. With draws, it includes the luck of which parameter values were drawn."""
        if not self.plan.has_draws:
            return self.noise_sd("noise")
        variance = (self.arrays["squares"] - self.rounds * self.change**2) / max(self.rounds - 1, 1)
        return np.sqrt(np.maximum(variance, 0) / self.rounds)

    def noise_sd(self, name: str) -> Floats:
        """Simulation noise in the whole run's change or, with draws, in one draw's."""
        if not self.plan.has_draws:
            return np.sqrt(self.arrays[name]) / self.replications
        return (
            np.sqrt(self.arrays[name] / self.plan.with_contrasts(self.rounds))
            / self.plan.replications_per_round
        )

    def saved(self) -> dict[str, Floats]:
        return self.arrays | {name: np.array(getattr(self, name)) for name in ("tasks", *_LISTS)}

    def restore(self, saved: Mapping[str, Floats]) -> None:
        self.arrays = {name: each for name, each in saved.items() if name not in ("tasks", *_LISTS)}
        self.tasks = int(saved["tasks"])
        for name in _LISTS:
            setattr(self, name, [*saved[name]])
