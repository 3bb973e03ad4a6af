"""Venues' opening hours, and the hours that a closing time takes from them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, Problems
from ..files.tables import Column, read_table
from ..files.typed_values import plain, quoted
from ..files.weekdays import DAYS, parse_days
from ..levers.closing import NIGHT_ENDS, ClosingTime

_DAY = 24 * 60
_EARLIEST_MORNING, _NOON, _LONGEST_LIKELY_DAY = 5 * 60, 12 * 60, 18 * 60
_AFTER_ANY_NIGHT = 9 * 60


@dataclass(frozen=True)
class Venues:
    """`opens` and `closes` are [venue, weekday], in minutes from that day's 00:00; 0 and 0 when shut."""

    names: tuple[str, ...]
    share: NDArray[np.float64]
    opens: NDArray[np.float64]
    closes: NDArray[np.float64]

    def hours_lost(self, closing_minute: int) -> NDArray[np.float64]:
        """The share of each venue's weekly hours that falls after a closing time."""
        return self._minutes_lost(closing_minute).sum(axis=1) / (self.closes - self.opens).sum(axis=1)

    def hours_lost_under(self, closing: ClosingTime) -> NDArray[np.float64]:
        """Each night takes its part of what its closing time would take on all of them, by its weight in drinking."""
        total = np.zeros(len(self.names))
        for minute, nights in closing.nights_by_time.items():
            weighted = self._minutes_lost(minute) * closing.night_weights
            part = weighted[:, nights].sum(axis=1) / np.maximum(weighted.sum(axis=1), 1e-9)
            total += self.hours_lost(minute) * (1 if len(nights) == len(DAYS) else part)
        return np.minimum(total, 1)

    def _minutes_lost(self, closing_minute: int) -> NDArray[np.float64]:
        """By [venue, night]."""
        limit = closing_minute + _DAY * (closing_minute <= NIGHT_ENDS)
        open_minutes = self.closes - self.opens
        late = np.clip(self.closes - limit, 0, open_minutes)
        # A day that opens in the small hours begins with the end of the night before.
        early = np.minimum(self.closes, NIGHT_ENDS) - np.maximum(self.opens, limit - _DAY)
        early = np.where(self.opens < _EARLIEST_MORNING, np.clip(early, 0, open_minutes - late), 0)
        return late + np.roll(early, -1, axis=1)


def read_venues(path: Path) -> Venues:
    """One row for each kind of venue and set of days. Each of a venue's rows repeats its `percent`."""
    columns = [
        Column("municipality", "text", required=False, blank_ok=True),
        Column("venue", "text"),
        Column("days", "text", required=False, blank_ok=True),
        Column("opens", "clock"),
        Column("closes", "clock"),
        Column("percent", "number", low=0, high=100, is_percent=True),
    ]
    problems = Problems()
    table = read_table(path, columns, problems=problems)
    table = table.reindex(columns=[column.name for column in columns], fill_value="")
    is_complete = not problems.found
    names: dict[str, str] = {}
    percents: dict[str, float] = {}
    hours: dict[str, NDArray[np.float64]] = {}
    for line, municipality, venue, days, opens, closes, percent in (
        table[table["venue"] != ""].dropna().itertuples(name=None)
    ):
        name = venue if plain(municipality) in ("", "all") else f"{municipality}: {venue}"
        key, where = plain(name), f"{path}, line {line}"
        names.setdefault(key, name)
        if percents.setdefault(key, percent) != percent:
            problems.add(f"{where}, percent: {quoted(name)} has {percents[key]:g} above. Repeat that.")
        week = hours.setdefault(key, np.zeros((2, len(DAYS))))
        with problems.gathering():
            trading = _trading_hours(opens, closes, where)
            for day in _weekdays(days, where):
                if week[1, day]:
                    raise InputError(
                        f"{where}, days: {quoted(name)} already has hours on {DAYS[day]}. Keep one."
                    )
                week[:, day] = trading
    share = np.array([*percents.values()])
    if is_complete and abs(share.sum() - 100) > 0.5:
        problems.add(f"{path}: percent adds up to {share.sum():g} over the venues. Make it 100.")
    problems.raise_any()
    opens, closes = np.stack([*hours.values()], axis=1)
    return Venues(tuple(names.values()), share / share.sum(), opens, closes)


def _trading_hours(opens: float, closes: float, where: str) -> tuple[float, float]:
    """A venue that never closes has the same day, whatever time it is given as starting."""
    length = (closes - opens) % _DAY or _DAY
    is_morning = closes <= opens and NIGHT_ENDS < closes < _NOON + 60
    is_unlikely = length > _LONGEST_LIKELY_DAY or closes >= _AFTER_ANY_NIGHT
    if is_morning and ((is_unlikely and length < _DAY) or closes >= _NOON):
        hour, minute = divmod(int(closes), 60)
        raise InputError(
            f"{where}, closes: {hour:02}:{minute:02} is the next day, after {length / 60:.0f} hours. If you mean the "
            f"night, write {(hour + 12) % 24:02}:{minute:02}; midnight is 00:00. "
            "For a venue that never closes, write 00:00 to 24:00."
        )
    return (NIGHT_ENDS, NIGHT_ENDS + _DAY) if length == _DAY else (opens, opens + length)


def _weekdays(text: str, where: str) -> list[int]:
    try:
        return parse_days(text)
    except ValueError as error:
        raise InputError(f"{where}, days: {error}") from None
