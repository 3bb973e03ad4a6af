"""The brief as a PDF. Its words reach Typst as data, so nothing that a user typed is read as markup."""

import json
from pathlib import Path
from typing import Any

import altair as alt
import pandas as pd
import typst

from ..reports.drawing import BLACK, SKY, Chart, pictures
from .content import Brief, content

_TEMPLATE = Path(__file__).with_name("brief.typ")


def brief_chart(brief: Brief) -> Chart:
    table = pd.DataFrame([each.deaths_a_year for each in brief.shown]).reset_index(names="number")
    names = json.dumps([*map(brief.label, brief.shown)])
    axis = alt.Axis(labelExpr=f"{names}[datum.value]", ticks=False, domain=False, labelPadding=6)
    base = alt.Chart(table).encode(y=alt.Y("number:O", title=None, axis=axis))
    bars = base.mark_bar(color=SKY).encode(
        x=alt.X("value:Q", title="Deaths averted a year, with the range", axis=alt.Axis(tickCount=6))
    )
    ranges = base.mark_rule(color=BLACK, strokeWidth=1.5).encode(x="low:Q", x2="high:Q")
    return alt.layer(bars, ranges).properties(width=560, height=alt.Step(26 if len(table) <= 6 else 17))


def typeset(brief: Brief, **options: Any) -> Any:
    """As `typst.compile`. If the chart cannot be drawn, the brief goes without it."""
    chart = pictures({"brief": brief_chart(brief)}, "svg").get("brief", b"")
    data = json.dumps(content(brief) | {"chart": chart.decode()})
    return typst.compile(str(_TEMPLATE), sys_inputs={"brief": data}, **options)
