"""The seed of an `AlcoholModel`, from any of the ways in which Mesa's users and tools give one."""

import inspect
from enum import Enum
from typing import Any

import numpy as np

from ..scenarios.errors import InputError
from ..scenarios.shipped import USUAL_SEED


class NotGiven(Enum):
    """In Mesa, None asks for a fresh seed, so it cannot also mean that none was given."""

    NOT_GIVEN = "not given"


def seed_from(seed: Any, rng: Any) -> Any:
    """With neither, it is the seed that `run` uses, so that the two have the same people."""
    given = [each for each in (seed, rng) if each is not NotGiven.NOT_GIVEN]
    if not given:
        return USUAL_SEED + _iteration_of_batch_run()
    chosen = [each for each in given if each is not None]
    if len(chosen) > 1:
        raise InputError("seed and rng: they do the same job. Give one of them.")
    source = chosen[0] if chosen else None
    if isinstance(source, np.integer):
        return int(source)
    if isinstance(source, int | float | str):
        return source
    try:
        return int(np.random.default_rng(source).integers(2**32))
    except (TypeError, ValueError):
        raise InputError(
            f"rng: {source!r} is not a seed. Give a whole number, a NumPy generator or None."
        ) from None


def _iteration_of_batch_run() -> int:
    """Mesa 3.3's `batch_run` passes no seed, yet each iteration should differ. Only its frame says which this is."""
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        if frame.f_globals.get("__name__") == "mesa.batchrunner" and "iteration" in frame.f_locals:
            return frame.f_locals["iteration"]
    return 0
