"""A region narrowed to one place: its share of the people, its own violence and its name."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..groups import SEXES
from ..parameters import Provenance, Tree, value_at, with_value
from ..places.places import Place, find_place
from ..region import Region
from ..region_tables.reading import RegionTables
from .region_folder import shipped_regions
from .shipped_people import owner_of_people, shipped_with_people

VIOLENCE = "intentional_injury"
_PLACE_PICKS = ("location", "province", "name", "municipality", "district", "region", "country")


def within_place(tables: RegionTables, region: Region) -> RegionTables:
    if not region.place:
        return tables
    if owner_of_people(tables.people) not in (
        "Western Cape",
        shipped_with_people("western-cape-2027")[0]["name"],
    ):
        raise InputError(
            "place: it is a share of the Western Cape's people, and this region has others. Remove it."
        )
    return replace(tables, people=tables.people * find_place(region.place).share)


def with_own_violence(
    values: Tree, provenance: dict[str, Provenance], region: Region, place: Place
) -> tuple[Tree, dict[str, Provenance]]:
    """Homicides follow the place's murders, and cases its serious assaults. Self-harm stays at the province's rate."""
    kind = next(
        (
            kind
            for kind, each in (region.nights.injuries if region.nights else {}).items()
            if each.is_homicide
        ),
        "",
    )
    self_harm = np.array(region.nights.injuries[kind].self_inflicted if region.nights and kind else (0, 0))
    of_deaths = self_harm + (1 - self_harm) * place.murders
    times = {
        f"conditions.{VIOLENCE}.deaths": of_deaths,
        f"conditions.{VIOLENCE}.cases": np.full(2, place.serious_assaults),
    }
    for key, factors in times.items():
        if key not in provenance or provenance[key].origin != "scaled":
            continue
        counts = np.array([value_at(values, f"{key}.{sex}") for sex in SEXES], float)
        scaled = dict(zip(SEXES, (counts * factors).tolist(), strict=True))
        values = with_value(values, key, scaled)
        source = (
            f"{provenance[key].source}, and to the police's counts for {place.name} in 2013/14 to 2015/16"
        )
        provenance[key] = provenance[key].model_copy(update={"source": source})
        if kind and key.endswith("deaths"):
            share = dict(zip(SEXES, (self_harm / of_deaths).tolist(), strict=True))
            values = with_value(values, f"nights.injuries.{kind}.self_inflicted", share)
    return values, provenance


def with_own_name(values: Tree, region: Region, place: Place | None, tables: RegionTables) -> Tree:
    """A shipped region's name gives way to that of the place, or of the one picked from a table of people."""
    if region.name not in (shipped_with_people(each)[0]["name"] for each in shipped_regions()):
        return values
    picked = next((pick for label, pick in region.select.population.items() if label in _PLACE_PICKS), None)
    name = place.name if place else None if owner_of_people(tables.people) else picked
    return values | {"name": name} if name else values
