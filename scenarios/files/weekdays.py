"""Days of the week, as people write them."""

import re

from .typed_values import plain, quoted

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SPANS = {
    r"^(all( days| week)?|daily|every ?day|7 days( a week)?)?$": "mon-sun",
    r"\bweek ?days?\b": "mon-fri",
    r"\bweek-?ends?\b": "sat-sun",
    r" ?- ?| (to|till|until|through|thru) ": "-",
    r"\band\b|[&+]": ",",
    r"(?<=day)s\b|(?<=wed)s\b|\.": "",
}
"""Words for days, each with what it comes to."""


def parse_days(text: str) -> list[int]:
    """The days in `daily`, `Friday`, `mon-thu` or `Fri & Sat`, with Monday as 0."""
    words, days = plain(text), []
    for pattern, meaning in _SPANS.items():
        words = re.sub(pattern, meaning, words)
    for span in re.split(r"[,;/ ]+", words):
        ends = [[day for day, name in enumerate(DAYS) if name.startswith(end)] for end in span.split("-")]
        if len(ends) > 2 or any(len(matches) != 1 for matches in ends):
            raise ValueError(f"{quoted(text)} is unclear. Write all, a day or a span: mon-thu.")
        first, last = ends[0][0], ends[-1][0]
        days += [(first + step) % len(DAYS) for step in range((last - first) % len(DAYS) + 1)]
    return days
