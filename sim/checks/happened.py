"""The model beside what happened: alcohol in the blood of the dead, the bans of 2020 and 2021, and Scotland."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ...calibration.exposure import make_exposure
from ...calibration.mortuaries import share_with_alcohol, week_with_alcohol
from ...scenarios.files.text import read_toml
from ...scenarios.loading.extra_files import ALL_CONDITIONS, NIGHTS
from ...scenarios.loading.overrides import Overrides
from ...scenarios.parameters import Tree
from ...scenarios.settings import checked_settings
from ...scenarios.shipped import DATA
from ..engine.set_up import set_up
from ..engine.study import Study, read_study
from ..runner import Job, run_study
from .edition import CURVES, INJURY, PEOPLE, as_today

HAPPENED = DATA / "happened.toml"
WENT_ON = (0, 0.25, 0.5, 0.75)
"""Shares of the banned drinking that may have gone on."""
_AGENTS = 100_000


@dataclass(frozen=True)
class Comparison:
    """One observation, in %, beside each variant's figure in each of several cases. None is no figure."""

    label: str
    source: str
    observed: tuple[float, ...]
    cases: tuple[str, ...]
    figures: dict[str, Sequence[float] | None]
    is_change: bool = True
    is_test: bool = True
    fitted: tuple[str, ...] = ()
    """The variants that were fitted to it."""

    @property
    def limits(self) -> tuple[float, float]:
        return min(self.observed), max(self.observed)

    def verdict(self, variant: str) -> str:
        """With several cases, the model passes if the span of its figures meets the observed one."""
        if (figures := self.figures[variant]) is None or not self.is_test:
            return "no test"
        if variant in self.fitted:
            return "fitted"
        if min(figures) <= self.limits[1] and max(figures) >= self.limits[0]:
            return "in range"
        if figures[0] * self.observed[0] < 0:
            return "miss: wrong way"
        return "miss: too small" if abs(figures[0]) < abs(self.observed[0]) else "miss: too large"


def against_what_happened(overrides: Overrides, survey: list[Path], workers: int | None) -> list[Comparison]:
    listed = read_toml(HAPPENED)
    by_variant = {}
    for variant, own in listed["variants"].items():
        values = as_today(*PEOPLE, *INJURY, *CURVES) if own.get("as_today") else {}
        chosen = (
            Overrides(values | overrides.values, overrides.extras).with_extras(NIGHTS)
            if own["nights"]
            else overrides.without_extras("south-africa", NIGHTS)
        )
        settings = {"set": chosen.with_extras(ALL_CONDITIONS).as_set, "survey": survey}
        by_variant[variant] = list(_figures(listed, settings, workers))
    fitted = tuple(variant for variant, own in listed["variants"].items() if own.get("as_today"))
    went_on = tuple(f"if {share:.0%} of the banned drinking went on" for share in WENT_ON)
    rows = [
        *((each, ("",), {"is_change": False, "fitted": fitted}) for each in listed["had_been_drinking"]),
        *((each, went_on, {}) for each in listed["bans"]),
        (
            listed["early_closing"],
            tuple(f"if sales end at {time}" for time in listed["early_closing"]["at"]),
            {},
        ),
        (listed["floor"]["sales"], ("",), {"is_test": False}),
        (listed["floor"], ("",), {}),
    ]
    return [
        Comparison(
            row["label"],
            row["source"],
            tuple(row["observed"]),
            cases,
            {variant: figures[position] for variant, figures in by_variant.items()},
            **kind,
        )
        for position, (row, cases, kind) in enumerate(rows)
    ]


def _figures(listed: Tree, settings: dict[str, Any], workers: int | None) -> Iterator[list[float] | None]:
    """One variant's figures, in the order of the rows."""

    def study_of(scenarios: Sequence[Any], region: str = "south-africa", years: int = 1) -> Study:
        size = {"method": "expected", "agents": _AGENTS, "years": years}
        return read_study(checked_settings(scenarios=scenarios, region=region, **size, **settings))

    province = set_up(study_of(["no-change"], "western-cape"))
    for row in listed["had_been_drinking"]:
        if row["condition"] not in province.region.follow_occasions:
            yield None
            continue
        position, model = [*province.conditions].index(row["condition"]), province.model
        exposure = make_exposure(province.profiles)
        risk = exposure.mean(exposure.risks(model.curves)[position])
        deaths = province.adults * model.rates.death[position] * risk
        yield [100 * share_with_alcohol(deaths, week_with_alcohol(province.region, exposure), risk - 1)]

    policies = [[_ban(row, share, province.model.nights) for share in WENT_ON] for row in listed["bans"]]
    policies.append([{"closing_time": {"at": time}} for time in listed["early_closing"]["at"]])
    named = {repr(each): each for cases in policies for each in cases}
    names = {text: f"case {number}" for number, text in enumerate(named)}
    study = study_of([each | {"name": names[text]} for text, each in named.items()])
    change = _percent_change(run_study(study, Job(workers)).results, "deaths_by_group", ["injuries"])
    for cases in policies:
        yield [float(change[names[repr(each)]]) for each in cases]

    floor = listed["floor"]
    results = run_study(study_of([floor["scenario"]], years=floor["years"]), Job(workers)).results
    sales = _percent_change(results, "recorded_drinks", ["all"]).item()
    yield [sales]
    deaths = _percent_change(results, "deaths", floor["conditions"]).item()
    yield [deaths * floor["sales"]["observed"][0] / sales] if sales else None


def _ban(row: Tree, went_on: float, has_nights: bool) -> Tree:
    """A ban, written with the ordinary levers."""
    if row["closes"] == "all":
        return {"outlet_density": {"percent": -100, "elasticity": 1 - went_on}} | row.get("also", {})
    # At this hour and elasticity, a venue that complies sells nothing.
    closing = {"at": "13:00", "elasticity": 10, "non_compliance": went_on}
    if has_nights:
        closing["unlicensed_non_compliance"] = went_on
    return {"closing_time": closing} | row.get("also", {})


def _percent_change(results: pd.DataFrame, measure: str, conditions: list[str]) -> "pd.Series[float]":
    chosen = (
        (results["measure"] == measure) & (results["by"] == "all") & results["condition"].isin(conditions)
    )
    totals = results.loc[chosen].groupby("scenario")[["baseline", "change"]].sum()
    return 100 * totals["change"] / totals["baseline"]
