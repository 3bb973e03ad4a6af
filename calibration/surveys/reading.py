"""Reading and writing a survey, and counting its respondents beside the published counts."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ...scenarios.errors import InputError, Problems
from ...scenarios.files.sheets import too_many_rows
from ...scenarios.files.typed_values import storable
from ...scenarios.groups import SEXES
from .answers import DAYS, FREQUENCIES, LAYOUT, MAX_RESPONDENTS, Survey, settle
from .codebook import PEOPLE, published_counts, read_codebook
from .dhs import read_dhs
from .downloads import DHS_SUFFIXES
from .tidy import is_tidy, read_tidy, write_tidy

__all__ = ["DAYS", "FREQUENCIES", "LAYOUT", "Survey", "read_survey", "respondent_counts", "write_survey"]


def read_survey(paths: Sequence[Path]) -> Survey:
    """Read tidy tables, DHS Stata or SPSS files, or a DHS ZIP. A TOML file among them maps DHS variables."""
    mapping, dhs_paths, tidy_paths = _sort_paths([Path(path) for path in paths])
    parts: list[pd.DataFrame] = []
    notes: list[str] = []
    problems = Problems()
    if dhs_paths:
        with problems.gathering():
            parts, notes = read_dhs(dhs_paths, read_codebook(mapping))
    for path in tidy_paths:
        with problems.gathering():
            part, its_notes = read_tidy(path)
            parts.append(part)
            notes += its_notes
    problems.raise_any()
    label = storable(", ".join(sorted(path.name for path in dhs_paths + tidy_paths)))
    if sum(map(len, parts)) > MAX_RESPONDENTS:
        raise too_many_rows(label, MAX_RESPONDENTS)
    answers, settled = settle(pd.concat(parts, ignore_index=True))
    if not answers["weight"].to_numpy().any():
        raise InputError(
            f"{label}: nobody has both a weight above 0 and a known drinking status. Check both."
        )
    return Survey(answers, label, notes=(*notes, *settled))


def write_survey(survey: Survey, path: Path) -> None:
    """Write the tidy layout as CSV, Excel or Parquet, by extension. Reading it gives the same answers."""
    write_tidy(survey.answers, Path(path))


def respondent_counts(survey: Survey) -> pd.DataFrame:
    """Unweighted counts beside those published for the SADHS 2016: `count`, `survey` and `published`."""
    answers, published = survey.answers, published_counts()
    sex = answers["sex"].to_numpy()
    frequency = answers["frequency"].to_numpy()
    last_week = (answers[DAYS].to_numpy() > 0).any(axis=1)
    groups = {"respondents": True, "drinkers": frequency > 0, "drank last week": last_week}
    rows = [
        (f"{people}: {name}", np.sum(who & (sex == SEXES.index(PEOPLE[people]))), published[name][people])
        for name, who in groups.items()
        for people in PEOPLE
    ]
    rows += [
        (f"{name}: {week}", np.sum(who & (frequency == FREQUENCIES.index(name))), published[name][week])
        for name in FREQUENCIES[1:]
        for week, who in {"none last week": ~last_week, "drank last week": last_week}.items()
    ]
    return pd.DataFrame(rows, columns=["count", "survey", "published"])


def _sort_paths(paths: list[Path]) -> tuple[Path | None, list[Path], list[Path]]:
    """The mapping if there is one, the DHS files and the tidy files."""
    for position, path in enumerate(paths):
        if path.absolute() in map(Path.absolute, paths[:position]):
            raise InputError(f"{path}: this file is given twice. Give it once.")
    mappings = [path for path in paths if path.suffix.lower() == ".toml"]
    dhs = [path for path in paths if path.suffix.lower() in DHS_SUFFIXES and (mappings or not is_tidy(path))]
    tidy = [path for path in paths if path not in mappings + dhs]
    if len(mappings) > 1:
        raise InputError(f"{mappings[1]}: only one mapping can be used. Merge it with {mappings[0].name}.")
    if mappings and not dhs:
        raise InputError(
            f"{mappings[0]}: a mapping applies only to Stata, SPSS or ZIP files. Give those too."
        )
    if not paths:
        raise InputError("No survey file was given. Name a CSV, Excel, Parquet, Stata, SPSS or ZIP file.")
    return next(iter(mappings), None), dhs, tidy
