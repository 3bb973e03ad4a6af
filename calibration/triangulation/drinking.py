"""Drinking by year, sex and age, as either a known truth or posterior draws, and its units."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]

GRAMS_PER_DRINK = 12.0
# A standard drink is 15 ml.
GRAMS_PER_DAY_PER_LITRE_A_YEAR = GRAMS_PER_DRINK / 0.015 / 365


@dataclass(frozen=True)
class Drinking:
    """The model's unknowns. Every array starts with a draw axis, of length 1 for a truth."""

    prevalence: Floats
    """[draw, year, sex, age band]"""
    mean_grams_per_day: Floats
    """[draw, year, sex, age band], among drinkers"""
    shape: Floats
    """[draw, year, sex, age band], of the gamma distribution among drinkers"""
    survey_coverage: Floats
    """[draw, survey], reported over true consumption, for the surveys that ask about amounts"""
    relative_coverage: Floats
    """[draw, sex, age band], a group's coverage over its survey's"""
