"""The posterior as a run uses it, and its two files. Nothing here needs JAX."""

import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...scenarios.errors import InputError
from ...scenarios.groups import AGE_BANDS, SEXES
from .drinking import Floats

FORMAT_VERSION = 1
DRAWS_FILE = "posterior.npz"
RECORD_FILE = "triangulation.json"

_ARRAYS = ("prevalence", "mean_grams_per_day", "shape")
_FIELDS = {"year": int, "is_synthetic": bool, "converged": bool, "label": str}
_FIX = "Run 'lastround triangulate' again."


@dataclass(frozen=True)
class Posterior:
    """Draws of true drinking in the latest fitted year. Arrays are [draw, sex, age band].

    A drinker's consumption is gamma with mean `mean_grams_per_day` and shape `shape`.
    """

    prevalence: Floats
    mean_grams_per_day: Floats
    shape: Floats
    year: int
    is_synthetic: bool
    converged: bool
    label: str


def write_posterior(posterior: Posterior, folder: Path, details: Mapping[str, Any] | None = None) -> None:
    """Write the draws and their record into an existing folder. `details` joins the record."""
    arrays = {name: getattr(posterior, name) for name in _ARRAYS}
    np.savez(folder / DRAWS_FILE, **arrays, is_synthetic=posterior.is_synthetic)
    fields = {name: kind(getattr(posterior, name)) for name, kind in _FIELDS.items()}
    record = {"format_version": FORMAT_VERSION, **fields, **(details or {})}
    (folder / RECORD_FILE).write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")


def read_posterior(folder: Path) -> Posterior:
    """Read the posterior from the output folder of `lastround triangulate`."""
    if not (folder / RECORD_FILE).is_file():
        raise InputError(
            f"{folder}: no {RECORD_FILE} here. Name a folder that 'lastround triangulate' wrote."
        )
    fields = _read_record(folder / RECORD_FILE)
    return Posterior(**_read_draws(folder / DRAWS_FILE), **fields)


def _read_record(path: Path) -> dict[str, Any]:
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read as JSON. {_FIX}") from error
    version = record.get("format_version") if isinstance(record, dict) else None
    if type(version) is not int:
        raise InputError(f"{path}: format_version is missing or damaged. {_FIX}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: format_version is {version}, and this Lastround reads up to {FORMAT_VERSION}. "
            "Upgrade Lastround."
        )
    for name, kind in _FIELDS.items():
        if type(record.get(name)) is not kind:
            raise InputError(f"{path}: {name} is missing or damaged. {_FIX}")
    return {name: record[name] for name in _FIELDS}


def _read_draws(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as stored:
            arrays = {name: np.asarray(stored[name], dtype=np.float64) for name in _ARRAYS}
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path}: is missing or damaged. {_FIX}") from error
    expected = (*arrays["prevalence"].shape[:1], len(SEXES), len(AGE_BANDS))
    for name, values in arrays.items():
        if values.shape != expected or values.size == 0:
            raise InputError(f"{path}: {name} is not an array of [draw, sex, age band]. {_FIX}")
        highest = 1 if name == "prevalence" else np.finfo(np.float64).max
        if not np.all((values > 0) & (values <= highest)):
            raise InputError(f"{path}: {name} has impossible values. {_FIX}")
    return arrays
