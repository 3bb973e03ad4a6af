"""Whether a published table's counts are in thousands."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..files.typed_values import plain, quoted

_ONE_THOUSAND = "1[ ,.']?000"
IN_THOUSANDS = re.compile(
    rf"\(?\bin (thousands|thousand(?=\)|$)|{_ONE_THOUSAND}'?s|000s)\)?|\(thousands?( of \w+)?\)|_thousands$"
    rf"|(?<!\bper)(?<!\bof)(?<!\bto)(?<!nearest) thousands$"
    rf"|\(?(?<![0-9])'000s?\)?|\(000s?\)|\((x ?)?{_ONE_THOUSAND}s?\)"
)
"""How a heading or a title says so, among its other words."""
_UNIT_LINE = re.compile(
    r"\W*(notes?: )?(all )?((units?|figures|numbers|values|counts|population):? )?(are )?(in )?"
    rf"(thousands?|'000s?|x ?{_ONE_THOUSAND}|{_ONE_THOUSAND}s|(?<=: ){_ONE_THOUSAND})( (of )?(people|persons))?\W*"
)
_UN_HEADING = re.compile(r"(pop|deaths?)(fe)?male")
"""The UN's CSV files give people and deaths in thousands, which only their documentation says."""
_LARGE_UNIT = re.compile(rf"\b(thousands?|millions?|{_ONE_THOUSAND}'?s|x ?{_ONE_THOUSAND})\b")
_NOT_A_UNIT = re.compile(r"(\bper|\bnearest|[0-9]) (thousand|million)s?")
_MORE_THAN_ANY_COUNTRY = 1.5e9


class Scale(NamedTuple):
    times: int
    why: str = ""
    """It follows the file's name."""
    is_in_doubt: bool = False


def scale_of(heading: str, title: Sequence[str], footnotes: Sequence[str], counts: np.ndarray) -> Scale:
    """A ValueError says which words leave the unit in doubt."""
    if _says_thousands(heading, title, footnotes):
        return Scale(1000, "says that it is in thousands, so it was multiplied by 1,000.")
    if not _UN_HEADING.fullmatch(plain(heading)):
        return Scale(1)
    why = "has the headings of the UN's files, which are in thousands, so it was multiplied by 1,000."
    if (counts % 1 > 0).any():
        return Scale(1000, why)
    if 1000 * counts.sum() > _MORE_THAN_ANY_COUNTRY:
        return Scale(
            1,
            "has the UN's headings, but its counts are too large to be thousands, and were read as they are.",
        )
    return Scale(
        1000, f"{why} If these are whole counts, head the columns Male and Female.", is_in_doubt=True
    )


def is_unit_line(text: str) -> bool:
    """Whether a cell says that the figures are in thousands, and nothing else."""
    return bool(_UNIT_LINE.fullmatch(plain(text)))


def _says_thousands(heading: str, title: Sequence[str], footnotes: Sequence[str]) -> bool:
    if any(map(is_unit_line, (*title, *footnotes))):
        return True
    if any(IN_THOUSANDS.search(plain(text)) for text in (heading, *title)):
        return True
    for text in (*title, *footnotes):
        if _LARGE_UNIT.search(_NOT_A_UNIT.sub("", plain(text))) or IN_THOUSANDS.search(plain(text)):
            raise ValueError(
                f"{quoted(text)} leaves the unit in doubt. If the counts are in thousands, write In thousands "
                "in its place. Otherwise give whole counts, and remove those words."
            )
    return False
