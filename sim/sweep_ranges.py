"""The values over which a sweep takes one setting: numbers, whole numbers or times of night."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..agents.compiled.arrays import Floats
from ..scenarios.errors import InputError
from ..scenarios.files.typed_values import normal_name, parse_clock, parse_number, quoted
from ..scenarios.levers.closing import NIGHT_ENDS
from ..scenarios.parameters import lies_within
from .outcomes.tables.changes import PERCENTILES

_DAY = 24 * 60
_CLOCK_KEY = "closing_time.at"
_WHOLE_KEYS = ("start", "end", "fade_years", "lag_years")


@dataclass(frozen=True)
class Range:
    """A place in the range is a number. For a time it is minutes from the start of the evening's day."""

    key: str
    low: float
    high: float

    @classmethod
    def of(cls, key: str, ends: Any) -> Self:
        """`ends` is a pair, or text such as `5:20` or `22:00:02:00`."""
        key = normal_name(key)
        if isinstance(ends, str):
            parts = ends.split(":")
            ends = [":".join(parts[:2]), ":".join(parts[2:])] if len(parts) == 4 else parts
        try:
            low, high = sorted(
                _minutes(each) if lies_within(key, [_CLOCK_KEY]) else parse_number(str(each)) for each in ends
            )
        except (TypeError, ValueError):
            low = high = 0
        if not low < high:
            raise InputError(
                f"vary: {quoted(key)} needs two different ends, as in minimum_price.rand_per_drink=10:20 or "
                f"{_CLOCK_KEY}=10pm:2am."
            )
        return cls(key, low, high)

    @property
    def is_time(self) -> bool:
        return lies_within(self.key, [_CLOCK_KEY])

    @property
    def is_whole(self) -> bool:
        return self.is_time or self.key.rpartition(".")[2] in _WHOLE_KEYS

    def places(self, steps: int) -> list[float]:
        return list(dict.fromkeys(map(self.rounded, np.linspace(self.low, self.high, steps))))

    def rounded(self, place: float) -> float:
        return round(place) if self.is_whole else float(f"{place:.4g}")

    def value(self, place: float) -> float | str:
        """As a scenario would have it."""
        return "{:02}:{:02}".format(*divmod(int(place) % _DAY, 60)) if self.is_time else place

    def where_draws_cross(self, places: list[float], misses: Floats) -> tuple[Any, Any]:
        """The 95% range of the value at which a draw's miss [place, draw] first passes 0, or None beyond the places."""
        starts_below = misses[0].mean() < 0
        crossings = []
        for own in misses.T:
            if len(passes := np.flatnonzero(own[:-1] * own[1:] <= 0)):
                at = passes[0]
                part = own[at] / (own[at] - own[at + 1]) if own[at] else 0
                crossings.append(places[at] + part * (places[at + 1] - places[at]))
            else:
                crossings.append(np.inf if (own[0] < 0) == starts_below else -np.inf)
        ends = np.percentile(crossings, PERCENTILES, method="nearest")
        low, high = (self.value(self.rounded(each)) if np.isfinite(each) else None for each in ends)
        return low, high


def _minutes(time: object) -> int:
    minutes = parse_clock(time)
    return minutes + _DAY * (minutes <= NIGHT_ENDS)
