"""Fitting the model to tables. JAX loads only when `fit` is called."""

from dataclasses import dataclass

import pandas as pd

from ...scenarios.errors import InputError
from ...scenarios.extras import import_extra
from ...scenarios.shipped import USUAL_SEED
from .diagnostics import convergence_problems, diagnose, import_arviz
from .drinking import Drinking
from .inference.observations import observe
from .inputs import Inputs
from .posterior import Posterior
from .priors import Priors, read_priors

CHAINS = 4
MIN_SAMPLES, MAX_SAMPLES = 10, 20_000


@dataclass(frozen=True)
class Fit:
    """Posterior draws for every year, with what they came from and how far to trust them."""

    inputs: Inputs
    priors: Priors
    seed: int
    draws: Drinking
    diagnostics: pd.DataFrame
    divergences: int

    @property
    def problems(self) -> list[str]:
        """Why the fit has not converged. Empty if it has."""
        return convergence_problems(self.diagnostics, self.divergences)

    @property
    def label(self) -> str:
        """What was fitted, in a few words."""
        years, count = self.inputs.years, len(self.inputs.surveys)
        span = f"{years[0]}" if len(years) == 1 else f"{years[0]}-{years[-1]}"
        synthetic = int(self.inputs.surveys["synthetic"].to_numpy().sum())
        noun = "survey" if count == 1 else "surveys"
        if synthetic == count:
            return f"triangulation of {count} synthetic {noun}, {span}"
        return f"triangulation of {count} {noun}{f' ({synthetic} synthetic)' if synthetic else ''}, {span}"

    @property
    def posterior(self) -> Posterior:
        """The latest year, as a run uses it."""
        return Posterior(
            prevalence=self.draws.prevalence[:, -1],
            mean_grams_per_day=self.draws.mean_grams_per_day[:, -1],
            shape=self.draws.shape[:, -1],
            year=int(self.inputs.years[-1]),
            is_synthetic=self.inputs.is_synthetic,
            converged=not self.problems,
            label=self.label,
        )


def check_settings(samples: int, seed: int) -> None:
    """Refuse settings that cannot be fitted with."""
    if not MIN_SAMPLES <= samples <= MAX_SAMPLES:
        raise InputError(f"--samples: {samples} is out of range. Give {MIN_SAMPLES} to {MAX_SAMPLES:,}.")
    if seed < 0:
        raise InputError(f"--seed: {seed} is negative. Give 0 or more.")


def fit(inputs: Inputs, priors: Priors | None = None, samples: int = 1000, seed: int = USUAL_SEED) -> Fit:
    """Draw `samples` times from each of four chains. This turns on JAX's 64-bit mode for the process."""
    check_settings(samples, seed)
    import_extra("numpyro", "bayes")
    import_arviz()
    from .inference.sampler import sample

    priors = priors or read_priors()
    draws, divergences = sample(observe(inputs), priors, CHAINS, samples, seed)
    return Fit(inputs, priors, seed, draws, diagnose(draws, inputs, CHAINS), divergences)
