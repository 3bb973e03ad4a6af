"""The brief as a PDF. Its words reach Typst as data, so nothing that a user typed is read as markup."""

import json
from itertools import islice
from pathlib import Path
from typing import Any

import altair as alt
import pandas as pd
import typst

from ...scenarios.notices import notify
from ..reports.drawing import BLACK, SKY, Chart, pictures
from .content import Brief, content

_TEMPLATE = Path(__file__).with_name("brief.typ")
_TRIAL = b"#sys.inputs.letters"
_MOST_LETTERS_SHOWN = 5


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


def warn_of_missing_letters(brief: Brief) -> None:
    """Typst draws an empty box for a letter that no font has. Only an archival PDF makes that an error."""

    def can_print(letters: str) -> bool:
        try:
            typst.compile(_TRIAL, sys_inputs={"letters": letters}, pdf_standards=["a-2b"])
        except RuntimeError:
            return False
        return True

    text = json.dumps(content(brief), ensure_ascii=False)
    unusual = sorted(
        {each for each in text if each > "\u017f" and each.isprintable()} - set("\u201c\u201d\u2020")
    )
    if unusual and not can_print(" ".join(unusual)):
        missing = " ".join(islice((each for each in unusual if not can_print(each)), _MOST_LETTERS_SHOWN))
        notify(
            f"No font here has letters such as {missing}, so the brief has empty boxes. Install one, or rename it."
        )


def typeset(brief: Brief, **options: Any) -> Any:
    """As `typst.compile`. If the chart cannot be drawn, the brief goes without it."""
    chart = pictures({"brief": brief_chart(brief)}, "svg").get("brief", b"")
    data = json.dumps(content(brief) | {"chart": chart.decode()})
    return typst.compile(str(_TEMPLATE), sys_inputs={"brief": data}, **options)
