"""The lever on the hours of bars and taverns."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar

from pydantic import PlainValidator

from ..files.typed_values import parse_clock
from ..files.weekdays import DAYS, parse_days
from ..schema import Positive, Schema, Share
from .lever import Elasticity, Lever, Setting, Studied, as_percent

NIGHT_ENDS = 6 * 60
"""A closing time up to 06:00 belongs to the night before."""
UNLICENSED = "closing_time.unlicensed_non_compliance"
WEEKEND_WEIGHT = "closing_time.weekend_weight"
_NIGHTS = {
    r"week_?(night|day)s?(_nights?)?": "sun_thu",
    r"week_?ends?(_nights?)?": "fri_sat",
    r"_nights?$": "",
}
"""A night is named after the day on which it begins, so the weekend's are Friday's and Saturday's."""


def _nights(key: str) -> list[int]:
    """A key has `_` for each space or hyphen that was typed."""
    for pattern, meaning in _NIGHTS.items():
        key = re.sub(pattern, meaning, key)
    key = re.sub(r"_*([,;/&+])_*|_(and|to|till|until|through|days?)(?:_|$)|(?<=every)_", r" \1\2 ", key)
    return parse_days(key.replace("_", "-").replace(" , ", ","))


def _closing_times(given: Any) -> int | dict[str, int]:
    if not isinstance(given, Mapping):
        return _closing_time(given)
    nights = [night for key in given for night in _nights(str(key))]
    if not nights or len(set(nights)) < len(nights):
        raise ValueError('name each night at most once, as in { sun-thu = "23:00", fri-sat = "01:00" }.')
    return {str(key): _closing_time(each) for key, each in given.items()}


def _closing_time(given: Any) -> int:
    at = parse_clock(given)
    if NIGHT_ENDS < at < 13 * 60:
        raise ValueError(
            f"{at // 60:02}:{at % 60:02} is in the daytime. Write midnight as 00:00, and 11pm as 23:00."
        )
    return at


class HarmElasticity(Schema):
    """The % fall in a condition per % of hours lost. It replaces the closing time's effect through drink."""

    deaths: Elasticity
    cases: Elasticity
    condition: str = "intentional_injury"


class ClosingTime(Lever):
    at: Annotated[int | dict[str, int], PlainValidator(_closing_times)] | None = None
    """Minutes after 00:00, on every night or on those that are named."""
    weekend_weight: Positive = 3
    """The drinking in a late hour of a Friday or Saturday night, over that on another."""
    elasticity: Elasticity
    non_compliance: Share
    unlicensed_non_compliance: Share | None = None
    offsite_substitution: Share
    harm_elasticity: HarmElasticity | None = None

    amount_key = "at"
    studied = Studied(
        "kinds of venue that lose no hours",
        1,
        math.inf,
        "every kind of venue loses hours, and few are known to close so early",
    )
    effects: ClassVar = {"elasticity": "how much less people drink when bars close earlier"}

    @property
    def nights_by_time(self) -> dict[int, list[int]]:
        """Each closing time with its nights, Monday's being 0."""
        found: dict[int, list[int]] = {}
        for nights, minute in self.at.items() if isinstance(self.at, dict) else [("all", self.amount)]:
            found.setdefault(minute, []).extend(_nights(nights))
        return found

    @property
    def is_by_night(self) -> bool:
        return any(len(nights) < len(DAYS) for nights in self.nights_by_time.values())

    @property
    def night_weights(self) -> list[float]:
        return [self.weekend_weight if night in _nights("weekends") else 1 for night in range(len(DAYS))]

    def amount_as_written(self) -> Any:
        def text(minute: int) -> str:
            return "{:02}:{:02}".format(*divmod(minute, 60))

        return (
            {key: text(each) for key, each in self.at.items()}
            if isinstance(self.at, dict)
            else text(self.amount)
        )

    @property
    def shebeens_ignoring(self) -> float:
        """Unlicensed venues never comply better than licensed ones."""
        return max(self.unlicensed_non_compliance or 0.0, self.non_compliance)

    def title(self) -> str:
        times = ", ".join(
            f"{_time(minute)} {_in_words(nights, short=True) if self.is_by_night else ''}".strip()
            for minute, nights in self.nights_by_time.items()
        )
        return f"Closing at {times}{', direct effect' if self.harm_elasticity else ''}"

    def words(self, setting: Setting) -> Iterator[str]:
        def share(key: str) -> str:
            return f"{'Perhaps ' if f'closing_time.{key}' in setting.drawn else ''}{as_percent(getattr(self, key))}"

        times = self.nights_by_time
        if self.is_by_night:
            parts = (f"by {_time(minute)} on {_in_words(nights)} nights" for minute, nights in times.items())
            yield f"Bars and taverns close {', and '.join(parts)}."
            if sum(map(len, times.values())) < len(DAYS):
                yield "Other nights keep today's hours."
        else:
            yield f"Bars and taverns close by {_time(next(iter(times)))}."
        if self.non_compliance:
            yield f"{share('non_compliance')} of them ignore it."
        if setting.has_shebeens and UNLICENSED in setting.drawn:
            yield "An unknown share of shebeens ignores it."
        elif setting.has_shebeens:
            yield f"{as_percent(self.shebeens_ignoring)} of shebeens ignore it."
        if self.offsite_substitution:
            yield f"{share('offsite_substitution')} of the drinks lost are bought in shops instead."
        if self.is_by_night:
            yield (
                f"A late hour on a Friday or Saturday is taken to have about {self.weekend_weight:g} times the "
                "drinking of another."
            )
        if self.harm_elasticity:
            yield "Harm is taken to fall directly with the hours."


def _time(minutes: int) -> str:
    if not minutes:
        return "midnight"
    hour, minute = divmod(minutes, 60)
    return f"{hour % 12 or 12}{f':{minute:02}' if minute else ''}{'am' if hour < 12 else 'pm'}"


def _in_words(nights: list[int], short: bool = False) -> str:
    """Runs of nights, such as Sunday to Thursday."""
    names, runs = [day.title()[: 3 if short else None] for day in DAYS], []
    for first in (night for night in sorted(nights) if (night - 1) % len(DAYS) not in nights):
        length = next(step for step in range(len(DAYS)) if (first + step) % len(DAYS) not in nights)
        link = "-" if short else " to " if length > 2 else " and "
        runs.append(link.join(dict.fromkeys([names[first], names[(first + length - 1) % len(DAYS)]])))
    return ", ".join(runs)
