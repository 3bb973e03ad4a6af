"""Solving one equation in one unknown."""

from collections.abc import Callable
from typing import cast

from scipy.optimize import brentq


def root(error: Callable[[float], float], low: float, high: float) -> float | None:
    """Where `error` is 0 between the limits, or None if it has the same sign at both."""
    return None if error(low) * error(high) > 0 else cast(float, brentq(error, low, high, xtol=1e-9))
