"""What the model assumes before it sees the tables. Values and sources are in priors.toml."""

import tomllib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...scenarios.errors import InputError, nearest

PRIORS_FILE = "priors.toml"
_LOWEST, _HIGHEST = 0.001, 10_000
# The model's gamma tail is accurate for shapes up to 5, and a shape can stray above its prior mean.
_RANGES = {"wastage": (0, 0.9), "shape_male": (0.2, 3), "shape_female": (0.2, 3)}


@dataclass(frozen=True)
class Priors:
    """One field for each table of priors.toml."""

    wastage: float
    shape_male: float
    shape_male_sd: float
    shape_female: float
    shape_female_sd: float
    cap_grams_per_day: float
    cap_log_sd: float
    survey_coverage: float
    survey_coverage_log_sd: float
    relative_coverage_log_sd: float
    mean_grams_per_day: float
    level_sd: float
    slope_sd: float
    bend_sd: float


def shipped_values(file_name: str) -> dict[str, Any]:
    """The values of a data file in this folder, without their units and sources."""
    tables = tomllib.loads(Path(__file__).with_name(file_name).read_text(encoding="utf-8"))
    return {name: table["value"] for name, table in tables.items()}


def read_priors(folder: Path | None = None) -> Priors:
    """The shipped priors, changed by the priors.toml of an input folder if it has one."""
    priors = Priors(**shipped_values(PRIORS_FILE))
    if folder is None or not (folder / PRIORS_FILE).exists():
        return priors
    path = folder / PRIORS_FILE
    try:
        changes = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path}: cannot be read as TOML ({error}). Write lines like: wastage = 0"
        ) from error
    for name, value in changes.items():
        if name not in vars(priors):
            raise InputError(f"{path}: there is no prior '{name}'. {nearest(name, vars(priors))}")
        low, high = _RANGES.get(name, (_LOWEST, _HIGHEST))
        if type(value) not in (int, float) or not low <= value <= high:
            raise InputError(f"{path}: {name} cannot be used. Give one number from {low} to {high}.")
    return replace(priors, **changes)
