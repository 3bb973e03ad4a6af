"""A sweep in words, as a table and as charts."""

import re
from pathlib import Path
from typing import Any

import altair as alt

from ...scenarios.notes import Note, limit, method
from ...sim.outcomes.tables.comparison import A_YEAR
from ...sim.sweeps import FRONTIER, HIGH, LOW, POOREST_SPEND, Sweep
from .. import words
from .drawing import BLUE, GREY, VERMILION, WIDTH, Chart, basis, titled
from .pages import write_page

_DEATHS = "Deaths averted in the whole run"


def header(found: Sweep) -> list[str]:
    figures = [
        "Deaths averted",
        *(["Range"] if LOW in found.table else []),
        "A year",
        "Drinks",
        "Spending",
        "By the poorest two fifths",
        "VAT and excise",
    ]
    return [
        *(re.sub("[._]", " ", key) for key in found.keys),
        *figures,
        *(["Frontier"] if FRONTIER in found.table else []),
    ]


def rows(found: Sweep) -> list[list[str]]:
    return [
        [
            *(_setting(row[key]) for key in found.keys),
            words.count(row["deaths_averted"]),
            *([f"{words.rough(row[LOW])} to {words.rough(row[HIGH])}"] if LOW in row else []),
            words.count(row[A_YEAR]),
            words.percent(row["drinks_percent"], signed=True),
            *(words.rand(row[name], signed=True) for name in ("spend_change", POOREST_SPEND, "tax_change")),
            *(["yes" if row[FRONTIER] else ""] if FRONTIER in row else []),
        ]
        for row in found.table.to_dict("records")
    ]


def answer(found: Sweep) -> list[str]:
    sentences = []
    if FRONTIER in found.table:
        sentences.append(
            "On the frontier, no other row averts more deaths without costing the poorest two fifths more. "
            "Spending less counts as a saving, and lost enjoyment is not counted."
        )
    if found.target is None:
        return sentences
    name, wanted = found.target
    goal = words.number(wanted, 6)
    if (row := found.solution) is None:
        low, high = found.table[name].min(), found.table[name].max()
        side = "above" if low > wanted else "below" if high < wanted else "away from"
        span = f"it runs from {words.number(low)} to {words.number(high)}"
        return [
            *sentences,
            f"{name} = {goal} cannot be reached in this range. Every row is {side} it: {span}.",
        ]
    settings = " and ".join(f"{key} = {_setting(row[key])}" for key in found.keys)
    reached = f"{name} = {words.number(row[name])}"
    if FRONTIER not in row:
        return [f"{settings} comes nearest to the target of {goal}, and gives {reached}.", *_how_sure(found)]
    does = (
        f"averts the most deaths within R{goal}"
        if name == POOREST_SPEND
        else f"reaches {goal} at the least cost to them"
    )
    return [*sentences, f"Of these rows, {settings} {does} ({reached})."]


def _how_sure(found: Sweep) -> list[str]:
    if LOW not in found.table:
        return []
    if found.solution_range is None:
        return [
            "That is on average over the draws. They are not kept for this figure, so the value has no range."
        ]
    first, last = found.table[found.keys[0]].iloc[[0, -1]]
    beyond = (f"before {_setting(first)}", f"past {_setting(last)}")
    low, high = (
        f"somewhere {words}" if end is None else _setting(end)
        for end, words in zip(found.solution_range, beyond, strict=True)
    )
    return [
        f"That is on average. In 95 of 100 draws, the value that meets the target is from {low} to {high}."
    ]


def notes(found: Sweep, assignments: list[str]) -> list[Note]:
    own = (
        f"Deaths are added up {'from each start' if 'start' in found.keys else words.common_span(found.run)}. The rest "
        f"are of the first policy year, in {found.run['price_year']} rand. Every row has the same people and the "
    )
    own += (
        f"same {found.run['draws_done']:,} draws. Figures are their means, and a range holds 95 in 100 of them."
        if LOW in found.table
        else "central value of every other input. The true uncertainty is far wider, and --draws measures it."
    )
    return [
        limit("sweep", own),
        method("policy", f"The first row's policy. {next(iter(found.run['in_words'].values()))['what']}"),
        *(method("set", f"Set for this run: {each}.") for each in assignments),
        *found.note_records,
    ]


def sweep_charts(found: Sweep) -> dict[str, Chart]:
    first, *second = found.keys
    table = found.table.assign(first=found.table[first], millions=found.table[POOREST_SPEND] / 1e6)
    is_time = isinstance(table["first"].iloc[0], str)
    along = (
        alt.X("first:O", sort=None, axis=alt.Axis(labelAngle=0, labelOverlap=True))
        if is_time
        else alt.X("first:Q", scale=alt.Scale(zero=False))
    )
    deaths = alt.Y("deaths_averted:Q", title=_DEATHS)
    lines = alt.Chart().mark_line(point=True).encode(x=along.title(first), y=deaths)
    has_range = LOW in table
    about = [
        "Means over the draws" if has_range else "Every other input is at its central value",
        *basis(found.run),
    ]
    if not second:
        chart = lines.encode(color=alt.value(BLUE))
        if has_range:
            band = alt.Chart().mark_area(color=BLUE, opacity=0.15)
            chart = band.encode(x=along.title(first), y=alt.Y(f"{LOW}:Q", title=_DEATHS), y2=HIGH) + chart
            about[0] += ", in a band that holds 95 in 100 of them"
        shown = ["first", "deaths_averted", *([LOW, HIGH] if has_range else [])]
        chart = chart.properties(data=table[shown], width=WIDTH, height=260)
        return {"sweep": titled(chart, "Deaths averted as the setting changes", about)}
    table = table.assign(second=table[second[0]].map(_setting))
    table = table[["first", "second", "millions", "deaths_averted", FRONTIER]]
    colour = alt.Color(
        "second:O",
        sort=None,
        title=second[0],
        scale=alt.Scale(scheme="viridis"),
        legend=alt.Legend(orient="bottom", columns=5),
    )
    cost = alt.X("millions:Q", title="Extra spending by the poorest two fifths, R million a year")
    dots = alt.Chart(table).mark_circle(color=GREY, size=45).encode(x=cost, y=deaths)
    frontier = alt.Chart(table.loc[table[FRONTIER]]).mark_line(color=VERMILION, point={"color": VERMILION})
    return {
        "frontier": titled(
            alt.layer(dots, frontier.encode(x=cost, y=deaths)).properties(width=WIDTH, height=300),
            "Health gained against cost to the poor",
            ["The line joins the rows on the frontier", *about],
        ),
        "sweep": titled(
            lines.encode(color=colour).properties(data=table, width=WIDTH, height=260),
            "Deaths averted as the two settings change",
            about,
        ),
    }


def write_sweep_page(found: Sweep, assignments: list[str], path: Path) -> None:
    content = {
        "header": header(found),
        "rows": rows(found),
        "answer": answer(found),
        "notes": notes(found, assignments),
    }
    write_page(
        path,
        "sweep.html",
        sweep_charts(found),
        about=words.describe_run(found.run),
        keys=found.keys,
        **content,
    )


def _setting(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:g}"
