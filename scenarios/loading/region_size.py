"""A region whose people are not those of a shipped one: its inherited counts follow them, at the same rates by age.

The counts in a copy of a region are written in the user's own files, so they are left as they are, with a warning.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from ..errors import InputError
from ..files.selection import TableSource
from ..groups import ADULT_AGE, SEXES
from ..parameters import Provenance, Tree, value_at, with_value
from ..places.places import Place, find_place
from ..region import Region
from ..region_tables.age_tables import Floats, by_single_year, read_population
from ..region_tables.reading import RegionTables
from .extra_files import OFF, shared_extras
from .region_folder import read_region_folder, shipped_regions

VIOLENCE = "intentional_injury"
_MONEY = ("money.excise", "money.crime_cost")
_PLACE_PICKS = ("location", "province", "name", "municipality", "district", "region", "country")
_ROUNDING, _SAME_SIZE = 1e-4, 0.02


def within_place(tables: RegionTables, region: Region) -> RegionTables:
    if not region.place:
        return tables
    if owner_of_people(tables.people) not in ("Western Cape", _shipped("western-cape-2027")[0]["name"]):
        raise InputError(
            "place: it is a share of the Western Cape's people, and this region has others. Remove it."
        )
    return replace(tables, people=tables.people * find_place(region.place).share)


def owner_of_people(people: Floats) -> str | None:
    """The name of the shipped region whose people these are, if any."""
    return next(
        (values["name"] for values, own in map(_shipped, shipped_regions()) if _are_alike(own, people)), None
    )


def following_people(
    values: Tree, provenance: dict[str, Provenance], region: Region, tables: RegionTables, is_a_copy: bool
) -> tuple[Tree, dict[str, Provenance]]:
    provenance, counts = dict(provenance), _counts(region, tables)
    place = find_place(region.place) if region.place else None
    stale = {} if is_a_copy and not place else _of_other_people(values, provenance, region, tables)
    for key, (own, people) in stale.items():
        (count, at_risk), about = counts[key], provenance.get(key, Provenance())
        now, then = ((at_risk * each).sum(axis=1) for each in (tables.people, people))
        if key in _MONEY:
            scaled = float(count * now.sum() / then.sum())
        else:
            scaled = dict(zip(SEXES, (count * now / np.maximum(then, 1e-30)).tolist(), strict=True))
        values = with_value(values, key, scaled)
        source = f"{about.source}. That is for {own['name']}, and is scaled to these people"
        provenance[key] = about.model_copy(
            update={"source": source, "status": "derived", "origin": "scaled", "inherited_from": own["name"]}
        )
    if place:
        values, provenance = _with_own_violence(values, provenance, region, place)
    return _with_own_name(values, region, place, tables), provenance


def size_warning(
    values: Tree, provenance: dict[str, Provenance], region: Region, tables: RegionTables
) -> str:
    """Names the counts that still belong to a population of another size, if there are any."""
    stale = _of_other_people(values, provenance, region, tables)
    if not region.assumptions.tb_cases:
        stale = {key: each for key, each in stale.items() if ".published." not in key}
    own, people = next(iter(stale.values()), ({}, tables.people))
    adults, size = (each[:, ADULT_AGE:].sum() for each in (tables.people, people))
    if abs(adults / size - 1) <= _SAME_SIZE:
        return ""
    times = np.format_float_positional(adults / size, 3, fractional=False, trim="-")
    return (
        f"The population has {adults:,.0f} adults, but these counts are still those of the {size:,.0f} adults of "
        f"{own['name']}: {', '.join(stale)}. Give this population's own, or multiply them by {times}. In a region "
        "that is based_on a shipped one, they follow by themselves. Until then, do not rely on the results."
    )


def _of_other_people(
    values: Tree, provenance: dict[str, Provenance], region: Region, tables: RegionTables
) -> dict[str, tuple[Tree, Floats]]:
    """Each count that is a shipped region's, whose people are not these. `[sales]` has its own adults."""
    adults, found = tables.people[:, ADULT_AGE:].sum(), {}
    shipped = sorted(
        map(_shipped, shipped_regions()), key=lambda each: abs(adults / each[1][:, ADULT_AGE:].sum() - 1)
    )
    for key in _counts(region, tables):
        value, is_set = value_at(values, key), key in provenance and provenance[key].origin == "set"
        owners = [(own, people) for own, people in shipped if value and value_at(own, key) == value]
        if owners and not is_set and not any(_are_alike(people, tables.people) for _, people in owners):
            found[key] = owners[0]
    return found


def _counts(region: Region, tables: RegionTables) -> dict[str, tuple[Floats, Floats]]:
    """Each count, and how it is spread [sex, age]."""
    evenly = np.ones(tables.people.shape) * (np.arange(tables.people.shape[1]) >= ADULT_AGE)
    found = {key: (np.array(getattr(region.money, key.split(".")[1]) or 0), evenly) for key in _MONEY}
    for name, each in region.conditions.items():
        of_cases, of_deaths = each.case_pattern or each.death_pattern, each.death_pattern or each.case_pattern
        for field, count, pattern in (
            ("cases", each.cases, of_cases),
            ("published.cases", each.published and each.published.cases, of_cases),
            ("deaths", each.deaths, of_deaths),
        ):
            by_age = tables.age_patterns[pattern] if pattern and pattern in tables.age_patterns else evenly
            found[f"conditions.{name}.{field}"] = np.array(count or 0), by_age * each.at_risk_by_age
    return found


def _with_own_violence(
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


def _with_own_name(values: Tree, region: Region, place: Place | None, tables: RegionTables) -> Tree:
    """A shipped region's name gives way to that of the place, or of the one picked from a table of people."""
    if region.name not in (_shipped(each)[0]["name"] for each in shipped_regions()):
        return values
    picked = next((pick for label, pick in region.select.population.items() if label in _PLACE_PICKS), None)
    name = place.name if place else None if owner_of_people(tables.people) else picked
    return values | {"name": name} if name else values


def _are_alike(people: Floats, others: Floats) -> bool:
    """By sex, among adults and children, so that the same table in other bands of age is the same."""
    ours, theirs = (np.add.reduceat(each, [0, ADULT_AGE, 45], axis=1) for each in (people, others))
    return bool(np.allclose(ours, theirs, rtol=_ROUNDING))


@cache
def _shipped(region: str) -> tuple[Tree, Floats]:
    """A shipped region's values with the extras that hold counts, and its people [sex, age]."""
    folder = read_region_folder(region)
    own = sorted({path.stem for path in folder.folders[0].glob("extras/*.toml")} - {*shared_extras()})
    values, _ = folder.parameters([*own, *(OFF + name for name in shared_extras())])
    source = TableSource("population", folder.file(values["tables"]["population"]), {})
    return values, np.array([by_single_year(bands) for bands in read_population(source, [])])
