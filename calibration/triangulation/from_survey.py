"""A survey's annualised records as the model's input tables."""

from itertools import product

import numpy as np
import pandas as pd

from ...scenarios.errors import InputError
from ...scenarios.groups import AGE_BAND_STARTS, AGE_BANDS, SEXES
from ...scenarios.loading.region_folder import read_region_folder
from ...scenarios.region import Drinking
from ..drinking.annualise import annualise
from ..drinking.stand_in import stand_in_survey
from ..surveys.reading import Survey
from .drinking import GRAMS_PER_DRINK, Floats
from .inputs import Inputs
from .priors import shipped_values


def survey_inputs(survey: Survey, name: str, year: int) -> Inputs:
    """Tables for one survey, with its own weights as the population and South Africa's 2018 sales."""
    values, _ = read_region_folder("south-africa").parameters([])
    records = annualise(survey.answers, Drinking.model_validate(values["drinking"]))
    grams_per_day = records.drinks_per_week * GRAMS_PER_DRINK / 7
    # A file does not carry the stand-in's mark, so a saved copy is known by its weights.
    is_synthetic = sorted(survey.answers["weight"]) == sorted(stand_in_survey().answers["weight"])
    return tabulate(records.sex, records.age, records.weight, grams_per_day, name, year, is_synthetic)


def tabulate(
    sex: np.ndarray,
    age: np.ndarray,
    weight: Floats,
    grams_per_day: Floats,
    name: str,
    year: int,
    is_synthetic: bool = False,
) -> Inputs:
    """Weighted prevalence and interval shares by sex and age, from one entry per respondent."""
    defaults = shipped_values("survey_defaults.toml")
    edges = np.array([0, *defaults["interval_edges"], np.inf])
    band = np.searchsorted(AGE_BAND_STARTS, age, side="right") - 1
    prevalence = []
    consumption = []
    population = []
    for (sex_code, sex_name), (band_code, band_name) in product(enumerate(SEXES), enumerate(AGE_BANDS)):
        is_member = (sex == sex_code) & (band == band_code) & (weight > 0)
        if not is_member.any():
            continue
        weights = weight[is_member]
        amounts = grams_per_day[is_member]
        group = {"sex": sex_name, "age": band_name}
        population.append({"year": year, **group, "population": weights.sum()})
        prevalence.append({"survey": name, **group, **_prevalence(weights, amounts > 0)})
        if (amounts > 0).any():
            shares = _interval_shares(weights[amounts > 0], amounts[amounts > 0], edges)
            consumption.append(pd.DataFrame({"survey": name, **group, **shares}))
    if not consumption:
        raise InputError(f"--survey: nobody in {name} drinks. Check how its answers are coded.")
    litres = defaults["sales_litres_per_adult"]
    described = {"survey": name, "year": year, "quality": defaults["quality"], "synthetic": is_synthetic}
    return Inputs(
        surveys=pd.DataFrame([described]),
        prevalence=pd.DataFrame(prevalence),
        consumption=pd.concat(consumption, ignore_index=True),
        population=pd.DataFrame(population),
        sales=pd.DataFrame(
            [{"year": year, "litres_per_adult": litres, "se": litres * defaults["sales_relative_se"]}]
        ),
    )


def _effective_size(weights: Floats) -> float:
    """Kish's formula, which allows for unequal weights but not for clustering."""
    return float(weights.sum() ** 2 / (weights**2).sum())


def _prevalence(weights: Floats, drinks: np.ndarray) -> dict[str, float]:
    share = float(np.average(drinks, weights=weights))
    size = _effective_size(weights)
    # One more drinker and one more abstainer keep the error above zero when all answer alike.
    pulled_in = (share * size + 1) / (size + 2)
    return {"prevalence": share, "se": (pulled_in * (1 - pulled_in) / size) ** 0.5}


def _interval_shares(weights: Floats, amounts: Floats, edges: Floats) -> dict[str, Floats | float]:
    interval = np.searchsorted(edges, amounts, side="right") - 1
    totals = np.bincount(interval, weights, minlength=len(edges) - 1)
    return {
        "lower_grams_per_day": edges[:-1],
        "upper_grams_per_day": edges[1:],
        "share": totals / totals.sum(),
        "sample_size": _effective_size(weights),
    }
