"""Array types and division, and the one way in which functions are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])


# Counting references to array slices would cost more than the arithmetic, so it is switched off. Compiled
# code therefore cannot make arrays: its callers pass them in.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}


def ratio(top: Floats, bottom: Floats, otherwise: float = 0) -> Floats:
    """`top / bottom`, or `otherwise` where there is nothing to divide by."""
    return np.where(bottom != 0, top / np.where(bottom != 0, bottom, 1), otherwise)


def compiled(function: FunctionT) -> FunctionT:
    """Compile with Numba, cached and free of the GIL.

    Numba's cache misses edits to callees in other files, so a function and its steps share a file.
    """
    return cast(Any, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))


def inlined(function: FunctionT) -> FunctionT:
    """A step that is compiled into its callers, and stays plain Python for everybody else."""
    return cast(Any, register_jitable(forceinline=True, no_cfunc_wrapper=True, **_OPTIONS)(function))
