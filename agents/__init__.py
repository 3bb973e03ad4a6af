"""Who people are and what they do: the population, its response to policy, and its risks."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .drinker import Drinker

__all__ = ["Drinker"]


def __getattr__(name: str) -> Any:
    """Import on first use: Mesa is slow to load, and a run does not need it."""
    if name != "Drinker":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .drinker import Drinker

    return Drinker
