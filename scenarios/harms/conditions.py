"""Conditions and other harms, as data."""

from functools import cache
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from ..groups import ADULT_AGE, OLDEST_AGE
from ..schema import (
    ByAgeBand,
    BySex,
    BySexAndWealth,
    ByWealth,
    Name,
    NonNegative,
    Number,
    Percent,
    Positive,
    Schema,
    Share,
    Whole,
    one_of,
)
from .formulas import check_formula

DOMAINS = ("health", "crime", "absence", "unemployment")
"""Each domain's counts and costs are reported under measures of its own."""

_FORMS = {
    "log_linear": ({"slope"}, {"binge"}),
    "step": ({"above", "threshold"}, {"any_drinking"}),
    "power": ({"slope", "power"}, {"fatality_slope", "offset"}),
    "linear": ({"threshold"}, {"slope", "attributable_fraction"}),
    "absolute": ({"threshold"}, set()),
    "table": ({"points"}, set()),
    "formula": ({"log_risk"}, {"coefficients", "straight_below", "binge_removes_protection"}),
}
"""The keys that each form of curve needs, and those that it may have."""


class Curve(Schema):
    """Relative risk against a lifelong abstainer, by grams a day or by drinks on the heaviest day."""

    form: Annotated[str, one_of(*_FORMS)]
    exposure: Annotated[str, one_of("mean", "peak")] = "mean"
    former: BySex[Positive] = (1, 1)
    slope: BySexAndWealth[Number] | None = None
    fatality_slope: BySexAndWealth[Number] | None = None
    binge: BySexAndWealth[Number] | None = None
    any_drinking: BySexAndWealth[Positive] | None = None
    above: BySexAndWealth[Positive] | None = None
    threshold: BySexAndWealth[NonNegative] | None = None
    power: BySexAndWealth[Number] | None = None
    offset: BySexAndWealth[NonNegative] | None = None
    attributable_fraction: BySex[Annotated[Number, Field(ge=0, lt=1)]] | None = None
    points: tuple[tuple[NonNegative, NonNegative], ...] = ()
    log_risk: BySex[str] = ()
    coefficients: dict[str, ByAgeBand[Number]] = Field(default_factory=dict)
    straight_below: NonNegative = 0
    binge_removes_protection: bool = False

    @classmethod
    @cache
    def by_occasions(cls) -> Self:
        """What stands in for the curve of an injury that follows occasions. No file can declare it."""
        return cls.model_construct(form="occasions")

    @model_validator(mode="after")
    def _check(self) -> Self:
        needed, optional = _FORMS[self.form]
        given = self.model_fields_set - {"form", "exposure", "former"}
        if needed - given:
            raise ValueError(f"a {self.form} curve needs {', '.join(sorted(needed - given))}. Add it.")
        if extra := given - needed - optional:
            raise ValueError(f"a {self.form} curve has no {', '.join(sorted(extra))}. Remove it.")
        if self.form == "linear" and len(given & optional) != 1:
            raise ValueError("a linear curve takes either slope or attributable_fraction.")
        if self.power and not {each for row in self.power for each in row} <= {0.5, 1}:
            raise ValueError("power must be 1 or 0.5. For any other shape use form = 'table'.")
        doses = [dose for dose, _ in self.points]
        if self.form == "table" and (len(doses) < 2 or any(b <= a for a, b in pairwise(doses))):
            raise ValueError("points must be two or more [dose, relative risk] pairs, with rising doses.")
        if "x" in self.coefficients:
            raise ValueError("coefficients: x is the dose. Give that coefficient another name.")
        for formula in self.log_risk:
            check_formula(formula, self.coefficients)
        return self


class PublishedCases(Schema):
    """What replaces a condition's own figures when `assumptions.tb_cases` is `published`."""

    cases: BySex[NonNegative]
    treated: Share
    disability_weight: Share


class MovesWith(Schema):
    """An offence that is the same event as a condition's deaths or cases, so a harm elasticity moves both."""

    condition: Name
    measure: Annotated[str, one_of("deaths", "cases")]


class Condition(Schema):
    label: str = ""
    kind: Annotated[str, one_of("yearly", "lasting")]
    domain: Annotated[str, one_of(*DOMAINS)] = "health"
    illustrative: bool = False
    risk: Curve
    cases: BySex[NonNegative] | None = None
    """Without them only deaths are counted, and the condition is not costed."""
    deaths: BySex[NonNegative] = (0, 0)
    times_pattern: NonNegative | None = None
    """Where no `deaths` are given, they are this multiple of the rates in `death_pattern`."""
    gradient: ByWealth[NonNegative] = (1, 1, 1, 1, 1)
    gradient_of: Name | None = None
    """Where no `gradient` is given, it is that of this other condition."""
    ages: tuple[Whole, Whole] = (ADULT_AGE, OLDEST_AGE)
    case_pattern: Name | None = None
    death_pattern: Name | None = None
    incidence: Name | None = None
    remission: Share = 0
    lag_percent: tuple[Percent, ...] = ()
    lag_years: Annotated[Whole, Field(ge=1, le=100)] = 1
    treated: Share = 1
    rand_per_case: NonNegative = 0
    disability_weight: Share = 0
    disability_per_death: BySex[NonNegative] = (0, 0)
    utility: ByAgeBand[Share] | None = None
    published: PublishedCases | None = None
    moves_with: MovesWith | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.cases is None:
            self._check_without_cases()
        elif self.follows_rates or any(self.disability_per_death):
            raise ValueError(
                "with cases, give deaths as counts and a disability_weight, with disability_per_death at 0."
            )
        elif any(deaths > cases for deaths, cases in zip(self.deaths, self.cases, strict=True)):
            raise ValueError("deaths exceed cases, and every death is a case. Correct one of them.")
        if not any(self.gradient):
            raise ValueError("gradient is 0 in every quintile. Write 1 for no gradient.")
        if self.domain != "health" and (any(self.deaths) or self.kind != "yearly"):
            raise ValueError(f"a harm in the {self.domain} domain is yearly and has no deaths.")
        if self.moves_with and self.domain == "health":
            raise ValueError(
                "moves_with is for harms outside the health domain, such as offences. Remove it."
            )
        if any(later < earlier for earlier, later in pairwise(self.lag_percent)):
            raise ValueError("lag_percent is the share felt so far, so it cannot fall. Add the years up.")
        if self.lag_percent and self.lag_years > 1:
            raise ValueError("give lag_percent or lag_years, not both.")
        if not ADULT_AGE <= self.ages[0] <= self.ages[1] <= OLDEST_AGE:
            raise ValueError(f"ages must be [youngest, oldest], from {ADULT_AGE} to {OLDEST_AGE}.")
        return self

    def _check_without_cases(self) -> None:
        if (
            self.kind == "lasting"
            or self.domain != "health"
            or not (self.follows_rates or "deaths" in self.model_fields_set)
        ):
            raise ValueError(
                "cases: a value is missing. Add it. Only a yearly condition with deaths may go without."
            )
        if self.rand_per_case or self.disability_weight:
            raise ValueError(
                "rand_per_case and disability_weight need cases. Add those, or use disability_per_death."
            )
        if self.follows_rates and not self.death_pattern:
            raise ValueError("times_pattern needs a death_pattern. Name one.")

    @property
    def follows_rates(self) -> bool:
        return self.times_pattern is not None and "deaths" not in self.model_fields_set

    @property
    def at_risk_by_age(self) -> NDArray[np.bool_]:
        ages = np.arange(OLDEST_AGE + 1)
        return (self.ages[0] <= ages) & (ages <= self.ages[1])

    @property
    def has_lag(self) -> bool:
        return self.lag_years > 1 or any(each < 100 for each in self.lag_percent)

    @property
    def follows_lag(self) -> bool:
        """Whether this is a lasting condition whose one delay is its lag, and not the time spent ill.

        A published lag is the whole delay from drinking to prevalence and deaths, so the two must not add up.
        """
        return self.kind == "lasting" and self.has_lag and not self.incidence

    def lag(self, years: int) -> list[float]:
        """The share of a change in risk that is felt in its first, second and later years."""
        if self.kind == "lasting" and not self.follows_lag:
            return [1.0] * years
        shares = [each / 100 for each in self.lag_percent] or [
            (year + 1) / self.lag_years for year in range(self.lag_years)
        ]
        return (shares + shares[-1:] * years)[:years]
