"""The five tables that the model is fitted to."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...scenarios.errors import InputError
from ...scenarios.groups import AGE_BANDS, SEXES
from .drinking import Floats

CELL = ["survey", "sex", "age"]


@dataclass(frozen=True)
class Inputs:
    """Checked tables. A survey may lack any sex and age, and a year may lack sales or population."""

    surveys: pd.DataFrame
    """survey, year, quality, synthetic"""
    prevalence: pd.DataFrame
    """survey, sex, age, prevalence, se"""
    consumption: pd.DataFrame
    """survey, sex, age, lower_grams_per_day, upper_grams_per_day (may be inf), share, sample_size"""
    population: pd.DataFrame
    """year, sex, age, population"""
    sales: pd.DataFrame
    """year, litres_per_adult, se"""

    @property
    def is_synthetic(self) -> bool:
        """One synthetic survey is enough to mark every result."""
        return bool(self.surveys["synthetic"].to_numpy().any())

    @property
    def years(self) -> np.ndarray:
        """The years fitted: from the first to the last that has a survey or sales."""
        known = np.concatenate([self.surveys["year"], self.sales["year"]]).astype(int)
        return np.arange(known.min(), known.max() + 1)

    @property
    def measuring_surveys(self) -> list[str]:
        """The surveys that ask about amounts, and so have a coverage."""
        measuring = set(self.consumption["survey"])
        return [name for name in self.surveys["survey"] if name in measuring]

    def population_shares(self) -> Floats:
        """Shares of adults [year, sex, age band]. Gaps are interpolated, and the ends held."""
        people = np.empty((len(self.years), len(SEXES), len(AGE_BANDS)))
        table = self.population.sort_values("year")
        for sex, age in np.ndindex(people.shape[1:]):
            rows = table.loc[(table["sex"] == SEXES[sex]) & (table["age"] == AGE_BANDS[age])]
            if rows.empty:
                raise InputError(
                    f"population.csv: there is no row for {SEXES[sex]} {AGE_BANDS[age]}. "
                    "Give an input folder whose population.csv has one for every sex and age."
                )
            people[:, sex, age] = np.interp(self.years, rows["year"], rows["population"])
        return people / people.sum(axis=(1, 2), keepdims=True)

    def positions(self, rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Where rows of survey, sex and age lie in an array [year, sex, age band]."""
        year = self.of_survey("year", rows).astype(int) - self.years[0]
        return year, codes(rows["sex"], SEXES), codes(rows["age"], AGE_BANDS)

    def of_survey(self, column: str, rows: pd.DataFrame) -> np.ndarray:
        """A column of the surveys table, for each of `rows`."""
        return self.surveys[column].to_numpy()[codes(rows["survey"], self.surveys["survey"])]


def codes(values: object, names: object) -> np.ndarray:
    """The position of each value among distinct names."""
    return pd.Index(np.asarray(names, dtype=object)).get_indexer(pd.Index(np.asarray(values, dtype=object)))
