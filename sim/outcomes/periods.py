"""The years that a run's figures cover, and whose rand they are in. All of it is read from the run's record."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...scenarios.loading.upgrades import unstated_price_year

FROM_START = "_from_start"
"""Ends the name of a rate that leaves out the years before a policy's start."""


class Period(NamedTuple):
    """A policy is in force from `start` to `end`, and its effects are counted from `start` to `last_year`."""

    start: int
    end: int
    last_year: int

    @property
    def years(self) -> int:
        return self.last_year - self.start + 1

    def a_year(self, total: float) -> float:
        return total / self.years


def whole_run(run: dict[str, Any]) -> Period:
    last_year = run["first_year"] + run["settings"]["years"] - 1
    return Period(run["first_year"], last_year, last_year)


def periods_of(run: dict[str, Any]) -> dict[str, Period]:
    last_year = whole_run(run).last_year
    return {
        policy["name"]: Period(policy["start"], min(policy.get("end", last_year), last_year), last_year)
        for policy in run["policies"]
    }


def price_year_of(run: dict[str, Any]) -> int:
    if "price_year" in run:
        return run["price_year"]
    return unstated_price_year(parameter(run, "prices_paid.mean", "source"), run["first_year"])


def parameter(run: dict[str, Any], key: str, field: str = "value") -> Any:
    """A field of a recorded parameter, or None."""
    return next((row[field] for row in run["parameters"] if row["key"] == key), None)


def discount_factors(rate: float, years: int) -> NDArray[np.float64]:
    """The weight of each year of a run. The first is already discounted, as in the published studies."""
    return (1 + rate) ** -np.arange(1.0, years + 1)
