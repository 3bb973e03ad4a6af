"""Keeping compiled code between runs. A cache that fails costs only the time to compile again."""

import hashlib
import pickle
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import config, serialize
from numba.core.caching import CompileResultCacheImpl, FunctionCache

from ...scenarios.notices import notify


class _WithChecksum(CompileResultCacheImpl):
    """Machine code with a zeroed block still loads, and then crashes the process."""

    def reduce(self, cres: Any) -> Any:
        saved = serialize.dumps(super().reduce(cres))
        return hashlib.sha256(saved).digest(), saved

    def rebuild(self, target_context: Any, payload: Any) -> Any:
        checksum, saved = payload
        if hashlib.sha256(saved).digest() != checksum:
            raise ValueError("the compiled code is damaged")
        return super().rebuild(target_context, pickle.loads(saved))


class _ForgivingCache(FunctionCache):
    """A full disk or a power cut can leave a file empty or cut short, and Numba's own cache then raises."""

    _impl_class = _WithChecksum

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Unpickling damaged bytes can raise nearly anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            _say_not_cached()


def keep_compiled(dispatcher: Any) -> None:
    """Cache a Numba function beside its source, or else in the user's cache folder, or else not at all.

    Numba's cache sees edits to the function's own file only, yet the machine code also holds constants and
    steps from others, and depends on bounds checking. The cache goes by name, so those are made part of it.
    """
    function = dispatcher.py_func
    folder = Path(function.__code__.co_filename).parent
    function.__qualname__ += (
        f"_{_digest_of_sources(folder)}{'_checked' if vars(config)['BOUNDSCHECK'] else ''}"
    )
    try:
        dispatcher._cache = _ForgivingCache(function)
    except (RuntimeError, OSError):
        _say_not_cached()


@cache
def _say_not_cached() -> None:
    notify(
        "Compiled code cannot be saved, so each run compiles it again. Set NUMBA_CACHE_DIR to a writable folder."
    )


@cache
def _digest_of_sources(folder: Path) -> str:
    """Of everything that compiled code in a folder may read: that folder, all of agents/, and the groups' codes."""
    agents = Path(__file__).parents[1]
    paths = sorted(
        {*agents.rglob("[!.]*.py"), *folder.glob("[!.]*.py"), agents.parent / "scenarios" / "groups.py"}
    )
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:12]
