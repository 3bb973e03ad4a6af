"""Charts of who pays against who gains, and of how replications settle."""

import altair as alt
import numpy as np
import pandas as pd

from ...scenarios.groups import DRINKER_GROUPS
from .drawing import BLACK, BLUE, GREEN, GREY, ORANGE, PANEL, VERMILION, Chart, first_scenarios, panels

_KINDS = [each.replace("_", " ") for each in DRINKER_GROUPS]
_ENDS = {"Q1": "poorest", "Q5": "richest"}


def winners(gains: pd.DataFrame, rand: str) -> Chart:
    """A dot for each quintile of each kind of drinker. Abstainers are put at no change in the bill."""
    rows = first_scenarios(gains).query("by == 'wealth,drinker'")
    table = rows.pivot_table("value", ["scenario", "group"], "statistic", sort=False).reset_index()
    wealth, kind = (table["group"].str.split(",").str[at] for at in (0, 1))
    bill = table.reindex(columns=["mean_monthly_bill"]).iloc[:, 0].where(kind != DRINKER_GROUPS[0], 0)
    table = table.assign(
        kind=kind.str.replace("_", " "),
        bill=bill,
        label=wealth.map(_ENDS).where(kind == DRINKER_GROUPS[-1]).fillna(""),
    )[["scenario", "kind", "label", "bill", "mean_days_gained", "people"]].dropna()
    base = alt.Chart().encode(
        x=alt.X("bill:Q", title=f"Change in the monthly bill, {rand}", axis=alt.Axis(tickCount=4)),
        y=alt.Y("mean_days_gained:Q", title="Days of life gained", axis=alt.Axis(tickCount=5)),
    )
    colour = alt.Color(
        "kind:N",
        scale=alt.Scale(domain=_KINDS, range=[GREY, GREEN, ORANGE, VERMILION]),
        title=None,
        legend=alt.Legend(orient="bottom"),
    )
    size = alt.Size("people:Q", scale=alt.Scale(range=[25, 700]), legend=None)
    layers = alt.layer(
        base.mark_circle(opacity=0.75).encode(color=colour, size=size),
        *(
            base.mark_text(color=BLACK, dy=down)
            .encode(text="label:N")
            .transform_filter(alt.datum.label == label)
            for label, down in {"poorest": -12, "richest": 16}.items()
        ),
    )
    width = PANEL if table["scenario"].nunique() > 1 else 2 * PANEL
    return panels(layers.properties(width=width, height=PANEL), table).resolve_scale(
        x="independent", y="independent"
    )


def settling(replications: pd.DataFrame) -> Chart:
    parts = []
    for name, own in first_scenarios(replications).groupby("scenario", sort=False):
        so_far, count = own["deaths_averted"].expanding(), np.arange(1, len(own) + 1)
        mean, margin = so_far.mean(), 1.96 * so_far.std() / np.sqrt(count)
        part = pd.DataFrame(
            {"scenario": name, "count": count, "mean": mean, "low": mean - margin, "high": mean + margin}
        )
        parts.append(part.iloc[np.unique(np.geomspace(1, len(own), 200).round().astype(int)) - 1])
    count = alt.X("count:Q", title="Replications", axis=alt.Axis(tickMinStep=1, tickCount=5))
    base = alt.Chart().encode(x=count.scale(zero=False, nice=False))
    band = base.mark_area(color=BLUE, opacity=0.2).encode(y="low:Q", y2="high:Q")
    line = base.mark_line(color=BLUE).encode(
        y=alt.Y("mean:Q", title="Deaths averted", scale=alt.Scale(zero=False))
    )
    layers = alt.layer(band, line).properties(width=PANEL if len(parts) > 1 else 2 * PANEL, height=150)
    return panels(layers, pd.concat(parts)).resolve_scale(y="independent")
