"""Numbers, clock times and names as people type them."""

import datetime
import math
import re
import unicodedata
from functools import lru_cache

from ..errors import printable

_DASHES = "\u2010\u2011\u2012\u2013\u2014\u2212"
_INVISIBLE = "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"
_PLAIN = str.maketrans(dict.fromkeys(_DASHES, "-") | dict.fromkeys(_INVISIBLE) | {"\u2019": "'"})
_UNSTORABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

_AMOUNT = re.compile(
    r"(?P<before>[+-]?) ?(?:(?:zar|r) ?)?(?P<after>[+-]?)"
    r"(?P<digits>[0-9.,][0-9.,' ]*?)(?P<exponent>e[+-]?[0-9]+)?(?: ?(?:zar|rands?|r))?"
)
_DIGITS = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[ '{other}])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*)"
        rf"(?:[{mark}](?P<fraction>[0-9]*))?"
    )
    for mark, other in (".,", ",.")
}

_NAMED_TIMES = {"midnight": 0, "12 midnight": 0, "noon": 720, "12 noon": 720, "midday": 720}
_HOURS_24 = re.compile(r"([0-9]{1,2})(?: ?[:h] ?([0-9]{2})(?::00(?:\.0+)?)?| ?h)")
_HOURS_12 = re.compile(r"([0-9]{1,2})(?:[:.h]([0-9]{2})(?::00)?)? ?([ap])\.? ?m\.?")
MINUTES_PER_DAY = 24 * 60

_NUMBERED_LABEL = re.compile(r"\s*\[?(-?[0-9]+)(?:\.(?![0-9])|[\]):]| ?=)\s*(\S.*)")
_ROUNDING_NOISE = 1e-14
"""No input is really this small. Zero comes out of SAS files as 5.4e-79, and out of a subtraction as 1e-17."""


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower-case text with ordinary single spaces and hyphens, and nothing around it."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_PLAIN)
    return " ".join(text.lower().split())


@lru_cache(maxsize=4096)
def normal_name(text: str) -> str:
    """A heading or category in one spelling: `Rand per-drink ` becomes `rand_per_drink`."""
    return re.sub(r"[ _-]+", "_", plain(text))


def storable(text: str) -> str:
    """A name without the characters that a chart or a workbook cannot hold, or that a terminal would obey."""
    return _UNSTORABLE.sub(" ", text)


def quoted(value: object) -> str:
    """A value as a message shows it: in quotes, on one line, and short."""
    text = printable(str(value).strip()[:61])
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def without_number(label: str) -> str:
    """A value label without the code that Stata or SPSS put before it: `1. yes` becomes `yes`."""
    numbered = _NUMBERED_LABEL.fullmatch(label)
    return numbered[2] if numbered else label


def without_noise(number: float) -> float:
    return 0.0 if abs(number) < _ROUNDING_NOISE else number


def number_readings(text: str) -> dict[str, float]:
    """What `text` means under each decimal mark, point or comma, that it could have been written with."""
    cleaned = plain(text)
    if "%" in cleaned:
        raise ValueError(
            f"{quoted(text)} is a percentage. Write a plain number: 0.3 for a share of 30%, "
            "or 30 where the unit is percent."
        )
    amount = _AMOUNT.fullmatch(cleaned)
    readings: dict[str, float] = {}
    if amount and not (amount["before"] and amount["after"]):
        sign = amount["before"] + amount["after"]
        exponent = amount["exponent"] or ""
        for mark, pattern in _DIGITS.items():
            digits = pattern.fullmatch(amount["digits"])
            if digits and (digits["whole"] or digits["fraction"]) and not (digits["gap"] and exponent):
                whole = digits["whole"].replace(digits["gap"] or " ", "")
                readings[mark] = float(f"{sign}0{whole}.{digits['fraction'] or 0}{exponent}")
    if not readings:
        raise ValueError(f"{quoted(text)} is not a number. Write it in digits, such as 10.5.")
    if not all(map(math.isfinite, readings.values())):
        raise ValueError(f"{quoted(text)} is too large to be a number. Check its exponent.")
    return readings


def choose_reading(text: str, readings: dict[str, float], mark: str | None) -> float:
    """The only reading, or else the one under the decimal mark `mark`, which is None if unknown."""
    values = sorted(set(readings.values()), key=abs)
    if len(values) == 1:
        return values[0]
    if mark is None:
        small, large = values
        raise ValueError(
            f"{quoted(text)} could mean {small:g} or {large:.0f}. Write {small:.4f} or {large:.0f}."
        )
    return readings[mark]


def parse_number(text: str) -> float:
    """Read `10.5`, `R 10,50`, `5 038 359` or `1e-3`. `1,234` could be two numbers, so it is refused."""
    return choose_reading(text, number_readings(text), None if "," in text else ".")


def parse_clock(value: object) -> int:
    """Minutes after 00:00, from `midnight`, `24:00`, `00h30`, `1.30 am` or a `datetime.time`."""
    text = value.isoformat() if isinstance(value, datetime.time) else plain(str(value))
    if text in _NAMED_TIMES:
        return _NAMED_TIMES[text]
    if match := _HOURS_12.fullmatch(text):
        hour = int(match[1])
        minute = int(match[2] or 0)
        afternoon = match[3] == "p"
        if afternoon <= hour <= 12 and minute < 60:
            return (hour % 12 + 12 * afternoon) * 60 + minute
    elif match := _HOURS_24.fullmatch(text):
        hour, minute = int(match[1]), int(match[2] or 0)
        if minute < 60 and hour * 60 + minute <= MINUTES_PER_DAY:
            return (hour * 60 + minute) % MINUTES_PER_DAY
    problem = "a bare number, not a time" if re.fullmatch(r"[0-9][0-9.,]*", text) else "not a time of day"
    raise ValueError(f'{quoted(value)} is {problem}. Write hours and minutes, such as "01:30" or "1.30 am".')
