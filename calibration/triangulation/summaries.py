"""Posterior medians and 95% credible intervals, as tables."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.special import gammainc

from ...scenarios.groups import AGE_BANDS, SEXES
from .drinking import Drinking, Floats
from .inputs import Inputs

# The categories of Cois et al. (2021), Figure 6, for men and for women.
_LIGHT_BELOW_GRAMS_PER_DAY = np.array([[24.0], [12.0]])
_HEAVY_ABOVE_GRAMS_PER_DAY = np.array([[60.0], [40.0]])


def interval(values: Floats) -> dict[str, Floats]:
    """The median and central 95% of draws along the first axis, as flat columns."""
    quantiles = np.quantile(values, [0.5, 0.025, 0.975], axis=0).reshape(3, -1)
    return dict(zip(("estimate", "lower", "upper"), quantiles, strict=True))


def estimates(draws: Drinking, inputs: Inputs) -> pd.DataFrame:
    """Each measure by year, sex and age, and for `all` of either. Totals are taken within each draw."""
    adults = inputs.population_shares()[None]
    drinkers = adults * draws.prevalence
    rate = draws.shape / draws.mean_grams_per_day
    light = gammainc(draws.shape, rate * _LIGHT_BELOW_GRAMS_PER_DAY)
    heavy = 1 - gammainc(draws.shape, rate * _HEAVY_ABOVE_GRAMS_PER_DAY)
    measures = {
        "prevalence": (draws.prevalence, adults),
        "mean_grams_per_day": (draws.mean_grams_per_day, drinkers),
        "light_share": (light, drinkers),
        "intermediate_share": (1 - light - heavy, drinkers),
        "heavy_share": (heavy, drinkers),
    }
    tables = [
        _table(name, _with_totals(values * weights) / _with_totals(weights), inputs, ("all",))
        for name, (values, weights) in measures.items()
    ]
    return pd.concat([*tables, _table("shape", draws.shape, inputs, ())], ignore_index=True)


def coverage(draws: Drinking, inputs: Inputs) -> pd.DataFrame:
    """Each survey's coverage, then each sex and age group's coverage relative to its survey's."""
    rows = [("survey_coverage", name, "all", "all") for name in inputs.measuring_surveys]
    rows += [("relative_coverage", "all", sex, age) for sex, age in product(SEXES, AGE_BANDS)]
    values = np.hstack([draws.survey_coverage, draws.relative_coverage.reshape(len(draws.shape), -1)])
    return pd.DataFrame(rows, columns=["measure", "survey", "sex", "age"]).assign(**interval(values))


def _with_totals(values: Floats) -> Floats:
    """Append the sum over ages, and then over sexes, to [draw, year, sex, age band]."""
    for axis in (3, 2):
        values = np.concatenate([values, values.sum(axis=axis, keepdims=True)], axis=axis)
    return values


def _table(measure: str, values: Floats, inputs: Inputs, total: tuple[str, ...]) -> pd.DataFrame:
    rows = list(product([measure], inputs.years, SEXES + total, AGE_BANDS + total))
    return pd.DataFrame(rows, columns=["measure", "year", "sex", "age"]).assign(**interval(values))
