"""Synthetic surveys drawn from a known truth, which follows Tables 1 and 2 of Cois et al. (2021).

They test the method. They are not the paper's data, and say nothing about South Africa.
"""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import root_scalar
from scipy.special import expit, logit

from ...scenarios.groups import AGE_BANDS, SEXES
from ...scenarios.shipped import USUAL_SEED
from .drinking import GRAMS_PER_DAY_PER_LITRE_A_YEAR, GRAMS_PER_DRINK, Drinking, Floats
from .inputs import Inputs
from .priors import read_priors, shipped_values

_GROUPS = list(product(range(len(SEXES)), range(len(AGE_BANDS))))


def synthetic_problem(seed: int = USUAL_SEED, first_year: int = 1998) -> tuple[Inputs, Drinking]:
    """Input tables and the truth behind them. A later `first_year` gives a smaller problem."""
    values = shipped_values("synthetic.toml")
    rng = np.random.default_rng(seed)
    years = np.arange(first_year, values["years"][1] + 1)
    measuring = [name for name in values["coverage_percent"] if _year(name) >= first_year]
    others = [name for name in values["prevalence_only_surveys"] if _year(name) >= first_year]
    truth = _truth(values, len(years), measuring, rng)
    people = 1000 * _by_sex(values["population"])

    surveys = []
    prevalence = []
    consumption = []
    for index, name in enumerate(measuring + others):
        label, year = f"synthetic {name}", _year(name) - first_year
        surveys.append((label, _year(name), rng.integers(*values["quality"], endpoint=True), True))
        asked = np.round(rng.uniform(*values["respondents"]) * people / people.sum()).astype(int)
        for sex, age in _GROUPS:
            cell = {"survey": label, "sex": SEXES[sex], "age": AGE_BANDS[age]}
            drinkers = rng.binomial(asked[sex, age], truth.prevalence[0, year, sex, age])
            share = drinkers / asked[sex, age]
            se = np.sqrt(share * (1 - share) / asked[sex, age])
            prevalence.append({**cell, "prevalence": share, "se": se})
            if name in measuring:
                coverage = truth.survey_coverage[0, index] * truth.relative_coverage[0, sex, age]
                shape = truth.shape[0, year, sex, age]
                scale = coverage * truth.mean_grams_per_day[0, year, sex, age] / shape
                bounds = _answers(rng.gamma(shape, scale, drinkers), name, index, values)
                consumption += [{**cell, **row} for row in _shares(bounds)]

    population = [(year, SEXES[s], AGE_BANDS[a], people[s, a]) for year in years for s, a in _GROUPS]
    inputs = Inputs(
        surveys=pd.DataFrame(surveys, columns=["survey", "year", "quality", "synthetic"]),
        prevalence=pd.DataFrame(prevalence),
        consumption=pd.DataFrame(consumption),
        population=pd.DataFrame(population, columns=["year", "sex", "age", "population"]),
        sales=_sales(truth, years, people, values["sales_relative_se"], rng),
    )
    return inputs, truth


def _year(survey: str) -> int:
    return int(survey.split()[-1])


def _by_sex(table: dict[str, Any]) -> Floats:
    return np.array([table[sex] for sex in SEXES], dtype=float)


def _truth(
    values: dict[str, Any], year_count: int, measuring: Sequence[str], rng: np.random.Generator
) -> Drinking:
    """The last `year_count` years. The surfaces owe nothing to the model's splines."""
    people = _by_sex(values["population"])
    prevalence = _surface(
        logit(_by_sex(values["prevalence_percent_by_age"]) / 100),
        _by_sex(values["prevalence_percent"]) / 100,
        np.ones((len(values["prevalence_percent"]["male"]), 1, 1)) * people,
        expit,
    )
    mean = _surface(
        np.log(_by_sex(values["mean_grams_per_day_by_age"])),
        _by_sex(values["mean_grams_per_day"]),
        people * prevalence,
        np.exp,
    )
    priors = read_priors()
    shape = rng.normal(
        [[priors.shape_male], [priors.shape_female]],
        [[priors.shape_male_sd], [priors.shape_female_sd]],
        size=mean.shape,
    )
    log_relative = np.log(_by_sex(values["relative_coverage"]))
    return Drinking(
        prevalence=prevalence[None, -year_count:],
        mean_grams_per_day=mean[None, -year_count:],
        shape=shape[None, -year_count:],
        survey_coverage=np.array([[values["coverage_percent"][name] / 100 for name in measuring]]),
        relative_coverage=np.exp(log_relative - log_relative.mean())[None],
    )


def _surface(ends: Floats, totals: Floats, weights: Floats, unlink: Callable[[Floats], Floats]) -> Floats:
    """Blend the age patterns `ends` [sex, first or last, age], then shift each year to its total."""

    def gap(shift: float, pattern: Floats, year: int, sex: int) -> float:
        return np.average(unlink(pattern + shift), weights=weights[year, sex]) - totals[sex, year]

    linked = np.linspace(ends[:, 0], ends[:, 1], len(weights))
    for year, sex in np.ndindex(linked.shape[:2]):
        linked[year, sex] += root_scalar(gap, (linked[year, sex], year, sex), bracket=(-5, 5)).root
    return unlink(linked)


def _answers(grams_per_day: Floats, name: str, index: int, values: dict[str, Any]) -> Floats:
    """The bounds [drinker, lower or upper] that a survey's questions put on what is reported."""
    if name in values["counting_surveys"]:
        step = GRAMS_PER_DRINK / 7
        counted = np.round(grams_per_day / step) * step
        return np.column_stack([counted, np.where(counted > 0, counted, step / 2)])
    edges = np.array([0, *values["interval_edges"][index % len(values["interval_edges"])], np.inf])
    above = np.searchsorted(edges, grams_per_day, side="right")
    return np.column_stack([edges[above - 1], edges[above]])


def _shares(bounds: Floats) -> list[dict[str, float]]:
    intervals, counts = np.unique(bounds, axis=0, return_counts=True)
    return [
        {
            "lower_grams_per_day": lower,
            "upper_grams_per_day": upper,
            "share": count / len(bounds),
            "sample_size": float(len(bounds)),
        }
        for (lower, upper), count in zip(intervals, counts, strict=True)
    ]


def _sales(
    truth: Drinking, years: np.ndarray, people: Floats, relative_se: float, rng: np.random.Generator
) -> pd.DataFrame:
    drunk = (truth.prevalence[0] * truth.mean_grams_per_day[0] * people).sum(axis=(1, 2)) / people.sum()
    litres = drunk / (1 - read_priors().wastage) / GRAMS_PER_DAY_PER_LITRE_A_YEAR
    se = relative_se * litres
    return pd.DataFrame({"year": years, "litres_per_adult": rng.normal(litres, se), "se": se})
