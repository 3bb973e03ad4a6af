"""The changed lives as marks on a chart: which are drawn, how they look, and whose stories a saved page holds."""

from typing import Any

import numpy as np
import pandas as pd

from ..reports.drawing import BLACK, BLUE, GREEN, ORANGE, PURPLE, VERMILION
from .province import Outlook

GROUP_COLOURS = {
    "injuries": VERMILION,
    "infections": BLUE,
    "heart_and_stroke": ORANGE,
    "cancers": PURPLE,
    "other_chronic": GREEN,
}
_MOST_MARKS = 2500
_STORIES = {"circle": 24, "triangle": 3, "cross": 1}
"""How many of each shape a saved page tells, for each policy."""


def _one_mark_in(outlook: Outlook) -> int:
    """How far the people are thinned, so that each mark can still be clicked."""
    return max(-(-len(outlook.changed) // _MOST_MARKS), 1)


def on_show(outlook: Outlook) -> pd.DataFrame:
    """The adults who have a mark, by year. A key is a hash, so the lowest are a fair pick under every policy."""
    changed = outlook.changed
    shown = changed.loc[~changed["is_minor"] & (changed["key"] < 2**32 / _one_mark_in(outlook))]
    shape = np.select([~shown["lives_longer"], shown["drinks_differently"]], ["cross", "circle"], "triangle")
    return shown.assign(shape=shape).sort_values(["year", "key"])


def first_met(shown: pd.DataFrame) -> int | None:
    """Whose story is told until somebody is chosen: one of the earliest to live longer."""
    longer = shown.loc[shown["lives_longer"]]
    earliest = longer.sort_values(["year", "drinks_differently", "key"], ascending=[True, False, True])
    return int(earliest["person"].iloc[0]) if len(earliest) else None


def with_stories(shown: pd.DataFrame) -> list[int]:
    """A fair pick of each shape, and whoever is met first."""
    by_key = shown.sort_values("key")
    picks = [by_key.loc[by_key["shape"] == shape, "person"].head(most) for shape, most in _STORIES.items()]
    first = first_met(shown)
    return sorted({*pd.concat(picks).tolist(), *([] if first is None else [first])})


def marks(outlook: Outlook, shown: pd.DataFrame) -> dict[str, Any]:
    """In columns, which take least room. Each `look` is a position in `looks`."""
    setup = outlook.setup
    colours = {name: GROUP_COLOURS[group] for group, names in setup.region.groups.items() for name in names}
    kinds = [*zip(shown["shape"], shown["cause"].where(shown["lives_longer"], ""), strict=True)]
    positions = {kind: at for at, kind in enumerate(dict.fromkeys(kinds))}
    looks = [
        {
            "shape": shape,
            "colour": colours.get(cause, BLACK),
            "label": setup.conditions[cause].label if cause else "Dies sooner",
        }
        for shape, cause in positions
    ]
    columns = {name: shown[name].tolist() for name in ("person", "year", "age")}
    return columns | {
        "look": [positions[kind] for kind in kinds],
        "looks": looks,
        "oneIn": _one_mark_in(outlook),
    }
