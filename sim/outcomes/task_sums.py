"""Tasks' totals added up in a fixed order, with what is needed for standard errors and intervals."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ...agents.compiled.arrays import Floats
from ..engine.plan import Plan
from .tally import Tally

_ARRAYS = ("baseline", "policy", "noise", "squares", "round_change")
_OF_EACH_DRAW = ("draws", "draws_so_far", "drawn", "burdens")


@dataclass
class Sums:
    """Arrays are shaped as a `Tally`'s. `deaths` is the position of the measure that is followed over time.

    Each parameter draw leaves its whole-run change [scenario, group, measure] in `draws`, its deaths so
    far [scenario, year] in `draws_so_far`, and its tally's `drawn` and `burden`. Replications leave nothing but their
    part in the sums.
    """

    plan: Plan
    deaths: int
    tasks: int = 0
    arrays: dict[str, Floats] = field(default_factory=dict)
    draws: list[Floats] = field(default_factory=list)
    draws_so_far: list[Floats] = field(default_factory=list)
    drawn: list[Floats] = field(default_factory=list)
    burdens: list[Floats] = field(default_factory=list)

    def add(self, tally: Tally) -> None:
        if not self.arrays:
            self.arrays = {name: np.zeros_like(tally.policy) for name in _ARRAYS}
            self.arrays["noise_so_far"] = np.zeros_like(self.so_far(tally.policy))
        arrays = self.arrays
        arrays["baseline"] += tally.baseline
        arrays["policy"] += tally.policy
        if len(tally.contrast):
            arrays["noise"] += tally.contrast**2
            arrays["noise_so_far"] += self.so_far(tally.contrast) ** 2
        self.tasks += 1
        if self.plan.has_draws:
            arrays["round_change"] += (tally.policy - tally.baseline) / self.plan.replications_per_round
            if self.at_end_of_round:
                arrays["squares"] += arrays["round_change"] ** 2
                self.draws.append(arrays["round_change"][:, :, -1].astype(np.float32))
                self.draws_so_far.append(self.so_far(arrays["round_change"]))
                self.drawn.append(tally.drawn)
                self.burdens.append(tally.burden)
                arrays["round_change"][:] = 0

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
        return self.arrays | {name: np.array(getattr(self, name)) for name in ("tasks", *_OF_EACH_DRAW)}

    def restore(self, saved: Mapping[str, Floats]) -> None:
        self.arrays = {name: saved[name] for name in (*_ARRAYS, "noise_so_far")}
        self.tasks = int(saved["tasks"])
        for name in _OF_EACH_DRAW:
            setattr(self, name, [*saved[name]])
