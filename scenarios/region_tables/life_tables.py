"""The chance of death in one year of age, from whichever measure of mortality a file gives."""

import math
import re

import numpy as np

from ..errors import InputError
from ..files.columns import Column
from ..files.selection import TableSource
from ..files.typed_values import plain, quoted
from ..groups import OLDEST_AGE, SEXES
from ..notes import Note
from .age_coverage import check_rates_cover_all_ages
from .age_layouts import heading_key
from .age_rows import AgeTable, Bands
from .age_tables import (
    COUNT,
    PEOPLE_HEADINGS,
    RATE_BASE,
    UNNAMED_HEADINGS,
    Floats,
    by_single_year,
    columns_named,
)

USUAL_LIFE_EXPECTANCY = 45, 90
"""Wider than the range of the world's countries today."""

_RATE = "(death|mortality)rates?"
_HEADINGS = {
    "yearly chance": "deathprobability",
    "rate": "n?mx|mxn|centraldeathrate(mxn|mx)?",
    "rate per 1,000": f"({_RATE}|deaths)per1000",
    "rate per 100,000": f"({_RATE}|deaths)per100000",
    "chance over the band": "nqx|(probabilityofdying)?qxn",
    "qx": "qx",
    "deaths": "deaths?|numberofdeaths",
}
"""Each measure's headings, as `heading_key` spells them. The first measure that a file has is used."""
_IN_WORDS = {
    "rate per 100,000": r"(death|mortality).*per 100[ ,.]?000\b(?![ ,.]000)",
    "rate per 1,000": r"(death|mortality).*per (1[ ,.]?000\b(?![ ,.]000)|thousand)",
    "chance over the band": r"q\(x, ?n\)|probability of dying between",
    "rate": r"m\(x, ?n\)|^(?!.*(\bper\b|%|percent)).*(death|mortality) rates",
    "deaths": r"^(?!.*(\brates?\b|\bper\b|%|percent)).*(number of deaths|\bdeaths (by|\())",
}
"""The same measures, as a title or a column of indicators has them. The first that fits counts."""
_INDICATOR = "(indicator|series|variable)(short|display)?(name)?"
_CAUSES = (
    r"(non-? ?|un)?natural|external|hiv|aids|tb|tuberculosis|cancers?|injury|injuries|covid|alcohol|maternal"
    r"|road|traffic|homicide|suicide|disease"
)
_SOME_CAUSES = re.compile(
    rf"\b(from|due to|caused by|excluding) ({_CAUSES})\b|\b({_CAUSES})\S* (causes|deaths|death rate|mortality)"
)
_BOTH_KINDS = re.compile(
    rf"({_CAUSES}) (and|&|or|\+|plus) (non|un|aids)|\ball[ -]causes?|\b(includ\w+|combined)\b|\bwith ({_CAUSES})\b"
)
_PEOPLE_PER_RATE = {"rate": 1, "rate per 1,000": 1000, "rate per 100,000": RATE_BASE}
_HIGHEST_RATE = 5
"""Deaths per person-year. Even the oldest have about 1, so a rate above this is in another unit."""
_IHME_MEASURES = {
    ("deaths", "rate"): "rate per 100,000",
    ("deaths", "number"): "deaths",
    ("probability of death", "probability of death"): "chance over the band",
    ("probability of death", ""): "chance over the band",
}
_NAME_THE_MEASURE = (
    "Head the column death_probability for the chance of death in one year, nqx for the chance over the whole band, "
    "mx for deaths per person-year, deaths_per_1000 or deaths_per_100000 for such rates, or deaths for counts. "
    "With a column for each sex, add the sex, as in male deaths."
)


def read_life_table(source: TableSource, population: list[Bands] | None, notes: list[Note]) -> Floats:
    """The yearly chance of death [sex, age]. `population` is None if its own file could not be read."""
    table = AgeTable(source, "sex, age_from, death_probability", notes)
    measure = _select_measure(table)
    if measure == "deaths":
        return _from_counts(table, population)
    is_rate = measure in _PEOPLE_PER_RATE
    highest = _HIGHEST_RATE * _PEOPLE_PER_RATE[measure] if is_rate else 1
    (by_sex,) = table.read(Column(measure, "number", low=0, high=highest), youngest=0).values()
    check_rates_cover_all_ages(table, by_sex)
    if measure == "yearly chance":
        return np.array([_by_age(bands, bands.values) for bands in by_sex])
    if is_rate:
        table.note(f"{source.path.name} gives death rates, which were turned into yearly chances of death.")
        return np.array([_by_age(each, _chance(each.values / _PEOPLE_PER_RATE[measure])) for each in by_sex])
    if measure == "qx":
        _check_that_widths_are_stated(table, by_sex)
    table.note(
        f"{source.path.name} gives the chance of death over each band, which was turned into a yearly chance. "
        "An open last band has the chance of the band before it."
    )
    return np.array([_by_age(bands, _yearly_from_band(bands)) for bands in by_sex])


def life_expectancy_at_birth(death_probability: Floats) -> float:
    """The mean of the two sexes."""
    return float(np.cumprod(1 - death_probability, axis=1).sum(axis=1).mean() + 0.5)


def _select_measure(table: AgeTable) -> str:
    """Select the column of mortality, and say which of `_HEADINGS` it is."""
    layout = table.layout
    keys = [heading_key(column.quantity) for column in layout.other_columns.values()]
    for measure, pattern in _HEADINGS.items():
        if columns := columns_named(layout, tuple(key for key in keys if re.fullmatch(pattern, key))):
            people = columns_named(layout, PEOPLE_HEADINGS) if measure == "deaths" else []
            table.select([*columns, *people], may_add=measure == "deaths")
            _check_all_causes(table)
            return measure
    if columns := columns_named(layout, (*UNNAMED_HEADINGS, "total", "n")):
        titled = _measure_in(" ".join(layout.title))
        if layout.has("measure") or titled or any(re.fullmatch(_INDICATOR, key) for key in keys):
            table.select(columns, may_add=titled == "deaths")
            _check_all_causes(table)
            if layout.has("measure"):
                return _ihme_measure(table)
            if measure := next(filter(None, map(_measure_in, table.said_under(_INDICATOR))), titled):
                return measure
    raise InputError(
        f"{layout.header.where}: no heading says which measure of death this is. {_NAME_THE_MEASURE}"
    )


def _measure_in(words: str) -> str:
    """Which of `_HEADINGS` a title or an indicator's name describes, if any."""
    return next((measure for measure, pattern in _IN_WORDS.items() if re.search(pattern, plain(words))), "")


def _ihme_measure(table: AgeTable) -> str:
    given = table.only("measure"), table.only("metric")
    if given not in _IHME_MEASURES:
        raise InputError(
            f"{table.path}: measure: {quoted(' '.join(given))} cannot make a life table. "
            "Give or pick the measure Deaths with the metric Rate."
        )
    return _IHME_MEASURES[given]


def _check_all_causes(table: AgeTable) -> None:
    for words in (*table.layout.title, *table.said_under(_INDICATOR)):
        if _SOME_CAUSES.search(plain(words)) and not _BOTH_KINDS.search(plain(words)):
            raise InputError(
                f"{table.path}: a life table counts every death, and this says {quoted(words)}. "
                "Give deaths from all causes, or correct those words."
            )
    if table.only("cause") not in ("", "all causes", "all", "total"):
        raise InputError(
            f"{table.path}: cause: a life table counts every death, and this is {quoted(table.only('cause'))}. "
            "Give or pick All causes."
        )
    if table.only("risk"):
        raise InputError(
            f"{table.path}: these are deaths put down to a risk. Give a file of all deaths by cause."
        )


def _check_that_widths_are_stated(table: AgeTable, by_sex: list[Bands]) -> None:
    """Beside the ages 0, 5 and 10, demographers mean five years by `qx`, and actuaries mean one."""
    is_stated = table.layout.has("width") or any(bands.has_ranges for bands in by_sex)
    if not is_stated and any(np.diff(bands.starts).max() > 1 for bands in by_sex):
        raise InputError(
            f"{table.path}: qx: this could be the chance of death in one year or over the whole band. "
            "Head the column death_probability for one year, or nqx for the band."
        )


def _from_counts(table: AgeTable, population: list[Bands] | None) -> Floats:
    """Deaths over the people in the same file or, failing those, over the region's."""
    deaths, *own_people = table.read(COUNT, youngest=0).values()
    check_rates_cover_all_ages(table, deaths)
    population = own_people[0] if own_people else population
    if population is None:
        return np.zeros((len(SEXES), OLDEST_AGE + 1))
    chances = np.array([_chance_from_counts(*pair) for pair in zip(deaths, population, strict=True)])
    whose = "its own people" if own_people else "the population table"
    expectancy = life_expectancy_at_birth(chances)
    if not USUAL_LIFE_EXPECTANCY[0] <= expectancy <= USUAL_LIFE_EXPECTANCY[1]:
        raise InputError(
            f"{table.path}: deaths: set against {whose}, they give a life expectancy of {expectancy:.0f}. Give one "
            "year's deaths of that same population, add a population column, or give death rates."
        )
    table.warn(
        f"{table.path.name} counts deaths. Set against {whose}, they give a life expectancy of {expectancy:.0f} at "
        "birth. Check that both are for the same place and year, and that unregistered deaths are included."
    )
    return chances


def _chance_from_counts(deaths: Bands, people: Bands) -> Floats:
    """The bands from the last age that both tables tell apart are pooled, such as 80-84 and 85+ into 80+."""
    starts = deaths.starts[deaths.starts <= people.starts[-1]]
    died = np.add.reduceat(deaths.values, np.arange(len(starts)))
    # People who are older than a closed last band have none of its deaths.
    is_covered = np.arange(OLDEST_AGE + 1) < (deaths.last_end or math.inf)
    living = np.add.reduceat(by_single_year(people) * is_covered, starts)
    rates = np.divide(died, living, out=np.full(len(starts), np.inf), where=living > 0)
    return _by_age(Bands(starts, rates, math.inf), _chance(rates))


def _chance(rate: Floats) -> Floats:
    """q = 1 - exp(-m), for m deaths per person-year."""
    return -np.expm1(-rate)


def _yearly_from_band(bands: Bands) -> Floats:
    """q = 1 - (1 - Q) ^ (1 / n), for a chance Q over n years.

    Everybody dies in an open last band, so its Q says nothing about how soon.
    """
    yearly = 1 - (1 - bands.values[:-1]) ** (1 / np.diff(bands.starts))
    if bands.last_end is None or bands.last_end == math.inf or bands.values[-1] == 1:
        return np.append(yearly, yearly[-1])
    return np.append(yearly, 1 - (1 - bands.values[-1]) ** (1 / (bands.last_end - bands.starts[-1])))


def _by_age(bands: Bands, values: Floats) -> Floats:
    return values[np.searchsorted(bands.starts, np.arange(OLDEST_AGE + 1), side="right") - 1]
