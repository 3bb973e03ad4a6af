"""Finished tasks, saved as they arrive, so that a stopped run can be finished."""

import hashlib
import json
import math
import re
import shutil
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...agents.compiled.arrays import Floats
from ...scenarios.errors import InputError
from ...scenarios.files.publishing import staged
from ..engine.plan import CONTRASTS
from ..engine.study import Study
from ..outcomes.tally import Tally
from ..outcomes.task_sums import Sums
from .code_version import code_fingerprint

_UNFINISHED = ".unfinished-"
_SETTINGS, _SUMS = "settings.json", "sums.npz"
_SECONDS_BETWEEN_SAVES, _SECONDS_BETWEEN_FOLDS = 0.5, 5


class Checkpoint:
    """A hidden folder in the result folder, one for each set of settings. It goes when the run ends.

    Each saved file says which run and task it is of. One that is damaged, renamed or from another run counts as
    work not done.
    """

    def __init__(self, out: Path, study: Study, must_match: bool) -> None:
        self._about = {**study.repeatable_settings, "inputs": study.fingerprint, "code": code_fingerprint()}
        name = hashlib.sha256(json.dumps(self._about, sort_keys=True).encode()).hexdigest()[:16]
        self._folder = out / (_UNFINISHED + name)
        self._folded_at = time.monotonic()
        self._saved_at = -math.inf
        self._has_draws = bool(study.settings.draws)
        if must_match and not self._folder.exists():
            unfinished = filter(None, map(_settings_of, sorted(out.glob(f"{_UNFINISHED}*"))))
            if settings := next(unfinished, None):
                raise InputError(
                    f"{out}: cannot resume: the unfinished run here differs in {self._differences(settings)}. "
                    "Repeat its settings, or leave out --resume to start afresh."
                )

    def restore(self, sums: Sums) -> dict[int, Tally]:
        """Bring `sums` up to the last fold, and return the tasks that were saved after it."""
        if saved := self._load(_SUMS):
            sums.restore(saved)
        tasks = {
            number: self._load(f"{number}.npz") for number in self._saved_tasks() if number >= sums.tasks
        }
        return {number: Tally(**saved) for number, saved in tasks.items() if saved}

    def save(self, number: int, tally: Tally) -> None:
        """Saving a quick draw can cost more than doing it again, so most are left to the next fold."""
        if (
            number < CONTRASTS and not self._has_draws
        ) or time.monotonic() - self._saved_at > _SECONDS_BETWEEN_SAVES:
            self._write(f"{number}.npz", tally._asdict())
            self._saved_at = time.monotonic()

    def fold(self, sums: Sums, now: bool = False) -> None:
        """Now and then, swap the saved tasks for their sum, so that the folder stays small."""
        if sums.tasks and (now or time.monotonic() - self._folded_at > _SECONDS_BETWEEN_FOLDS):
            self._write(_SUMS, sums.saved())
            for number in self._saved_tasks():
                if number < sums.tasks:
                    _remove(self._folder / f"{number}.npz")
            self._folded_at = time.monotonic()

    def remove(self) -> None:
        """Remove this run's saved work, and any other that this version of the code could never resume."""
        for folder in self._folder.parent.glob(f"{_UNFINISHED}*"):
            if folder == self._folder or _settings_of(folder).get("code") != self._about["code"]:
                _remove(folder)

    def _saved_tasks(self) -> list[int]:
        return [int(path.stem) for path in self._folder.glob("*.npz") if re.fullmatch("[0-9]+", path.stem)]

    def _write(self, name: str, arrays: Mapping[str, Floats]) -> None:
        with staged(self._folder) as scratch:
            if _settings_of(self._folder) != self._about:
                (scratch / _SETTINGS).write_text(json.dumps(self._about, indent=1), encoding="utf-8")
            labelled: dict[str, Any] = {"label": f"{self._folder.name}/{name}", **arrays}
            np.savez(scratch / name, **labelled)

    def _load(self, name: str) -> dict[str, Floats] | None:
        # The file is a ZIP, whose checksums catch damage. Its readers raise many kinds of error.
        with suppress(Exception), np.load(self._folder / name) as file:
            saved = dict(file)
            if saved.pop("label") == f"{self._folder.name}/{name}":
                return saved
        _remove(self._folder / name)
        return None

    def _differences(self, other: dict[str, Any]) -> str:
        keys = [key for key, value in self._about.items() if other.get(key) != value]
        return ", ".join([key for key in keys if key != "inputs"] or ["the contents of its input files"])


def _settings_of(folder: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((folder / _SETTINGS).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def _remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()
