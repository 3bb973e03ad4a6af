"""Time and totals: running scenarios, stepping the Mesa model, and reading results."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .model import AlcoholModel
    from .results import Results, read_results
    from .running import run

__all__ = ["AlcoholModel", "Results", "read_results", "run"]

_MODULES = {"AlcoholModel": "model", "Results": "results", "read_results": "results", "run": "running"}


def __getattr__(name: str) -> Any:
    """Import on first use: Mesa and Numba are slow to load, and many commands need neither."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
