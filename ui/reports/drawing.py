"""The look that every chart shares, and turning a chart into a picture without any network."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import pandas as pd

from ...scenarios.notices import notify
from .chart_engine import DrawingError, draw

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK, GREY = COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
    "#000000",
    "#999999",
)
WIDTH = 430
"""Of a chart's plot, so that its words can still be read on a phone."""
PANEL, MOST_PANELS = 200, 12
"""Charts with a panel for each scenario show only the first so many."""
_ROOM_FOR_TEXT = 1.2
"""An SVG is laid out for text this much larger than it has, because the reader's font may be that much wider."""
_LONGEST_TITLE, _LONGEST_SUBTITLE = 52, 70
Chart = Any
"""Any top-level Altair chart."""

_CONFIG: dict[str, dict[str, Any]] = {
    "view": {"stroke": None},
    "axis": {
        "labelFontSize": 12,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
        "gridColor": "#e8e8e8",
        "labelLimit": 320,
        "labelSeparation": 4,
    },
    "header": {"labelFontSize": 13, "labelFontWeight": "bold", "labelLimit": 170},
    "legend": {
        "labelFontSize": 12,
        "titleFontSize": 12,
        "titleLimit": 400,
        "labelLimit": 260,
        "symbolOpacity": 1,
    },
    "title": {
        "fontSize": 15,
        "anchor": "start",
        "subtitleFontSize": 12,
        "subtitleColor": "#555555",
        "offset": 12,
    },
}


def bare(chart: Chart) -> Chart:
    """Without its title and the lines under it."""
    chart = chart.copy(deep=False)
    chart.title = alt.Undefined
    return chart


def titled(chart: Chart, title: str, subtitle: Sequence[str]) -> Chart:
    lines = [line for each in subtitle for line in textwrap.wrap(each, _LONGEST_SUBTITLE)]
    return chart.properties(title=alt.Title(textwrap.wrap(title, _LONGEST_TITLE), subtitle=lines))


def panels(chart: Chart, table: pd.DataFrame, columns: int = 2) -> Chart:
    order = table["scenario"].unique().tolist()
    return chart.facet(
        alt.Facet("scenario:N", sort=order, title=None), data=table, columns=min(columns, len(order))
    )


def first_scenarios(table: pd.DataFrame) -> pd.DataFrame:
    return table.loc[table["scenario"].isin(table["scenario"].unique()[:MOST_PANELS])]


def basis(run: Mapping[str, Any]) -> list[str]:
    """What a chart must say of where its figures come from."""
    survey = "synthetic stand-in survey" if run["survey"]["stand_in"] else "own survey"
    held = [f"Drinking and most rates are held at {run['held']['year']}"] if run.get("held") else []
    rule = [f"People follow a user's own rule, {run['rule']['name']}"] if run.get("rule") else []
    return [f"{run['region']}; {survey}", *held, *rule]


def pictures(charts: Mapping[str, Chart], kind: str) -> dict[str, bytes]:
    """Each chart as `svg` or `png`. Those that cannot be drawn are left out, with a notice."""
    drawn, reason = {}, ""
    for name, chart in charts.items():
        try:
            room = _ROOM_FOR_TEXT if kind == "svg" else 1
            picture = draw(_specification(chart, room), kind)
            drawn[name] = _with_text_smaller(picture, room) if kind == "svg" else picture
        except DrawingError as error:
            reason = str(error)
    if missing := [name for name in charts if name not in drawn]:
        notify(
            f"These charts could not be drawn as {kind}: {', '.join(missing)} ({reason}). No table is affected."
        )
    return drawn


def _specification(chart: Chart, text_scale: float) -> dict[str, Any]:
    config = {
        part: {
            key: value * text_scale if key.lower().endswith("fontsize") else value
            for key, value in own.items()
        }
        for part, own in _CONFIG.items()
    }
    with alt.data_transformers.disable_max_rows():
        return chart.to_dict(validate=False) | {"config": config, "background": "white"}


def _with_text_smaller(svg: bytes, times: float) -> bytes:
    return re.sub(
        rb'(<text [^>]*font-size=")([0-9.]+)',
        lambda found: found[1] + b"%.1f" % (float(found[2]) / times),
        svg,
    )
