"""The explorer as one HTML page, with its style and scripts inside it."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ...sim.checks.doubt import ON_OTHER_INPUTS, ON_OTHER_LUCK
from ...sim.outcomes.notes.input_notes import STAND_IN_NOTE
from .. import words
from ..reports.pages import templates_in
from .levers import FILE_NAME, SLIDERS, Levers
from .marks import GROUP_COLOURS
from .province import Province

SIGNATURE = '<meta name="generator" content="Lastround explorer">'


def page(province: Province, grid: Sequence[Levers] = (), packed: Mapping[str, str] | None = None) -> str:
    """A saved page has a `grid` of policies, and their `packed` data by name. Any other asks its server."""
    sliders = [
        {
            "name": name,
            "label": slider.label,
            "needs": slider.needs,
            "start": getattr(province.start, name),
            "stops": [
                {"value": stop, "text": slider.text(stop)}
                for stop in slider.stops
                if not grid or any(getattr(levers, name) == stop for levers in grid)
            ],
        }
        for name, slider in SLIDERS.items()
    ]
    about = {
        "sliders": sliders,
        "grid": [levers.key for levers in grid] or None,
        "firstYear": province.years[0],
        "lastYear": province.years[-1],
    }
    return (
        templates_in(Path(__file__).with_name("web"))
        .get_template("page.html")
        .render(
            about=about,
            packed=packed or {},
            signature=SIGNATURE,
            region=province.today.inputs.region,
            stand_in=STAND_IN_NOTE,
            file_name=FILE_NAME,
            groups={words.group_label(group): colour for group, colour in GROUP_COLOURS.items()},
            luck=ON_OTHER_LUCK,
            inputs=ON_OTHER_INPUTS,
        )
    )
