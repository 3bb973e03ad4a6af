"""Rates of illness and death by age, as arrays [sex, single year of age]."""

import math
import re
from collections import Counter
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..files.columns import Column
from ..files.selection import TableSource
from ..files.typed_values import normal_name
from ..groups import ADULT_AGE, OLDEST_AGE, SEXES
from ..notes import Note
from .age_coverage import OLD_AGE, check_rates_cover_all_ages
from .age_layouts import Layout, ValueColumn
from .age_rows import AgeTable, Bands
from .age_tables import PEOPLE_HEADINGS, RATE_BASE, UNNAMED_HEADINGS, Floats, columns_named

_RATE = Column("rate", "number", low=0)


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
    if is_by_cause:
        return _patterns_by_cause(table, columns)
    table.select(columns)
    _check_metric(table, ("", "rate"))
    patterns = table.read(_RATE, youngest=ADULT_AGE)
    for by_sex in patterns.values():
        check_rates_cover_all_ages(table, by_sex)
    return {name: np.array([_joined(bands) for bands in by_sex]) for name, by_sex in patterns.items()}


def _patterns_by_cause(table: AgeTable, columns: list[ValueColumn]) -> dict[str, Floats]:
    """IHME gives no row for a sex or an age at which a cause does not occur."""
    people = [] if table.layout.has("metric") else columns_named(table.layout, PEOPLE_HEADINGS)
    table.select([*columns, *people], keep_apart=("cause", "measure"))
    _check_metric(table, ("",) if people else ("rate",))
    patterns = table.read(_RATE, youngest=None)
    if people:
        table.warn(
            f"{table.path.name} has no metric, so its figures were read as counts, and divided by its population."
        )
        patterns = _over_people(patterns, columns[0].quantity, people[0].quantity)
    full = [bands for by_sex in patterns.values() for bands in by_sex if len(bands.starts) > 1]
    if not full:
        raise InputError(
            f"{table.where('age')}: give two or more rows for each sex, from age {ADULT_AGE} up."
        )
    oldest = max(full, key=lambda bands: bands.edges[-1])
    check_rates_cover_all_ages(table, [oldest] * len(SEXES))
    found, is_whole = {}, {}
    short = Counter(map(_short_name, patterns))
    for name, by_sex in patterns.items():
        if not any(len(bands.starts) for bands in by_sex):
            table.warn(f"{table.path.name} has no rows by sex and age for {name}, so that is left out.")
            continue
        own_name = (
            _short_name(name) if short[_short_name(name)] == 1 else normal_name(re.sub(r"\W", " ", name))
        )
        found[own_name] = rates = np.zeros((len(SEXES), OLDEST_AGE + 1))
        covered = [_ages_covered(bands, oldest) for bands in by_sex]
        is_whole[name] = all(ages == slice(0, None) for ages in covered)
        for own, bands, ages in zip(rates, by_sex, covered, strict=True):
            own[ages] = _joined(bands)[ages] if len(bands.starts) > 1 else bands.values.sum() / RATE_BASE
    if partial := "; ".join(name for name in is_whole if not is_whole[name]):
        said = f"{table.path.name} lacks a sex or some adult ages of these, which were read as 0 there: {partial}."
        if any(is_whole.values()):
            table.note(said)
        else:
            table.warn(f"{said} Check that the download has every sex and age.")
    return found


def _ages_covered(bands: Bands, oldest: Bands) -> slice:
    """Every age, unless the rows begin after adults do or end well before the file's oldest."""
    if not len(bands.starts):
        return slice(0, 0)
    end = bands.last_end or math.inf
    first = int(bands.starts[0]) if bands.starts[0] > ADULT_AGE else 0
    return slice(first, int(end) if end <= min(OLD_AGE, oldest.starts[-1]) else None)


def _over_people(read: dict[str, list[Bands]], counts: str, people: str) -> dict[str, list[Bands]]:
    """The names of what was read end in the heading of their column."""
    names = [name.removesuffix(f" {counts}") for name in read if name.endswith(f" {counts}")]
    return {
        name: [
            replace(own, values=RATE_BASE * own.values / np.maximum(living.values, 1))
            for own, living in zip(read[f"{name} {counts}"], read[f"{name} {people}"], strict=True)
        ]
        for name in names
    }


def _check_metric(table: AgeTable, allowed: tuple[str, ...]) -> None:
    if table.only("metric") not in allowed:
        raise InputError(
            f"{table.path}: metric: age patterns are rates per 100,000 people. "
            "Give a file whose metric column says Rate, and pick that."
        )


def _is_pattern(layout: Layout, column: ValueColumn) -> bool:
    """Codes such as `location_id`, and columns with no number in them, are not patterns."""
    has_numbers = any(
        re.fullmatch(r"-?[0-9.][0-9 .,eE+%-]*", text) for text in set(layout.header.texts(column.position))
    )
    has_sex = "sex" in {*layout.label_columns, *column.labels}
    is_named = bool(column.quantity) and not column.is_last_resort and not column.quantity.endswith("_id")
    return is_named and has_sex and has_numbers


def _short_name(cause_and_measure: str) -> str:
    """`HIV/AIDS Deaths` becomes `hiv_aids_deaths`. What is in brackets is left out, unless two causes need it."""
    return normal_name(re.sub(r"\(.*?\)|\W", " ", cause_and_measure))


def _joined(bands: Bands) -> Floats:
    middles = (bands.edges[1:] + bands.edges[:-1]) / 2
    return np.interp(np.arange(OLDEST_AGE + 1) + 0.5, middles, bands.values / RATE_BASE)
