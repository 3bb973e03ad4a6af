"""The people of the shipped regions, and whether a table of people is one of theirs."""

from functools import cache

import numpy as np

from ..files.selection import TableSource
from ..groups import ADULT_AGE
from ..parameters import Tree
from ..region_tables.age_tables import Floats, by_single_year, read_population
from .extra_files import OFF, shared_extras
from .region_folder import read_region_folder, shipped_regions

_ROUNDING = 1e-4


def owner_of_people(people: Floats) -> str | None:
    """The name of the shipped region whose people these are, if any."""
    return next(
        (
            values["name"]
            for values, own in map(shipped_with_people, shipped_regions())
            if are_alike(own, people)
        ),
        None,
    )


def are_alike(people: Floats, others: Floats) -> bool:
    """By sex, among adults and children, so that the same table in other bands of age is the same."""
    ours, theirs = (np.add.reduceat(each, [0, ADULT_AGE, 45], axis=1) for each in (people, others))
    return bool(np.allclose(ours, theirs, rtol=_ROUNDING))


@cache
def shipped_with_people(region: str) -> tuple[Tree, Floats]:
    """A shipped region's values with the extras that hold counts, and its people [sex, age]."""
    folder = read_region_folder(region)
    own = sorted({path.stem for path in folder.folders[0].glob("extras/*.toml")} - {*shared_extras()})
    values, _ = folder.parameters([*own, *(OFF + name for name in shared_extras())])
    source = TableSource("population", folder.file(values["tables"]["population"]), {})
    return values, np.array([by_single_year(bands) for bands in read_population(source, [])])
