"""Other processes on this machine, for work that is mostly Python, which threads cannot do side by side.

They are started afresh on every system, and never run the user's script. They only ever save time: whatever one of them
cannot do, for any reason, is done again by the process that asked. This module is light, so that they can be starting
while that one is still importing.
"""

import gc
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from ...scenarios.errors import InputError
from .code_version import code_fingerprint

_MOST_WORKERS, _MOST_PROCESSES = 1024, 7
_DRAWS_TO_PAY_FOR_ONE = 32
_OPEN: ContextVar[list["Process"] | None] = ContextVar("processes", default=None)
_CODE_AS_IMPORTED = code_fingerprint()
"""A process that starts after the files have been edited has other rules, and must not be used."""


class NotDone(Exception):
    pass


def worker_count(workers: int | None) -> int:
    """One for each core that this process may use, unless the user says otherwise."""
    if workers is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not isinstance(workers, int) or not 1 <= workers <= _MOST_WORKERS:
        raise InputError(f"workers: {workers!r} is not possible. Choose 1 to {_MOST_WORKERS}.")
    return workers


@contextmanager
def processes_for(workers: int | None, draws: int) -> Iterator[list["Process"]]:
    """As many as are worth starting beside this one. A block inside another has the outer one's."""
    if (already := _OPEN.get()) is not None:
        yield already[: worker_count(workers) - 1]
        return
    with ExitStack() as stack:
        started: list[Process] = []
        with suppress(OSError):
            for _ in range(
                min(worker_count(workers) - 1, draws // _DRAWS_TO_PAY_FOR_ONE - 1, _MOST_PROCESSES)
            ):
                started.append(Process())
                stack.callback(started[-1].stop)
        stack.callback(_OPEN.reset, _OPEN.set(started))
        yield started


class Process:
    """Calls go down a pipe, and several may be waiting. Answers come back in files.

    An answer is megabytes, and a pipe would hand it over in pieces, each of which waits for the GIL.
    """

    def __init__(self) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="lastround-"))
        program = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import serve; serve(sys.argv[1])"
        self._child = subprocess.Popen(
            [sys.executable or "python", "-P", "-c", program, self._folder, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
        self._asking, self._hearing = threading.Lock(), threading.Lock()
        self._shared: object = None

    @cached_property
    def has_started(self) -> bool:
        """Waits until it has, or has failed to."""
        with self._hearing:
            return self._heard() == _CODE_AS_IMPORTED

    def call(self, function: Callable[..., Any], shared: object, *arguments: Any) -> Any:
        """`function(shared, *arguments)`, or else `NotDone`. `shared` is sent only when it is another object."""
        assert self._child.stdin
        try:
            with self._asking:
                news = () if shared is self._shared else (shared,)
                self._child.stdin.write(pickle.dumps((function, news, arguments), pickle.HIGHEST_PROTOCOL))
                self._child.stdin.flush()
                self._shared = shared
                self._hearing.acquire()  # Before the next call is sent, so that answers are heard in turn.
            try:
                path = self._folder / self._heard()
            finally:
                self._hearing.release()
            answer = pickle.loads(path.read_bytes())
            path.unlink()
            return answer
        except Exception as error:
            raise NotDone from error

    def _heard(self) -> str:
        assert self._child.stdout
        with suppress(OSError, ValueError):
            return self._child.stdout.readline().decode().strip()
        return ""

    def stop(self) -> None:
        self._child.kill()
        with suppress(OSError), self._child:
            pass
        shutil.rmtree(self._folder, ignore_errors=True)


def serve(folder: str) -> None:
    """It ends at the first fault, and when its parent does."""
    gc.set_threshold(200_000, 20, 100)
    parent, sys.stdout = sys.stdout, sys.stderr
    try:
        import_module(".tasks", __package__)
        print(_CODE_AS_IMPORTED, file=parent, flush=True)
        shared, number = (), 0
        while True:
            function, news, arguments = pickle.load(sys.stdin.buffer)
            shared, number = news or shared, number + 1
            Path(folder, str(number)).write_bytes(
                pickle.dumps(function(*shared, *arguments), pickle.HIGHEST_PROTOCOL)
            )
            print(number, file=parent, flush=True)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
