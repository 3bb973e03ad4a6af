"""Changing several files of a folder together: all of them or none, and one writer at a time."""

import filecmp
import json
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PureWindowsPath

from ..errors import InputError
from .folder_lock import folder_lock

_SCRATCH = ".writing-"
_NEW, _OLD, _PLAN = "new", "old", "plan.json"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other runs out of a folder, and put right whatever a killed one left in it."""
    if folder.is_file():
        raise InputError(f"{folder}: this is a file. Name a folder for the results.")
    is_new = not folder.exists()
    try:
        with ExitStack() as held:
            with _explained(folder):
                folder.mkdir(parents=True, exist_ok=True)
                held.enter_context(folder_lock(folder))
                for leftover in folder.glob(f"{_SCRATCH}*"):
                    _discard(leftover)
            yield
    finally:
        if is_new:
            with suppress(OSError):
                folder.rmdir()


def put_right(folder: Path) -> None:
    """For a reader: undo a change that was killed half-way, unless its writer is still at work."""
    if any(folder.glob(f"{_SCRATCH}*/{_PLAN}")):
        with suppress(InputError), locked(folder):
            pass


@contextmanager
def staged(folder: Path, last: str = "", remove: Collection[str] = ()) -> Iterator[Path]:
    """Yield a scratch folder whose files move into `folder` once the block ends without an error.

    The files named in `remove` go, unless they were written again. The file named `last` moves after the
    others. If any step fails, those before it are undone.
    """
    with _explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=_SCRATCH, dir=folder))
        try:
            (scratch / _NEW).mkdir()
            yield scratch / _NEW
            names = {*files_in(scratch / _NEW), *(name for name in remove if (folder / name).is_file())}
            with _stops_put_off():
                _publish(scratch, sorted(names, key=lambda name: (name == last, name)))
        finally:
            _discard(scratch)


def files_in(folder: Path) -> list[str]:
    """Every file's name from this folder, with forward slashes on any system."""
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def _publish(scratch: Path, names: list[str]) -> None:
    """The old files and a plan are saved first, so that the change can be undone even after a kill."""
    folder = scratch.parent
    for name in names:
        if (folder / name).is_dir():
            raise InputError(f"{folder / name}: a folder is in the way of this file. Move it first.")
    plan = {name: (folder / name).exists() for name in names}
    for name, existed in plan.items():
        if existed:
            with _replacing(folder / name):
                _back_up(folder / name, scratch / _OLD / name)
    (scratch / _PLAN).write_text(json.dumps(plan), encoding="utf-8")
    for name in names:
        with _replacing(folder / name):
            if (scratch / _NEW / name).exists():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (scratch / _NEW / name).replace(folder / name)
            else:
                (folder / name).unlink()
    (scratch / _PLAN).unlink()


@contextmanager
def _stops_put_off() -> Iterator[None]:
    """A plain `kill` or a closed terminal takes effect once the block is over. Ctrl-C raises, and so is undone."""
    is_main = threading.current_thread() is threading.main_thread()
    stops = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if is_main and hasattr(signal, name)]
    stops = [each for each in stops if signal.getsignal(each) is signal.SIG_DFL]
    received: list[int] = []
    for each in stops:
        signal.signal(each, lambda number, _: received.append(number))
    try:
        yield
    finally:
        for each in stops:
            signal.signal(each, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])


def _back_up(path: Path, copy: Path) -> None:
    copy.parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(path, copy)
    except OSError:  # Memory sticks and many network drives have no hard links.
        shutil.copy2(path, copy)


def _discard(scratch: Path) -> None:
    """Remove a scratch folder. If its plan is still there, first undo the steps that were taken."""
    try:
        plan: dict[str, bool] = json.loads((scratch / _PLAN).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        plan = {}
    for name, existed in plan.items():
        target, old = scratch.parent / name, scratch / _OLD / name
        if (scratch / _NEW / name).exists() or not is_inside(name):
            continue
        if not existed:
            target.unlink(missing_ok=True)
        elif old.exists() and not (target.exists() and filecmp.cmp(old, target, shallow=False)):
            old.replace(target)
    shutil.rmtree(scratch, ignore_errors=True)


def is_inside(name: str) -> bool:
    """Whether a name that was read from a file stays within its folder, on any system."""
    path = PureWindowsPath(name)
    return not path.anchor and ".." not in path.parts


@contextmanager
def _replacing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path}: this file cannot be replaced ({error.strerror}), so the folder is left as it was. "
            "If the file is open in another program, such as Excel, close it and repeat the command."
        ) from error


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{folder}: cannot write here ({error.strerror}). Choose another folder.") from error
