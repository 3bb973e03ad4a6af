"""One place within the province.

`people.csv` is Stats SA's projection for 2026. Only each place's share of it is used, so places add up to the edition.
`municipalities.csv` has the police's counts for 2013/14 to 2015/16, added up by precinct, beside the people whom the
census of 2022 found in those precincts, which do not follow municipal borders.
"""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import InputError, nearest
from ..files.typed_values import plain, quoted
from ..groups import ADULT_AGE, OLDEST_AGE, SEXES

_FOLDER = Path(__file__).parent
_WEIGHT_OF_THE_DISTRICT = 30
"""In crimes. A place where its district's rate would give this many is taken halfway to that rate. It is assumed."""
_ALSO_CALLED = {"eden": "Garden Route", "kaapstad": "Cape Town", "winelands": "Cape Winelands"}
_NOT_OF_THE_NAME = r"\b(the|city of|local|district|metro\w*|municipality)\b|[^a-z0-9]"


class Place(NamedTuple):
    name: str
    share: NDArray[np.float64]  # [sex, age] of the province's people
    murders: float  # its rate over the province's
    serious_assaults: float


def find_place(given: str) -> Place:
    table = _municipalities()
    districts = [name for name in table["district"].unique() if name]
    names = {_key(name): name for name in (*table["name"], *districts)}
    names |= dict(zip(map(_key, table.index), table["name"], strict=True)) | _ALSO_CALLED
    if (name := names.get(_key(given))) is None:
        close = nearest(given, [*table["name"], *districts]).partition("?")
        raise InputError(
            f"place: {quoted(given)} is not in the Western Cape's list. {close[0] + '? ' if close[1] else ''}"
            f"Its municipalities are {', '.join(sorted(table['name']))}. Its districts are {', '.join(districts)}. "
            "For anywhere else, give a table of its people: see docs/regions.md."
        )
    own = table.loc[(table["name"] == name) | (table["district"] == name)]
    people, ages = _people(), np.arange(OLDEST_AGE + 1)
    by_band = people.loc[own.index].groupby("sex").sum() / people.groupby("sex").sum()
    band = np.searchsorted(people.columns.astype(int), ages, side="right") - 1
    rates = (
        float(np.average(own[crime], weights=own["adults"])) for crime in ("murders", "serious_assaults")
    )
    return Place(name, by_band.loc[[*SEXES]].to_numpy()[:, band], *rates)


def _key(name: str) -> str:
    return re.sub(_NOT_OF_THE_NAME, "", re.sub("[_-]", " ", plain(name)))


@cache
def _people() -> pd.DataFrame:
    return pd.read_csv(_FOLDER / "people.csv", index_col=["code", "sex"])


@cache
def _municipalities() -> pd.DataFrame:
    """With each count of crimes as a rate, whose mean over the province's adults is 1."""
    table = pd.read_csv(_FOLDER / "municipalities.csv", index_col="code", keep_default_na=False)
    of_adults = _people().loc[:, _people().columns.astype(int) >= ADULT_AGE]
    table["adults"] = of_adults.sum(axis=1).groupby("code").sum()
    people = table["people_in_precincts"]
    for crime in ("murders", "serious_assaults"):
        in_district = table.groupby("district")[[crime, "people_in_precincts"]].transform("sum")
        usual = in_district[crime] / in_district["people_in_precincts"]
        rate = usual * (table[crime] + _WEIGHT_OF_THE_DISTRICT) / (usual * people + _WEIGHT_OF_THE_DISTRICT)
        table[crime] = rate / np.average(rate, weights=table["adults"])
    return table
