"""The settings of a run, and its limits."""

import os
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from .schema import Positive, Schema, Whole, one_of, validated
from .shipped import USUAL_SEED

MOST_AGENTS = 100_000_000
MOST_YEARS = 80
MOST_REPLICATIONS = 100_000
GROUPINGS = ("wealth", "sex", "age", "drinker")


def _up_to(limit: int) -> AfterValidator:
    def check(count: int) -> int:
        if count > limit:
            raise ValueError(f"{count:,} is past the limit of {limit:,}. Ask for fewer.")
        return count

    return AfterValidator(check)


def _text(given: Any) -> Any:
    return os.fspath(given) if isinstance(given, os.PathLike) else given


def _several(given: Any) -> list[Any]:
    """One value, None or several, as a list."""
    if given is None:
        return []
    return [_text(given)] if isinstance(given, str | os.PathLike | Mapping) else list(map(_text, given))


def _parts(given: Any) -> Any:
    return given.split(",") if isinstance(given, str) else given


Text = Annotated[str, BeforeValidator(_text)]
Crossing = Annotated[tuple[Annotated[str, one_of(*GROUPINGS)], ...], BeforeValidator(_parts)]


class Settings(Schema):
    """Everything that decides a run's results."""

    scenarios: Annotated[tuple[str | dict[str, Any], ...], BeforeValidator(_several)] = ()
    region: Text = "western-cape"
    assumptions: Annotated[str, one_of("individual", "published")] = "individual"
    method: Annotated[str, one_of("sampled", "expected", "cohort")] = "sampled"
    agents: Annotated[Whole, Field(ge=1), _up_to(MOST_AGENTS)] | None = None
    years: Annotated[Whole, Field(ge=1), _up_to(MOST_YEARS)] = 20
    seed: Annotated[Whole, Field(ge=0, lt=2**64)] = USUAL_SEED
    replications: Annotated[Whole, Field(ge=1), _up_to(MOST_REPLICATIONS)] = 1
    draws: Annotated[Whole, Field(ge=0), _up_to(MOST_REPLICATIONS)] = 0
    target_se: Positive | None = None
    set: Annotated[dict[str, Any], BeforeValidator(lambda given: given or {})] = Field(default_factory=dict)
    survey: Annotated[tuple[str, ...], BeforeValidator(_several)] = ()
    posterior: Text | None = None
    by: Annotated[tuple[Crossing, ...], BeforeValidator(_several)] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.replications * self.draws > MOST_REPLICATIONS:
            raise ValueError(
                f"draws times replications is past the limit of {MOST_REPLICATIONS:,}. Ask for fewer."
            )
        if self.draws == 1:
            raise ValueError("draws: one draw has no spread. Ask for 2 or more; 200 gives a fair interval.")
        for crossing in self.by:
            if len({*crossing}) != len(crossing) or not crossing:
                raise ValueError(f"by: name each grouping once, as in {','.join(GROUPINGS[:2])}.")
        return self


USUAL = Settings.model_construct()
"""The defaults."""


def checked_settings(**given: Any) -> Settings:
    return validated(Settings, given, lambda _: "")
