"""Whether the 2027 edition's people are believable one by one, which right totals do not show."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...agents.nights.occasions import HOURS_A_WEEK
from ...scenarios.files.text import read_toml
from ...scenarios.loading.overrides import Overrides
from ...scenarios.region import WEEKS_PER_YEAR
from ...scenarios.settings import checked_settings
from ...scenarios.shipped import DATA
from ..engine.sample import Sample
from ..engine.set_up import set_up
from ..engine.study import read_study
from ..outcomes.tables.equity import income_per_adult
from ..outcomes.tables.person_years import person_rows
from .edition import TODAY

_AGENTS = 200_000
_TOO_MANY_DRINKS = 30


class Check(NamedTuple):
    """`ours` and `expected` are in %."""

    label: str
    ours: float
    expected: tuple[float, float]
    basis: str
    is_fitted: bool = False

    @property
    def verdict(self) -> str:
        low, high = self.expected
        if low <= self.ours <= high:
            return "fitted" if self.is_fitted else "in range"
        return "miss: too large" if self.ours > high else "miss: too small"


def individual_checks(overrides: Overrides, survey: list[Path]) -> list[Check]:
    size = {"method": "expected", "agents": _AGENTS, "years": 1}
    with_nights = overrides.with_extras("nights").as_set
    study = read_study(
        checked_settings(scenarios="no-change", region=TODAY, survey=survey, set=with_nights, **size)
    )
    setup = set_up(study)
    people = person_rows(study, Sample.of(setup, study.settings.seed), [0])
    income = income_per_adult(setup.region.income, setup.tables.people)
    assert income is not None
    figures = _figures(people.assign(income=income[people["wealth"].cat.codes]))
    return [
        Check(
            row["label"], 100 * figures[name], tuple(row["expected"]), row["basis"], row.get("fitted", False)
        )
        for name, row in read_toml(DATA / "individuals.toml").items()
    ]


def _figures(people: pd.DataFrame) -> dict[str, float]:
    def heavy(among: pd.DataFrame) -> float:
        return float((among["drinker"] == "heavy").mean())

    teens, drinkers = people.query("age <= 17"), people.query("drinks > 0")
    poorest = people.query("wealth == 'Q1'")
    size = np.maximum(drinkers["drinks_per_night_out"], drinkers["drinks_per_other_occasion"])
    return {
        "teens_against_young_adults": heavy(teens) / heavy(people.query("21 <= age <= 24")),
        "heavy_teens": heavy(teens),
        "poorest_spend": float(poorest["spend"].sum() / poorest["income"].sum()),
        "beyond_income": float((drinkers["spend"] > drinkers["income"]).mean()),
        "huge_occasions": float((size > _TOO_MANY_DRINKS).mean()),
        "mostly_drunk": float((drinkers["drunken_hours"] > HOURS_A_WEEK * WEEKS_PER_YEAR / 2).mean()),
    }
