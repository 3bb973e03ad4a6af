"""Where tasks run: on local threads, or on an existing Dask cluster."""

import os
import pickle
import platform
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

from ...scenarios.errors import InputError
from ...scenarios.extras import import_extra
from ..engine.study import Study
from ..outcomes.tally import Tally
from .code_version import code_fingerprint
from .tasks import do_task

T = TypeVar("T")
_MOST_WORKERS = 1024
_SECONDS_TO_CONNECT = 10
_SAME_VERSION = "Install the same Lastround everywhere, and restart the workers."


@dataclass(frozen=True)
class Workers:
    submit: Callable[[int], "Future[Tally]"]
    threads: Callable[[], int]


def worker_count(workers: int | None) -> int:
    """One for each core that this process may use, unless the user says otherwise."""
    if workers is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not isinstance(workers, int) or not 1 <= workers <= _MOST_WORKERS:
        raise InputError(f"workers: {workers!r} is not possible. Choose 1 to {_MOST_WORKERS}.")
    return workers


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
    return _cluster(study, scheduler) if scheduler else _threads(study, workers)


@contextmanager
def _threads(study: Study, workers: int) -> Iterator[Workers]:
    with open_pool(workers) as pool:
        yield Workers(lambda number: pool.submit(do_task, study, number), lambda: workers)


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
