"""A region's population, as an array [sex, single year of age], and the columns that tables by age share."""

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, Problems
from ..files.columns import Column
from ..files.selection import TableSource
from ..files.typed_values import quoted
from ..groups import ADULT_AGE, AGE_BAND_STARTS, OLDEST_AGE, SEXES
from ..notes import Note
from .age_coverage import USUAL_OPEN_BAND, check_people_have_no_gap
from .age_layouts import Layout, ValueColumn, heading_key
from .age_rows import AgeTable, Bands

Floats = NDArray[np.floating[Any]]

PEOPLE_HEADINGS = ("people", "population", "pop")
UNNAMED_HEADINGS = ("", "val", "value", "count", "number", "estimate")
"""Headings that leave it to the rest of the file to say what the numbers are."""
COUNT = Column("people", "number", low=0, high=1e10, is_count=True)
RATE_BASE = 1e5
"""IHME's rates, like the age patterns, are for this many people."""

_ONLY_A_COUNT = re.compile(
    "(total|number|num|n|no|of|counts?|freq|frequency|size|estimate[ds]?|midyear|people|persons?|population|pop|residents)+"
)
"""A heading made of such words alone."""
_WIDEST_LAST_BAND, _USUAL_WIDTH = 20, 5


def columns_named(layout: Layout, headings: tuple[str, ...]) -> list[ValueColumn]:
    """The columns with the first of these headings that the file has. There may be one for each sex or year."""
    for heading in headings:
        columns = [
            column
            for column in layout.other_columns.values()
            if heading_key(column.quantity) == heading
            and {"sex", "age"} <= {*layout.label_columns, *column.labels}
            and (heading or (column.labels and not column.quantity))
        ]
        if columns:
            return columns
    return []


def read_population(source: TableSource, notes: list[Note]) -> list[Bands]:
    """Each sex's people by band of age."""
    table = AgeTable(source, "sex, age_from, people", notes)
    path = source.path
    keys = (heading_key(column.quantity) for column in table.layout.other_columns.values())
    others = tuple(key for key in keys if _ONLY_A_COUNT.fullmatch(key))
    # Beside a column that says what it counts, `n` may be the width of the band.
    columns = columns_named(
        table.layout, (*PEOPLE_HEADINGS, *UNNAMED_HEADINGS, *sorted(others, key="n".__eq__))
    )
    if not columns:
        raise InputError(
            f"{table.layout.header.where}: no column is named people. Add it, or correct its heading."
        )
    table.select(columns, may_add=True)
    for label, wanted in {"measure": "population", "metric": "number"}.items():
        if table.only(label) not in ("", wanted):
            raise InputError(
                f"{path}: {label}: {quoted(table.only(label))} is not a count of people. "
                f"Give a file whose {label} is {wanted}."
            )
    (by_sex,) = table.read(COUNT, youngest=0).values()
    problems = Problems()
    for sex, bands in zip(SEXES, by_sex, strict=True):
        first, end = bands.edges[-2:]
        if first > OLDEST_AGE:
            problems.add(
                f"{path}: age_from: {first} is too old. End the {sex} rows with {OLDEST_AGE}+ or less."
            )
        elif first < AGE_BAND_STARTS[-1] or end - first > _WIDEST_LAST_BAND:
            problems.add(
                f"{path}: age_from: the oldest {sex} band would be read as ages {first} to {end - 1}. "
                f"Give bands of {_WIDEST_LAST_BAND} years or less, up to age {AGE_BAND_STARTS[-1]} at least."
            )
        elif by_single_year(bands)[ADULT_AGE:].sum() < 1:
            problems.add(f"{path}: people: there is no {sex} adult. Give counts, not shares.")
        elif bands.last_end is not None and bands.last_end <= USUAL_OPEN_BAND:
            table.warn(
                f"{path.name} has no {sex} aged {end} or more. Check that its last row is not missing."
            )
    problems.raise_any()
    check_people_have_no_gap(table, by_sex)
    return by_sex


def by_single_year(bands: Bands) -> Floats:
    """A band's people are spread evenly over its ages."""
    people = np.zeros(OLDEST_AGE + 1)
    widths = np.diff(bands.edges)
    people[: bands.edges[-1]] = np.repeat(bands.values / widths, widths)
    return people


def people_by_age(bands: Bands, death_probability: Floats) -> Floats:
    """After single years, an open last band cannot be as wide as the one before, so it is spread as people survive."""
    people, first = by_single_year(bands), bands.starts[-1]
    is_open = bands.last_end == math.inf or (bands.last_end is None and bands.values[-1] > bands.values[-2])
    if is_open and first - bands.starts[-2] < _USUAL_WIDTH:
        surviving = np.cumprod(np.append(1, 1 - death_probability[first:-1]))
        people[first:] = bands.values[-1] * surviving / surviving.sum()
    return people
