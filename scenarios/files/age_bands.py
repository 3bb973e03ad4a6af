"""Ages and age bands as statistical agencies write them, and which of a table's bands to use."""

import math
import re
from collections.abc import Collection
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from .typed_values import parse_number, plain, quoted

_YEARS = r"(?: ?(?:years?|yrs?|y)(?: old| of age)?)?"
_CLOSED = re.compile(rf"([0-9]{{1,3}}) ?(?:-+|to) ?([0-9]{{1,3}}){_YEARS}")
_OPEN = re.compile(
    rf"([0-9]{{1,3}}){_YEARS} ?(?:\+|plus|(?:and|or|&) (?:over|older|above|more|up)){_YEARS}"
    rf"|(?:>=|\u2265) ?([0-9]{{1,3}}){_YEARS}"
)
_UNDER = re.compile(rf"(?:<|under|less than|below) ?([0-9]{{1,3}}){_YEARS}")
_PART_OF_INFANCY = re.compile(r"(?:early |late |post[ -]?)?neonatal|birth|[0-9<][0-9 to-]*(?:days|months)")
_IN_MONTHS = {"0-11 months": "<1", "12-23 months": "1-1", "12 to 23 months": "1-1"}
_MONTH = "(?:jan|feb|ma[ra]|mrt|apr|may|mei|jun|jul|aug|sep|o[ck]t|nov|de[cs])[a-z]*"
_DATE = re.compile(
    rf"[0-9]+[-/ ]{_MONTH}.*|{_MONTH}[-/ ][0-9]+|[0-9]+[-/.][0-9]+[-/.][0-9]+.*|[34][0-9]{{4}}"
)
"""What Excel makes of 1-4, 5-9 and 10-14. The last form is a date shown as its serial number."""
_HIGHEST_AGE, _BEYOND_ANY_LIFE = 150, 110
_USUAL_WIDTH = 5


class AgeBand(NamedTuple):
    """The ages from `first` up to but not including `end`.

    `end` is infinite for `80+`, and None for a bare age, which runs until the next band begins.
    """

    first: int
    end: float | None

    def __str__(self) -> str:
        if self.end == math.inf:
            return f"{self.first}+"
        return str(self.first) if self.end in (None, self.first + 1) else f"{self.first}-{self.stop - 1:.0f}"

    @property
    def stop(self) -> float:
        """Like `end`, with a bare age as one year."""
        return self.first + 1 if self.end is None else self.end

    def holds(self, other: "AgeBand") -> bool:
        return self != other and self.first <= other.first and other.stop <= self.stop


def parse_age_band(text: str) -> AgeBand:
    """Read `15`, `0-4`, `15 to 19`, `<1 year`, `80+` or `95 plus`."""
    words = re.sub(r"^age[ds]? ?", "", plain(text)).lstrip("'")
    words = _IN_MONTHS.get(words, words)
    if _DATE.fullmatch(words):
        raise ValueError(
            f"{quoted(text)} is a date, which is what Excel makes of a band such as 5-9. "
            "Use the file as it was downloaded, or retype the band as 5 to 9."
        )
    if match := _CLOSED.fullmatch(words):
        first, last = int(match[1]), int(match[2])
        # Databases close an open band with an age that nobody reaches, as in 80-150.
        band = AgeBand(
            first, math.inf if last >= _BEYOND_ANY_LIFE and first < last - _USUAL_WIDTH else last + 1
        )
    elif match := _OPEN.fullmatch(words):
        band = AgeBand(int(match[1] or match[2]), math.inf)
    elif match := _UNDER.fullmatch(words):
        band = AgeBand(0, int(match[1]))
    else:
        band = AgeBand(_whole_years(text, re.sub(f"{_YEARS}$", "", words)), None)
    if not 0 <= band.first <= _HIGHEST_AGE or band.stop <= band.first:
        raise ValueError(f"{quoted(text)} is not a possible age. Correct it.")
    return band


def is_age_band(text: str) -> bool:
    try:
        parse_age_band(text)
    except ValueError:
        return False
    return True


def is_part_of_infancy(text: str) -> bool:
    """Whether this is a band such as `7-27 days`, which IHME lists beside the whole first year."""
    return plain(text) not in _IN_MONTHS and bool(_PART_OF_INFANCY.fullmatch(plain(text)))


@lru_cache(maxsize=16)  # Each sex and pattern of a table usually has the same bands.
def narrowest_bands(bands: tuple[AgeBand, ...]) -> tuple[AgeBand, ...]:
    """The bands that cover each age once, in order. A band such as 15-49, which sums others, is left out.

    A ValueError says where they overlap or leave a gap.
    """
    # The under-fives are often given whole and in some of their parts, and then only the whole will do.
    wholes = [band for band in bands if band.stop - band.first <= _USUAL_WIDTH and _lacks_parts(band, bands)]
    usable = [band for band in bands if not any(whole.holds(band) for whole in wholes)]
    kept = [band for band in usable if not any(map(band.holds, usable))]
    kept.sort(key=lambda band: (band.first, band.stop))
    # Among ranges, as in "0, 1-4, 5-9", a bare age is a single year.
    has_ranges = any(band.first > 0 and band.end not in (None, math.inf) for band in kept)
    for band, following in pairwise(kept):
        if following.first < band.stop:
            raise ValueError(f"the bands {band} and {following} overlap. Keep one.")
        if following.first > band.stop and (band.end is not None or has_ranges):
            raise ValueError(f"no row covers the ages {AgeBand(int(band.stop), following.first)}. Add one.")
    if kept and kept[-1].end is not None and kept[-1].stop < max(band.stop for band in bands):
        raise ValueError(
            f"only a sum of several bands covers the ages from {kept[-1].stop:.0f}. Add their rows."
        )
    return tuple(kept)


def _lacks_parts(whole: AgeBand, bands: Collection[AgeBand]) -> bool:
    covered = {age for band in bands if whole.holds(band) for age in range(band.first, int(band.stop))}
    return len(covered) < whole.stop - whole.first


def _whole_years(text: str, digits: str) -> int:
    try:
        years = parse_number(digits)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not an age. Write one such as 15, 15-19 or 80+.") from None
    if years % 1:
        raise ValueError(f"{quoted(text)} is not a whole number. Round it down.")
    return int(years)
