"""Names for array types, and the one way in which functions are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])


# Counting references to array slices would cost more than the arithmetic, so it is switched off. Compiled
# code therefore cannot make arrays: its callers pass them in.
_OPTIONS: dict[str, Any] = {"cache": True, "nogil": True, "error_model": "numpy", "_nrt": False}


def compiled(function: FunctionT) -> FunctionT:
    """Compile with Numba, cached and free of the GIL.

    Numba's cache misses edits to callees in other files, so compiled code calls only within its own file.
    """
    return cast(Any, numba.njit(**_OPTIONS)(function))


def inlined(function: FunctionT) -> FunctionT:
    """Compile a step into the compiled functions that call it. Python cannot call it."""
    return _step(function, False)


def inlined_sum(function: FunctionT) -> FunctionT:
    """As `inlined`, and free to add in any order, without which a sum cannot be vectorised."""
    return _step(function, {"reassoc", "nsz"})


def _step(function: FunctionT, fastmath: bool | set[str]) -> FunctionT:
    options = _OPTIONS | {"cache": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Any, numba.njit(**options, forceinline=True, fastmath=fastmath)(function))
