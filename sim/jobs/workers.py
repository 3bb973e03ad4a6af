"""Where tasks run: on this machine's threads and processes, or on an existing Dask cluster."""

import pickle
import platform
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from queue import SimpleQueue
from typing import Any, TypeVar

from ...scenarios.errors import InputError
from ...scenarios.extras import import_extra
from ..engine.study import Study
from ..outcomes.tally import Tally
from .code_version import code_fingerprint
from .processes import NotDone, Process, processes_for
from .tasks import do_task

T = TypeVar("T")
_CALLS_WAITING = 2
"""With each process, so that it never waits to be asked."""
_SECONDS_TO_CONNECT = 10
_SAME_VERSION = "Install the same Lastround everywhere, and restart the workers."


@dataclass(frozen=True)
class Workers:
    submit: Callable[[int], "Future[Tally]"]
    threads: Callable[[], int]


def in_background(work: Callable[[], T]) -> T:
    """Work that may compile. The compiler does not notice Ctrl-C, but a thread that waits for it does."""
    pool = ThreadPoolExecutor(1)
    try:
        future = pool.submit(work)
        while not wait([future], timeout=0.2).done:
            pass  # On Windows, only a wait that ends now and then can be interrupted.
        return future.result()
    finally:
        pool.shutdown(wait=False)


def open_workers(study: Study, workers: int, scheduler: str | None) -> AbstractContextManager[Workers]:
    return _cluster(study, scheduler) if scheduler else _this_machine(study, workers)


@contextmanager
def _this_machine(study: Study, workers: int) -> Iterator[Workers]:
    with open_local_pool(study, workers) as submit:
        yield Workers(lambda number: submit(do_task, number), lambda: workers)


Submit = Callable[..., "Future[Any]"]


@contextmanager
def open_local_pool(study: Study, workers: int) -> Iterator[Submit]:
    """Gives `submit(function, *arguments)`, which has `function(study, *arguments)` done wherever there is room.

    A user's rule stays in this process, which alone has its class and whatever that remembers.
    """
    free: SimpleQueue[Process | None] = SimpleQueue()  # None is this process.
    is_compiled = threading.Event()

    def welcome(process: Process) -> None:
        places = [process] * _CALLS_WAITING if process.has_started else [None]
        is_compiled.wait()  # Or each of them would compile too.
        for each in places:
            free.put(each)

    def do(function: Callable[..., Any], *arguments: Any) -> Any:
        place = free.get()
        try:
            if place:
                with suppress(NotDone):
                    return place.call(function, study, *arguments)
            return function(study, *arguments)
        finally:
            is_compiled.set()
            free.put(place)

    with processes_for(1 if study.rule else workers, study.settings.draws) as processes:
        for _ in range(workers - len(processes)):
            free.put(None)
        for each in processes:
            threading.Thread(target=welcome, args=[each], daemon=True).start()
        try:
            with open_pool(workers + len(processes) * (_CALLS_WAITING - 1)) as pool:
                yield partial(pool.submit, do)
        finally:
            is_compiled.set()


@contextmanager
def open_pool(workers: int) -> Iterator[ThreadPoolExecutor]:
    """Threads that give up their waiting work when the block ends."""
    pool = ThreadPoolExecutor(workers)
    try:
        yield pool
    except KeyboardInterrupt:
        # A thread may be compiling, which nothing can stop, so it is not waited for.
        pool.shutdown(wait=False, cancel_futures=True)
        raise
    except BaseException:
        pool.shutdown(cancel_futures=True)
        raise
    pool.shutdown(cancel_futures=True)


@contextmanager
def _cluster(study: Study, address: str) -> Iterator[Workers]:
    distributed = import_extra("distributed", "cluster")
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"scheduler: no Dask scheduler answers at {address!r}. Start one, or check the address: tcp://HOST:PORT."
        ) from error
    with client:
        # As the outcome of a task, the study can be made again if the workers that hold it are lost.
        # Dask's cloudpickle sends the code of a rule that is in the user's own script.
        shared = client.submit(bytes, import_extra("cloudpickle", "cluster").dumps(study))
        pool = client.get_executor(pure=False)
        try:
            yield Workers(
                lambda number: pool.submit(_checked_task, shared, number, code_fingerprint()),
                lambda: sum(client.nthreads().values()),
            )
        except (OSError, distributed.KilledWorker, distributed.CancelledError) as error:
            raise InputError(
                f"scheduler: the cluster at {address!r} was lost ({type(error).__name__}). Restart it and add --resume."
            ) from error
        except (ImportError, AttributeError) as error:
            if study.rule:
                error.add_note("If this is from your rule, the workers need whatever it imports.")
                raise
            raise InputError(
                f"scheduler: a worker cannot load the task ({error}). {_SAME_VERSION}"
            ) from error
        finally:
            pool.shutdown(wait=False)


def _checked_task(study: bytes, number: int, code: str) -> Tally:
    """Every task checks its own worker, because workers come and go, and each has its own install."""
    if code != code_fingerprint():
        raise InputError(
            f"scheduler: the worker on {platform.node()} has another version of Lastround. {_SAME_VERSION}"
        )
    return do_task(_unpacked(study), number)


@lru_cache(maxsize=2)
def _unpacked(study: bytes) -> Study:
    return pickle.loads(study)
