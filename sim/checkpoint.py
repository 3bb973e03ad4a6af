"""Finished tasks, saved as they arrive, so that a stopped run can be finished."""

import hashlib
import json
import shutil
import time
import zipfile
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from ..agents.arrays import Floats
from ..scenarios.errors import InputError
from ..scenarios.output import staged
from .measures import Tally
from .results import UNFINISHED
from .study import Study
from .sums import Sums

_SECONDS_BETWEEN_FOLDS = 5


@cache
def code_fingerprint() -> str:
    """Differs between any two versions of the code that makes results."""
    root, digest = Path(__file__).parent.parent, hashlib.sha256()
    for folder in ("scenarios", "agents", "calibration", "sim"):
        for path in sorted((root / folder).rglob("*.py")):
            digest.update(path.read_text(encoding="utf-8").encode())
    return digest.hexdigest()


class Checkpoint:
    """A hidden folder in the result folder, one for each set of settings. It goes when the run ends."""

    def __init__(self, out: Path, study: Study, must_match: bool) -> None:
        self._about = {**study.repeatable_settings, "inputs": study.fingerprint, "code": code_fingerprint()}
        name = hashlib.sha256(json.dumps(self._about, sort_keys=True).encode()).hexdigest()[:16]
        self._folder, self._folded_at = out / (UNFINISHED + name), time.monotonic()
        if must_match and not self._folder.exists():
            for other in sorted(out.glob(f"{UNFINISHED}*/settings.json")):
                raise InputError(
                    f"{out}: cannot resume: the unfinished run here differs in {self._differences(other)}. "
                    "Repeat its settings, or leave out --resume to start afresh."
                )
        with staged(self._folder) as scratch:
            (scratch / "settings.json").write_text(json.dumps(self._about, indent=1), encoding="utf-8")

    def restore(self, sums: Sums) -> dict[int, Tally]:
        """Bring `sums` up to the last fold, and return the tasks that were saved after it."""
        if saved := _load(self._folder / "sums.npz"):
            sums.restore(saved)
        tasks = {int(path.stem): _load(path) for path in self._folder.glob("[0-9]*.npz")}
        return {number: Tally(**saved) for number, saved in tasks.items() if saved and number >= sums.tasks}

    def save(self, number: int, tally: Tally) -> None:
        self._write(f"{number}.npz", tally._asdict())

    def fold(self, sums: Sums) -> None:
        """Now and then, swap the saved tasks for their sum, so that the folder stays small."""
        if sums.tasks and time.monotonic() - self._folded_at > _SECONDS_BETWEEN_FOLDS:
            self._write("sums.npz", sums.saved())
            for path in self._folder.glob("[0-9]*.npz"):
                if int(path.stem) < sums.tasks:
                    path.unlink()
            self._folded_at = time.monotonic()

    def remove(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def _write(self, name: str, arrays: Mapping[str, Floats]) -> None:
        with staged(self._folder) as scratch:
            np.savez(scratch / name, allow_pickle=False, **arrays)

    def _differences(self, path: Path) -> str:
        try:
            other = json.loads(path.read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return "ways that can no longer be read"
        keys = [key for key, value in self._about.items() if other.get(key) != value]
        return ", ".join([key for key in keys if key != "inputs"] or ["the contents of its input files"])


def _load(path: Path) -> dict[str, Floats] | None:
    """A file that a crash has damaged counts as work not done."""
    try:
        with np.load(path) as saved:
            return dict(saved)
    except (OSError, ValueError, EOFError, zipfile.BadZipFile):
        return None
