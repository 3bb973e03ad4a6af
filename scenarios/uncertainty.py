"""Distributions declared beside parameter values, and correlated draws from them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator
from scipy.special import betaincinv, expit, gammaincinv, logit, ndtr

from .errors import InputError
from .schema import Number, Positive, Schema, one_of

_NEEDS = {
    "normal": ["sd"],
    "lognormal": ["log_sd"],
    "logitnormal": ["log_sd"],
    "triangular": ["low", "high"],
    "gamma": ["relative_sd"],
    "beta": ["low", "high", "concentration"],
    "uniform": ["low", "high"],
    "counts": ["cases"],
}
_DRAWN_LAST = ("closing_time.weekend_weight",)
"""After all the others, so that those keep their values under a seed, and their columns in draws.csv."""
Score = float | NDArray[np.float64]
"""A standard normal score. A list that is drawn from counts may have one for each of its numbers."""


class Distribution(Schema):
    """The parameter's value is the mean of a normal, gamma or beta, the mode of a triangle, and else the median."""

    distribution: Annotated[str, one_of(*_NEEDS)]
    sd: Positive = 1
    log_sd: Positive = 1
    relative_sd: Positive = 1
    concentration: Positive = 2
    low: Number = 0
    high: Number = 1
    cases: tuple[Positive, ...] = ()
    source: str = ""

    @model_validator(mode="after")
    def _check(self) -> Self:
        needs = _NEEDS[self.distribution]
        if self.model_fields_set - {"distribution", "source"} != set(needs):
            raise ValueError(f"a {self.distribution} distribution takes {' and '.join(needs)}.")
        if self.low >= self.high:
            raise ValueError("low must be less than high.")
        return self

    def __str__(self) -> str:
        figures = ", ".join(
            f"{name} {' '.join(f'{each:g}' for each in np.ravel(getattr(self, name)))}"
            for name in _NEEDS[self.distribution]
        )
        return f"{self.distribution} ({figures})"

    def at(self, value: Any, score: Score) -> Any:
        """The value at a score. The numbers of a list or table move together, unless drawn from counts."""
        if self.distribution == "counts":
            return self._recounted(value, score)
        if isinstance(value, dict):
            return {name: self.at(each, score) for name, each in value.items()}
        if isinstance(value, list):
            return [self.at(each, score) for each in value]
        if self.distribution == "normal":
            return float(value + self.sd * score)
        if self.distribution == "lognormal":
            return float(value * np.exp(self.log_sd * score))
        if self.distribution == "logitnormal":
            return float(expit(logit(value) + self.log_sd * score))
        share, width = float(ndtr(score)), self.high - self.low
        if self.distribution == "gamma":
            return float(value * gammaincinv(self.relative_sd**-2, share) * self.relative_sd**2)
        if self.distribution == "beta":
            mean = min(max((value - self.low) / width, 1e-6), 1 - 1e-6)
            return self.low + width * float(
                betaincinv(mean * self.concentration, (1 - mean) * self.concentration, share)
            )
        if self.distribution == "uniform":
            return self.low + share * width
        mode = min(max(value, self.low), self.high)
        if share < (mode - self.low) / width:
            return self.low + (share * width * (mode - self.low)) ** 0.5
        return self.high - ((1 - share) * width * (self.high - mode)) ** 0.5

    def _recounted(self, rates: list[float], score: Score) -> list[float]:
        """Rates with the sampling error of the cases behind them: each times a gamma variable of mean 1.

        One score for the whole list tilts it towards its last number, by that many standard errors of its trend.
        """
        cases = np.array(self.cases)
        if np.ndim(score) == 0:
            tilt = np.linspace(-1, 1, len(cases)) / np.sqrt(cases)
            score = score * tilt / np.sqrt((tilt**2).sum())
        return (np.array(rates) * gammaincinv(cases, ndtr(score)) / cases).tolist()


class Covariance(Schema):
    between: tuple[str, str]
    covariance: Number


@dataclass(frozen=True)
class Uncertain:
    """The parameters that draws vary. `mixing` [key, key] turns independent scores into correlated ones."""

    distributions: dict[str, Distribution]
    mixing: NDArray[np.float64]
    names: tuple[str, ...]
    """Of every score, with those of parameters that are held fixed, so that fixing one leaves the others alone."""

    def correlate(self, independent: NDArray[np.float64]) -> dict[str, float]:
        scores = (self.mixing * independent).sum(axis=1)
        return dict(zip(self.distributions, scores.tolist(), strict=True))

    def scores(self, normal: Callable[[str], float]) -> dict[str, Score]:
        """One draw of every parameter. `normal` gives an independent standard normal score for a name."""
        scores: dict[str, Score] = {**self.correlate(np.array([normal(key) for key in self.distributions]))}
        for key, distribution in self.distributions.items():
            if distribution.cases:
                scores[key] = np.array([normal(f"{key}.{at}") for at in range(len(distribution.cases))])
        return scores


def uncertain(
    distributions: dict[str, Distribution],
    covariances: Mapping[str, Covariance],
    declared: dict[str, Distribution],
) -> Uncertain:
    """`declared` includes those that are held fixed. A covariance with one of those has no effect."""
    # A Sobol sequence is most even in its first dimensions, which go to how people respond.
    last = [key for key in declared if key in _DRAWN_LAST]
    in_order = sorted(
        [key for key in declared if key not in last],
        key=lambda key: key.startswith(("conditions.", "gbd.scores.")),
    )
    counts = [f"{key}.{at}" for key in in_order for at in range(len(declared[key].cases))]
    distributions = dict(sorted(distributions.items(), key=lambda each: each[0] in last))
    keys = list(distributions)
    correlation = np.eye(len(keys))
    for name, pair in covariances.items():
        if not set(pair.between) <= set(keys):
            continue
        first, second = (distributions[key] for key in pair.between)
        if first.distribution != "normal" or second.distribution != "normal":
            raise InputError(f"covariances.{name}: both parameters need a normal draw. Change them.")
        i, j = (keys.index(key) for key in pair.between)
        correlation[i, j] = correlation[j, i] = pair.covariance / (first.sd * second.sd)
    try:
        return Uncertain(
            distributions, np.linalg.cholesky(correlation).astype(np.float64), (*in_order, *counts, *last)
        )
    except np.linalg.LinAlgError:
        raise InputError("covariances: they are too large for the draws' sd. Make them smaller.") from None
