"""The parameters of the night out: occasions, the injuries that follow them, unlicensed venues and illicit drink."""

from collections import Counter
from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, field_validator, model_validator

from ..schema import BySex, ByWealth, Name, NonNegative, Number, Positive, Schema, Share
from .formulas import check_formula, evaluate

PartShare = Annotated[Number, Field(ge=0, lt=1)]
_HIGHEST_ODDS_RATIO = 1e6


class Injury(Schema):
    """One kind of injury: its odds by the grams drunk on an occasion, and the part that other people cause."""

    conditions: tuple[Name, ...]
    """Those that the region lacks are passed over."""
    log_odds: str
    scale: NonNegative = 1
    others_share: PartShare = 0
    self_inflicted: BySex[Share] = (0, 0)
    by_men: Share = 0.5
    same_quintile: Share = 0
    with_alcohol: Annotated[Number, Field(gt=0, lt=1)] | None = None
    """The share of the dead who had alcohol in their blood. If given, the level of the added risk is fitted to it."""
    is_homicide: bool = False

    @field_validator("log_odds")
    @classmethod
    def _check(cls, formula: str) -> str:
        check_formula(formula, ())
        return formula

    def odds_ratios(self, grams: NDArray[np.float64]) -> NDArray[np.float64]:
        """Against the first dose, which is no drink."""
        log_odds = evaluate(self.log_odds, {"x": grams})
        with np.errstate(all="ignore"):
            return np.exp(self.scale * (log_odds - log_odds[0]))


class Illicit(Schema):
    share: Annotated[Number, Field(ge=0, le=0.6)]
    price_gap: PartShare
    switching: Share


class Nights(Schema):
    size_over_peak: Annotated[Number, Field(gt=0, le=1)]
    change_in_size: Share
    hours_at_risk: Annotated[Number, Field(ge=0, le=24)]
    until_cleared: Share
    dose_falls: bool = False
    grams_cleared_per_hour: BySex[Positive]
    drunk_above_grams: BySex[NonNegative]
    level_past_grams: Annotated[Number, Field(ge=1, le=2000)]
    unlicensed_share: ByWealth[Share]
    illicit: Illicit
    injuries: dict[str, Injury]

    @model_validator(mode="after")
    def _check(self) -> Self:
        named = Counter(name for injury in self.injuries.values() for name in injury.conditions)
        if twice := [name for name, times in named.items() if times > 1]:
            raise ValueError(f"injuries: {twice[0]} is listed twice. Keep it under one kind of injury.")
        for name, injury in self.injuries.items():
            if not np.all(injury.odds_ratios(self.doses) < _HIGHEST_ODDS_RATIO):
                raise ValueError(
                    f"injuries.{name}: the odds ratio is undefined or over a million at some dose. "
                    "Correct log_odds or scale."
                )
        return self

    @property
    def doses(self) -> NDArray[np.float64]:
        """Each whole gram, up to where the odds are level."""
        return np.arange(round(self.level_past_grams) + 1, dtype=float)

    def injury_of(self, condition: str) -> Injury | None:
        return next((each for each in self.injuries.values() if condition in each.conditions), None)
