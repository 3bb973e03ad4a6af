"""A region whose people are not those of a shipped one: its inherited counts follow them, at the same rates by age.

The counts in a copy of a region are written in the user's own files, so they are left as they are, with a warning.
"""

import numpy as np

from ..groups import ADULT_AGE, SEXES
from ..parameters import Provenance, Tree, value_at, with_value
from ..places.places import find_place
from ..region import Region
from ..region_tables.age_tables import Floats
from ..region_tables.reading import RegionTables
from .narrowing import with_own_name, with_own_violence
from .region_folder import shipped_regions
from .shipped_people import are_alike, shipped_with_people

_MONEY = ("money.excise", "money.crime_cost")
_SAME_SIZE = 0.02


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
        values, provenance = with_own_violence(values, provenance, region, place)
    return with_own_name(values, region, place, tables), provenance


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
        map(shipped_with_people, shipped_regions()),
        key=lambda each: abs(adults / each[1][:, ADULT_AGE:].sum() - 1),
    )
    for key in _counts(region, tables):
        value, is_set = value_at(values, key), key in provenance and provenance[key].origin == "set"
        owners = [(own, people) for own, people in shipped if value and value_at(own, key) == value]
        if owners and not is_set and not any(are_alike(people, tables.people) for _, people in owners):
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
