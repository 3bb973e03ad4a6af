"""One writer at a time in a folder, with or without a file system that has locks."""

import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import utime
from pathlib import Path

from ..errors import InputError

_LOCK = ".lastround.lock"
_SECONDS_BETWEEN_TOUCHES, _MINUTES_UNTIL_STALE = 30, 10


@contextmanager
def folder_lock(folder: Path) -> Iterator[None]:
    """The system frees a true lock when its process ends.

    Some clusters' file systems have none. There the file itself is the lock, and its holder keeps touching it, so
    that one which a killed run left behind can be told by its age.
    """
    from filelock import FileLock, SoftFileLock, Timeout

    path, is_true_lock = folder / _LOCK, _has_locks(folder)
    if not is_true_lock:
        with suppress(FileNotFoundError):
            if time.time() - path.stat().st_mtime > 60 * _MINUTES_UNTIL_STALE:
                path.unlink()
    lock = (FileLock if is_true_lock else SoftFileLock)(path, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        if_dead = f" If none is, delete {path}, or wait {_MINUTES_UNTIL_STALE} minutes for it to lapse."
        raise InputError(
            f"{folder}: another run is using this folder. Wait for it to end, or choose another folder."
            f"{'' if is_true_lock else if_dead}"
        ) from None
    is_done = threading.Event()
    if not is_true_lock:
        threading.Thread(target=_keep_touching, args=(path, is_done), daemon=True).start()
    try:
        yield
    finally:
        is_done.set()
        if is_true_lock:
            # Windows cannot remove a file that is open, and there the library removes it.
            with suppress(OSError):
                path.unlink()
        lock.release()


def _has_locks(folder: Path) -> bool:
    try:
        import fcntl
    except ImportError:
        return True  # Windows has locks of another kind.
    with tempfile.TemporaryFile(dir=folder, prefix=_LOCK) as trial:
        try:
            fcntl.flock(trial.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


def _keep_touching(path: Path, is_done: threading.Event) -> None:
    while not is_done.wait(_SECONDS_BETWEEN_TOUCHES):
        with suppress(OSError):
            utime(path)
