"""The model's figures beside the published ones, each judged against its tolerance."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...calibration.drinking.pipeline import Calibration
from ...scenarios.files.text import read_toml
from ...scenarios.groups import DRINKER_GROUPS, SEXES
from ...scenarios.loading.extra_files import ALL_CONDITIONS, NIGHTS
from ...scenarios.loading.overrides import Overrides
from ...scenarios.notes import Note
from ...scenarios.settings import USUAL, checked_settings
from ...scenarios.shipped import DATA
from ..engine.residents import calibration_of
from ..engine.study import Study, read_study
from ..jobs.dispatch import Progress
from ..outcomes.notes.input_notes import survey_notes
from ..outcomes.results import Results
from ..runner import Job, run_study

PUBLISHED = DATA / "published.toml"
Figure = dict[str, Any]
_HEALTH_MEASURES = ("deaths", "case_years", "hospital_cost")


@dataclass(frozen=True)
class Row:
    """`difference` and `tolerance` are percentages of the published figure, or else in its own unit."""

    section: str
    label: str
    published: float
    ours: float
    in_percent: bool
    tolerance: float
    status: str
    explanation: str
    explained_up_to: float
    parts: tuple["Row", ...] = ()
    """The rows that this one is the total of."""
    is_health_effect: bool = False
    """Whether the figure is a change in health that passes through drinking and the risk curves."""

    @property
    def difference(self) -> float:
        return 100 * (self.ours / self.published - 1) if self.in_percent else self.ours - self.published

    @property
    def verdict(self) -> str:
        """An explanation covers a miss only up to the size that it was written for."""
        if abs(self.difference) <= self.tolerance:
            return "ok" if all(part.verdict == "ok" for part in self.parts) else "parts miss"
        return (
            "explained miss" if self.explanation and abs(self.difference) <= self.explained_up_to else "MISS"
        )


def validate(
    overrides: Overrides, survey: list[Path], workers: int | None, progress: Progress
) -> tuple[list[Row], dict[str, str], list[Note]]:
    """The rows, the explanations by name, and the notes on what the runs rest on."""
    published = read_toml(PUBLISHED)
    runs: dict[str, tuple[Study, Results]] = {}
    for name, settings in published["runs"].items():
        study = read_study(
            checked_settings(
                **settings,
                assumptions="published",
                set=overrides.without_extras(
                    settings.get("region", USUAL.region), NIGHTS, ALL_CONDITIONS
                ).as_set,
                survey=survey,
            )
        )
        runs[name] = study, run_study(study, Job(workers))
        progress(len(runs), len(published["runs"]))
    figures = [
        (section["title"], figure)
        for section in published["sections"]
        for listed in section["figures"]
        for figure in _each(section.get("each", {}) | listed)
    ]
    rows = [
        Row(
            section=title,
            label=figure["label"].format(**figure),
            published=_ours(figure, *runs[figure["against"]]) if "against" in figure else figure["published"],
            ours=_ours(figure, *runs[figure["run"]]),
            in_percent="within_percent" in figure,
            tolerance=figure.get("within_percent", figure.get("within", 0)),
            status=figure["status"],
            explanation=figure.get("explained", ""),
            explained_up_to=figure.get("up_to", 0),
            is_health_effect=_is_health_effect(figure),
        )
        for title, figure in figures
    ]
    parts: dict[str, list[Row]] = {}
    for row, (_, figure) in zip(rows, figures, strict=True):
        parts.setdefault(figure.get("part_of", ""), []).append(row)
    rows = [replace(row, parts=tuple(parts.get(row.label, ()))) for row in rows]
    return rows, published["explanations"], [*survey_notes(runs["closing"][0])]


def _each(listed: Figure) -> Iterator[Figure]:
    """Lists in a figure run in step, giving one figure for each position."""
    count = max((len(value) for value in listed.values() if isinstance(value, list)), default=1)
    for position in range(count):
        figure = {key: value[position] if isinstance(value, list) else value for key, value in listed.items()}
        yield {"measure": "", "condition": "all", "group": "all", "column": "change", "scale": 1} | figure


def _is_health_effect(figure: Figure) -> bool:
    # Only the figures of a harm elasticity are held for years, and those skip the risk curves.
    is_modelled_change = figure["column"] == "change" and "held_for_years" not in figure
    return is_modelled_change and figure["measure"] in _HEALTH_MEASURES


def _ours(figure: Figure, study: Study, results: Results) -> float:
    if "step" in figure:
        return _of_survey(figure, study, calibration_of(study, study.inputs.region)) * figure["scale"]
    table = results.results
    if figure.get("first_year"):
        table = results.yearly.loc[results.yearly["year"] == results.run["first_year"]]
    table = table.loc[table["scenario"] == figure.get("scenario", table["scenario"].iloc[0])]

    def total(measure: str, conditions: str, groups: str, column: str) -> float:
        chosen = (
            (table["measure"] == measure)
            & table["condition"].isin(conditions.split(" + "))
            & table["group"].isin(groups.split(" + "))
        )
        assert chosen.sum() == len(groups.split(" + ")) * len(conditions.split(" + ")), (
            f"{figure['label']} names a row that the results lack"
        )
        return float(table.loc[chosen, column].sum())

    value = total(figure["measure"], figure["condition"], figure["group"], figure["column"]) * figure["scale"]
    if "per" in figure:
        value /= total(
            figure["per"].format(**figure),
            "all",
            figure.get("over", figure["group"]),
            figure.get("per_column", "baseline"),
        )
    if "held_for_years" in figure:
        discount = study.inputs.region.discounting.costs * (figure["measure"] == "hospital_cost")
        value *= float(((1 + discount) ** -np.arange(figure["held_for_years"], dtype=float)).sum())
    return value


def _of_survey(figure: Figure, study: Study, calibration: Calibration) -> float:
    """A figure about the survey records after one step of calibration."""
    drinking = study.inputs.region.drinking
    records = calibration.steps.get(figure["step"], calibration.records)
    if figure["group"] in SEXES:
        records = records.where(records.sex == SEXES.index(figure["group"]))
    litres = records.drinks_per_week * drinking.litres_per_weekly_drink
    drinkers = records.total(records.drinks)
    match figure["measure"]:
        case "coverage":
            return calibration.coverage
        case "litres_per_drinker":
            return records.total(litres) / drinkers
        case "drinkers_above_litres":
            return records.total(litres > figure["litres"]) / drinkers
        case "homebrew_share":
            return records.total(litres * records.homebrew_share) / records.total(litres)
        case "peak_drinks":
            return records.total(records.peak_drinks) / drinkers
        case "drinkers":
            return drinkers / records.weight.sum()
        case group:
            return (
                records.total(records.group(drinking) == DRINKER_GROUPS.index(group)) / records.weight.sum()
            )
