"""A region's tables, read and checked."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .errors import InputError, nearest
from .groups import (
    ADULT_AGE,
    AGE_BAND_STARTS,
    CHANNELS,
    DRINKER_GROUPS,
    OLDEST_AGE,
    POPULATION_GROUPS,
    QUINTILES,
    SEXES,
)
from .tables import Column, read_table
from .typed import normal_name, quoted
from .venues import Venues, read_venues

Floats = NDArray[np.floating[Any]]

MARGIN_CATEGORIES = {
    "population_group": POPULATION_GROUPS,
    "drinker": ("no", "yes"),
    "wealth": QUINTILES,
    "published_sex": SEXES,
}
_MARGIN_TOLERANCE = 0.005
_WIDEST_LAST_BAND = 20

_SEX = Column("sex", "choice", SEXES, {"men": "male", "women": "female", "m": "male", "f": "female"})
_AGE = Column("age_from", "integer", low=0, high=OLDEST_AGE)
_NUMBERED_QUINTILES = {str(number): name for number, name in enumerate(QUINTILES, 1)}
_DRINKER = Column("drinker", "choice", DRINKER_GROUPS[1:], required=False, blank_ok=True)
_WEALTH = Column("wealth", "choice", QUINTILES, _NUMBERED_QUINTILES, required=False, blank_ok=True)


@dataclass(frozen=True)
class RegionTables:
    """Arrays are [sex, single year of age]. A margin is the share of adults in each of its categories."""

    people: Floats
    death_probability: Floats
    age_patterns: dict[str, Floats]
    margins: dict[str, Floats]
    venues: Venues
    prices: pd.DataFrame | None
    paths: dict[str, Path]


def read_region_tables(paths: dict[str, Path]) -> RegionTables:
    people = _read_population(paths["population"])
    return RegionTables(
        people=people,
        death_probability=_read_life_table(paths["life_table"]),
        age_patterns=_read_age_patterns(paths["age_patterns"]),
        margins=_read_margins(paths["margins"], people[:, ADULT_AGE:].sum()),
        venues=read_venues(paths["venues"]),
        prices=_read_prices(paths["prices"]) if "prices" in paths else None,
        paths=paths,
    )


def read_matrix(path: Path, products: tuple[str, ...]) -> Floats:
    """Elasticities [drinker group, wealth, product whose price moves, product bought].

    Rows for a drinker group or a quintile replace those for everybody.
    """
    columns = [Column("price_of", "choice", products), _DRINKER, _WEALTH]
    table = read_table(path, columns + [Column(name, "number", low=-10, high=10) for name in products])
    table = table.reindex(columns=["price_of", "drinker", "wealth", *products], fill_value="")
    _refuse_repeats(table, ["price_of", "drinker", "wealth"], path)
    matrix = np.full((len(DRINKER_GROUPS) - 1, len(QUINTILES), len(products), len(products)), np.nan)
    rows = sorted(table.itertuples(index=False, name=None), key=lambda row: (bool(row[1]), bool(row[2])))
    for product, drinker, wealth, *elasticities in rows:
        group = DRINKER_GROUPS.index(drinker) - 1 if drinker else slice(None)
        matrix[group, QUINTILES.index(wealth) if wealth else slice(None), products.index(product)] = (
            elasticities
        )
    for group, quintile, product in np.argwhere(np.isnan(matrix[..., 0])):
        raise InputError(
            f"{path}: no row has the price of {products[product]} for {DRINKER_GROUPS[group + 1]} "
            f"drinkers in {QUINTILES[quintile]}. Add one."
        )
    return matrix


def _bands(table: pd.DataFrame, path: Path, youngest: int) -> list[tuple[pd.DataFrame, NDArray[np.int64]]]:
    """Each sex's rows in order of age, with the edges of their bands. The last is as wide as the one before."""
    _refuse_repeats(table, ["sex", "age_from"], path)
    result = []
    for sex in SEXES:
        rows = table.loc[table["sex"] == sex].sort_values("age_from")
        starts = rows["age_from"].to_numpy()
        if len(starts) < 2 or starts[0] > youngest:
            raise InputError(f"{path}: age_from: give two or more rows for {sex}, from age {youngest} up.")
        result.append((rows, np.append(starts, min(2 * starts[-1] - starts[-2], OLDEST_AGE + 1))))
    return result


def _read_population(path: Path) -> Floats:
    table = read_table(path, [_SEX, _AGE, Column("people", "number", low=0, high=1e10, is_count=True)])
    people = np.zeros((len(SEXES), OLDEST_AGE + 1))
    for sex, (rows, edges) in enumerate(_bands(table, path, 0)):
        widths = np.diff(edges)
        if edges[-2] < AGE_BAND_STARTS[-1] or widths[-1] > _WIDEST_LAST_BAND:
            raise InputError(
                f"{path}: age_from: the oldest {SEXES[sex]} band would be read as ages {edges[-2]} to {edges[-1] - 1}. "
                f"Give bands of {_WIDEST_LAST_BAND} years or less, up to age {AGE_BAND_STARTS[-1]} at least."
            )
        people[sex, : edges[-1]] = np.repeat(rows["people"].to_numpy() / widths, widths)
        if people[sex, ADULT_AGE:].sum() < 1:
            raise InputError(f"{path}: people: there is no {SEXES[sex]} adult. Give counts, not shares.")
    return people


def _read_life_table(path: Path) -> Floats:
    any_age = replace(_AGE, high=150)
    table = read_table(path, [_SEX, any_age, Column("death_probability", "number", low=0, high=1)])
    ages = np.arange(OLDEST_AGE + 1)
    return np.array(
        [
            rows["death_probability"].to_numpy()[np.searchsorted(edges[:-1], ages, side="right") - 1]
            for rows, edges in _bands(table, path, 0)
        ]
    )


def _read_age_patterns(path: Path) -> dict[str, Floats]:
    """Rates per person, drawn as straight lines between the middles of the bands."""
    table = read_table(path, [_SEX, _AGE], other="numbers")
    names = [name for name in table.columns if name not in ("sex", "age_from")]
    for name in names:
        for line in table.index[~(table[name] >= 0)]:
            raise InputError(f"{path}, line {line}, {name}: write a rate of 0 or more.")
    bands, ages = _bands(table, path, ADULT_AGE), np.arange(OLDEST_AGE + 1) + 0.5
    return {
        name: np.array(
            [np.interp(ages, (edges[1:] + edges[:-1]) / 2, rows[name] / 1e5) for rows, edges in bands]
        )
        for name in names
    }


def _read_margins(path: Path, adults: float) -> dict[str, Floats]:
    variable = Column("variable", "choice", tuple(MARGIN_CATEGORIES))
    table = read_table(
        path, [variable, Column("category", "text"), Column("people", "number", low=0, is_count=True)]
    )
    counts: dict[str, dict[str, float]] = {}
    for line, name, category, people in table.itertuples(name=None):
        categories = {normal_name(each): each for each in MARGIN_CATEGORIES[name]}
        found = categories.get(normal_name(category.replace("/", " "))) or _NUMBERED_QUINTILES.get(category)
        if found not in categories.values() or found is None:
            hint = nearest(category, categories.values())
            raise InputError(f"{path}, line {line}, category: {name} has no {quoted(category)}. {hint}")
        if found in counts.setdefault(name, {}):
            raise InputError(f"{path}, line {line}: {name} {found} is there twice. Keep one row.")
        counts[name][found] = people
    margins = {}
    for name, categories in MARGIN_CATEGORIES.items():
        if name in counts:
            people = np.array([counts[name].get(category, 0.0) for category in categories])
            if abs(people.sum() / adults - 1) > _MARGIN_TOLERANCE:
                raise InputError(
                    f"{path}: the margins disagree: {name} adds up to {people.sum():,.0f}, and the population "
                    f"table has {adults:,.0f} adults. Make them agree within {_MARGIN_TOLERANCE:.1%}."
                )
            margins[name] = people / people.sum()
    return margins


def _read_prices(path: Path) -> pd.DataFrame:
    """Price observations. A blank or absent drinker, wealth, channel or beverage stands for all."""
    columns = [
        Column("rand_per_drink", "number", low=0.01, high=10_000),
        Column("drinks", "number", required=False, low=0),
        _DRINKER,
        _WEALTH,
        Column("channel", "choice", CHANNELS, {"on": "on_trade", "off": "off_trade"}, False, True),
        Column("beverage", "text", required=False, blank_ok=True),
    ]
    table = read_table(path, columns)
    defaults = {"drinks": 1.0, "drinker": "", "wealth": "", "channel": "", "beverage": ""}
    table = table.assign(**{name: value for name, value in defaults.items() if name not in table})
    return table.assign(beverage=table["beverage"].map(normal_name)).loc[table["drinks"] > 0]


def _refuse_repeats(table: pd.DataFrame, keys: list[str], path: Path) -> None:
    for line in table.index[table.duplicated(keys)]:
        raise InputError(f"{path}, line {line}: an earlier row has the same {' and '.join(keys)}. Keep one.")
