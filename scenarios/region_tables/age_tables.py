"""A region's population and its age patterns, as arrays [sex, single year of age]."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, Problems
from ..files.columns import Column
from ..files.selection import TableSource
from ..files.typed_values import normal_name, quoted
from ..groups import ADULT_AGE, AGE_BAND_STARTS, OLDEST_AGE, SEXES
from ..notes import Note
from .age_coverage import USUAL_OPEN_BAND, check_people_have_no_gap, check_rates_cover_all_ages
from .age_layouts import Layout, ValueColumn, heading_key
from .age_rows import AgeTable, Bands

Floats = NDArray[np.floating[Any]]

PEOPLE_HEADINGS = ("people", "population", "pop")
UNNAMED_HEADINGS = ("", "val", "value", "count", "number", "estimate")
"""Headings that leave it to the rest of the file to say what the numbers are."""
COUNT = Column("people", "number", low=0, high=1e10, is_count=True)
RATE_BASE = 1e5
"""IHME's rates, like the age patterns, are for this many people."""

_WIDEST_LAST_BAND = 20


def columns_named(layout: Layout, headings: tuple[str, ...]) -> list[ValueColumn]:
    """The columns with the first of these headings that the file has. There may be one for each sex or year."""
    for heading in headings:
        columns = [
            column
            for column in layout.other_columns.values()
            if heading_key(column.quantity) == heading
            and {"sex", "age"} <= {*layout.label_columns, *column.labels}
            and (heading or column.labels)
        ]
        if columns:
            return columns
    return []


def read_population(source: TableSource, notes: list[Note]) -> list[Bands]:
    """Each sex's people by band of age."""
    table = AgeTable(source, "sex, age_from, people", notes)
    path = source.path
    columns = columns_named(table.layout, (*PEOPLE_HEADINGS, *UNNAMED_HEADINGS))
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


def read_age_patterns(source: TableSource, notes: list[Note]) -> dict[str, Floats]:
    """Rates per person, drawn as straight lines between the middles of the bands.

    A pattern is a column or, in a file from IHME, a cause and a measure: `road_injuries_deaths`.
    """
    table = AgeTable(source, "sex, age_from and each pattern", notes)
    layout = table.layout
    columns = columns_named(layout, UNNAMED_HEADINGS) if layout.has("cause") else []
    is_by_cause = bool(columns)
    columns = columns or [each for each in layout.other_columns.values() if _is_pattern(layout, each)]
    if not columns:
        raise InputError(f"{layout.header.where}: no column holds a pattern. Name one, such as tb_deaths.")
    table.select(columns, keep_apart=("cause", "measure") if is_by_cause else ())
    if table.only("metric") != "rate" and (is_by_cause or table.only("metric")):
        raise InputError(
            f"{source.path}: metric: age patterns are rates per 100,000 people. "
            "Give a file whose metric column says Rate, and pick that."
        )
    patterns = table.read(Column("rate", "number", low=0), youngest=ADULT_AGE)
    for by_sex in patterns.values():
        check_rates_cover_all_ages(table, by_sex)
    return {
        _pattern_name(name) if is_by_cause else name: np.array([_joined(bands) for bands in by_sex])
        for name, by_sex in patterns.items()
    }


def _is_pattern(layout: Layout, column: ValueColumn) -> bool:
    """Codes such as `location_id`, and columns with no number in them, are not patterns."""
    has_numbers = any(
        re.fullmatch(r"-?[0-9.][0-9 .,eE+%-]*", text) for text in set(layout.header.texts(column.position))
    )
    has_sex = "sex" in {*layout.label_columns, *column.labels}
    return bool(column.quantity) and has_sex and has_numbers and not column.quantity.endswith("_id")


def _pattern_name(cause_and_measure: str) -> str:
    """`HIV/AIDS Deaths` becomes `hiv_aids_deaths`. What is in brackets is left out."""
    return normal_name(re.sub(r"\(.*?\)|\W", " ", cause_and_measure))


def _joined(bands: Bands) -> Floats:
    middles = (bands.edges[1:] + bands.edges[:-1]) / 2
    return np.interp(np.arange(OLDEST_AGE + 1) + 0.5, middles, bands.values / RATE_BASE)
