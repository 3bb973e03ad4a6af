"""The explorer's two charts, as plain Vega-Lite, since building them in Altair would slow every control."""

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
MOST_DOTS = 3000
_SMALL = {"labelFontSize": 11, "titleFontSize": 11, "titleFontWeight": "normal", "gridColor": "#eeeeee"}
_PLAIN = {
    "config": {"view": {"stroke": None}, "axis": _SMALL},
    "padding": {"left": 0, "right": 4, "top": 4, "bottom": 1},
    "autosize": {"type": "fit", "contains": "padding"},
}
Chart = tuple[pd.DataFrame, dict[str, Any]]


def risk_chart(outlook: Outlook, year: int, height: int) -> Chart:
    """The scale is that of all the years, so that it stands still while they pass."""
    first, changes = outlook.setup.region.first_year, outlook.ripple.risk_change
    every = np.concatenate([*changes.values()])
    rows = [
        {
            "year": first + at,
            "change": float(change),
            "colour": GROUP_COLOURS[group],
            "is_now": first + at == year,
        }
        for group, own in changes.items()
        for at, change in enumerate(own[: year - first + 1])
    ]
    domain = [min(every.min(), -0.001), max(every.max(), 0)]
    return pd.DataFrame(rows), _PLAIN | {
        "height": height,
        "encoding": {
            "x": _years(outlook, "year", 0),
            "y": {
                "field": "change",
                "type": "quantitative",
                "scale": {"domain": domain},
                "axis": {"title": None, "format": "~%", "tickCount": 3},
            },
            "color": {"field": "colour", "type": "nominal", "scale": None},
        },
        "layer": [
            {"mark": {"type": "line", "strokeWidth": 2}},
            {"transform": [{"filter": "datum.is_now"}], "mark": {"type": "circle", "size": 45, "opacity": 1}},
        ],
    }


def one_dot_in(outlook: Outlook) -> int:
    """How far the people are thinned, so that each dot can still be clicked."""
    return max(-(-len(outlook.changed) // MOST_DOTS), 1)


def dots(outlook: Outlook, year: int) -> pd.DataFrame:
    """The adults on show. A key is a hash, so it picks them fairly, and keeps each in one spot under every policy."""
    changed = outlook.changed.loc[~outlook.changed["is_minor"]]
    return changed.loc[(changed["year"] <= year) & (changed["key"] // 10_000 % one_dot_in(outlook) == 0)]


def lives_chart(outlook: Outlook, year: int, chosen: int | None, height: int) -> Chart:
    """One view with no layers, since Streamlit reports clicks only from such a chart."""
    people, setup = dots(outlook, year), outlook.setup
    colours = {name: GROUP_COLOURS[group] for group, names in setup.region.groups.items() for name in names}
    labels = {name: condition.label for name, condition in setup.conditions.items()}
    longer, is_chosen = people["lives_longer"], people["person"] == chosen
    table = pd.DataFrame(
        {
            "person": people["person"],
            "x": people["year"] + people["key"] % 100 / 125 - 0.4,
            "y": people["age"] + people["key"] // 100 % 100 / 100,
            "colour": np.where(longer, people["cause"].map(colours), BLACK),
            "shape": np.where(
                longer, np.where(people["drinks_differently"], "circle", "triangle-up"), "cross"
            ),
            "is_chosen": is_chosen,
            "size": np.where(is_chosen, 170, np.where(longer & people["drinks_differently"], 26, 60)),
            "tip": [
                f"{labels[cause] if lives_longer else 'Dies sooner'}, at {age}"
                for cause, lives_longer, age in zip(people["cause"], longer, people["age"], strict=True)
            ],
        }
    )

    def if_chosen(value: float, otherwise: float) -> dict[str, Any]:
        return {"condition": {"test": "datum.is_chosen", "value": value}, "value": otherwise}

    return table.sort_values("size", kind="stable"), _PLAIN | {
        "height": height,
        "mark": {
            "type": "point",
            "filled": True,
            "stroke": BLACK,
            "cursor": "pointer",
            "clip": True,
            "aria": False,
        },
        "params": [
            {
                "name": "pick",
                "select": {"type": "point", "fields": ["person"], "toggle": False, "nearest": True},
            }
        ],
        "encoding": {
            "x": _years(outlook, "x", 0.5),
            "y": {
                "field": "y",
                "type": "quantitative",
                "scale": {
                    "domain": [10, max(outlook.changed["age"].to_numpy().max(initial=0), 90) + 5.0],
                    "nice": False,
                },
                "axis": {"title": "Age", "tickCount": 5},
            },
            "color": {"field": "colour", "type": "nominal", "scale": None},
            "shape": {"field": "shape", "type": "nominal", "scale": None},
            "size": {"field": "size", "type": "quantitative", "scale": None},
            "opacity": if_chosen(1, 0.75),
            "strokeWidth": if_chosen(2.5, 0),
            "tooltip": {"field": "tip"},
        },
    }


def _years(outlook: Outlook, field: str, margin: float) -> dict[str, Any]:
    first = outlook.setup.region.first_year
    last = first + outlook.setup.years - 1
    return {
        "field": field,
        "type": "quantitative",
        "scale": {"domain": [first - margin, last + margin], "nice": False, "zero": False},
        "axis": {"title": None, "format": "d", "values": [*range(first, last - 2, 5), last], "grid": False},
    }
