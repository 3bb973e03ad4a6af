"""A region's tables, read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import Problems
from ..files.selection import TableSource
from ..files.tables import Column, read_table, refuse_repeats
from ..files.typed_values import normal_name
from ..groups import ADULT_AGE, CHANNELS, DRINKER_GROUPS, QUINTILES
from ..notes import Note
from ..shipped import REGIONS
from .age_patterns import read_age_patterns
from .age_tables import Floats, by_single_year, people_by_age, read_population
from .gbd_curves import read_gbd_curves
from .life_tables import read_life_table
from .margin_tables import NUMBERED_QUINTILES, read_margins
from .venues import Venues, read_venues

_DRINKER = Column("drinker", "choice", DRINKER_GROUPS[1:], required=False, blank_ok=True)
_WEALTH = Column("wealth", "choice", QUINTILES, NUMBERED_QUINTILES, required=False, blank_ok=True)


@dataclass(frozen=True)
class RegionTables:
    """Arrays are [sex, single year of age]. A margin is the share of adults in each of its categories."""

    people: Floats
    death_probability: Floats
    age_patterns: dict[str, Floats]
    margins: dict[str, Floats]
    venues: Venues
    prices: pd.DataFrame | None
    gbd_curves: dict[str, Floats]
    paths: dict[str, str]
    """As text, because a `Path` made on Windows cannot be unpickled on Linux."""
    notes: tuple[Note, ...] = ()
    """How the files were read, where that took more than reading them."""


def read_region_tables(sources: Mapping[str, TableSource]) -> RegionTables:
    """Read every table, and report the problems of all of them together."""
    problems = Problems()
    notes: list[Note] = []
    read: dict[str, Any] = {"prices": None, "gbd_curves": {}}
    population = adults = None
    with problems.gathering():
        population = read_population(sources["population"], notes)
        adults = sum(by_single_year(bands)[ADULT_AGE:].sum() for bands in population)
    with problems.gathering():
        read["death_probability"] = read_life_table(sources["life_table"], population, notes)
    with problems.gathering():
        read["age_patterns"] = read_age_patterns(sources["age_patterns"], notes)
    with problems.gathering():
        # Inherited margins are only shares of another population, so their total need not match.
        is_inherited = REGIONS in sources["margins"].path.parents
        read["margins"] = read_margins(sources["margins"].path, None if is_inherited else adults, notes)
    with problems.gathering():
        read["venues"] = read_venues(sources["venues"].path)
    if "prices" in sources:
        with problems.gathering():
            read["prices"] = _read_prices(sources["prices"].path)
    if "national_rates" in sources:
        with problems.gathering():
            read["age_patterns"] = read_age_patterns(sources["national_rates"], notes) | read.get(
                "age_patterns", {}
            )
    if "gbd_curves" in sources:
        with problems.gathering():
            read["gbd_curves"] = read_gbd_curves(sources["gbd_curves"].path)
    problems.raise_any()
    read["people"] = np.array([*map(people_by_age, population or (), read["death_probability"])])
    paths = {name: str(source.path) for name, source in sources.items()}
    return RegionTables(**read, paths=paths, notes=tuple(notes))


def read_matrix(path: Path, products: tuple[str, ...]) -> Floats:
    """Elasticities [drinker group, wealth, product whose price moves, product bought].

    Rows for a drinker group or a quintile replace those for everybody.
    """
    columns = [Column("price_of", "choice", products), _DRINKER, _WEALTH]
    table = read_table(path, columns + [Column(name, "number", low=-10, high=10) for name in products])
    table = table.reindex(columns=["price_of", "drinker", "wealth", *products], fill_value="")
    problems = Problems()
    refuse_repeats(table, ["price_of", "drinker", "wealth"], path, problems)
    matrix = np.full((len(DRINKER_GROUPS) - 1, len(QUINTILES), len(products), len(products)), np.nan)
    rows = sorted(table.itertuples(index=False, name=None), key=lambda row: (bool(row[1]), bool(row[2])))
    for product, drinker, wealth, *elasticities in rows:
        group = DRINKER_GROUPS.index(drinker) - 1 if drinker else slice(None)
        matrix[group, QUINTILES.index(wealth) if wealth else slice(None), products.index(product)] = (
            elasticities
        )
    for product, name in enumerate(products):
        for group, quintile in np.argwhere(np.isnan(matrix[:, :, product, 0]))[:1]:
            problems.add(
                f"{path}: no row has the price of {name} for {DRINKER_GROUPS[group + 1]} "
                f"drinkers in {QUINTILES[quintile]}. Add one."
            )
    problems.raise_any()
    return matrix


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
