"""How `Results` shows itself: a few lines in a terminal, and a table in a notebook."""

from dataclasses import fields
from html import escape
from typing import Any

from ..scenarios.errors import printable
from ..scenarios.notes import Level, notes_of
from ..sim.outcomes.figures import figures_of
from ..sim.outcomes.periods import price_year_of
from ..sim.outcomes.results import Results
from . import words

_MOST_POLICIES = 12
_GAP = "  "


def as_text(results: Results) -> str:
    lines = [_header(results.run), *([printable(name), *cells] for name, *cells in _rows(results))]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    widths[0] = min(widths[0], words.COLUMNS - sum(widths[1:]) - len(_GAP) * len(widths[1:]))
    table = [
        _GAP.join(
            [words.shortened(name, widths[0]).ljust(widths[0]), *map(str.rjust, cells, widths[1:])]
        ).rstrip()
        for name, *cells in lines
    ]
    notes = (
        f'Read its {words.plural(len(results.run["notes"]), "note")}, in .run["notes"], before quoting it.'
    )
    above = words.wrapped([words.describe_run(results.run)])
    below = words.wrapped(
        [*_warnings(results), " ".join([*_key(results), *_caveats(results), notes]), _tables(results)]
    )
    return "\n".join([*above, "", *table, "", *below])


def as_html(results: Results) -> str:
    def line(tag: str, cells: list[str]) -> str:
        name, *figures = map(escape, cells)
        rest = "".join(f"<{tag}>{each}</{tag}>" for each in figures)
        return f'<tr><{tag} style="text-align: left">{name}</{tag}>{rest}</tr>'

    notes = "".join(f"<li>{escape(note)}</li>" for note in results.run["notes"])
    # Jupyter would otherwise set whatever lies between two dollar signs as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(words.describe_run(results.run))}</p>'
        f"<table><thead>{line('th', _header(results.run))}</thead>"
        f"<tbody>{''.join(line('td', row) for row in _rows(results))}</tbody></table>"
        f"{''.join(f'<p><strong>{escape(each)}</strong></p>' for each in _warnings(results))}"
        f"<p>{escape(' '.join([*_key(results), *_caveats(results)]))}</p>"
        f"<details><summary>{words.plural(len(results.run['notes']), 'note')} to quote with these figures</summary>"
        f"<ul>{notes}</ul></details><p>{escape(_tables(results))}</p></div>"
    )


def _header(run: dict[str, Any]) -> list[str]:
    return ["Policy", "Drinks", "Spending", "Deaths averted", words.interval_name(run)]


def _rows(results: Results) -> list[list[str]]:
    return [
        [
            each.name,
            words.percent(each.compared["drinks_percent"], signed=True),
            words.rand(each.money.spending, signed=True),
            words.count(each.averted().value),
            words.interval(results.run, each.averted()),
        ]
        for each in figures_of(results)[:_MOST_POLICIES]
    ]


def _key(results: Results) -> list[str]:
    run, hidden = results.run, len(results.comparison) - _MOST_POLICIES
    return [
        *([f"And {hidden:,} more, in .comparison."] if hidden > 0 else []),
        f"Drinks and spending ({price_year_of(run)} rand) are {words.common_first_year(run)}.",
        f"Deaths are {words.common_span(run)}.",
    ]


def _caveats(results: Results) -> list[str]:
    run = results.run
    said = [
        note.text
        for note in notes_of(run)
        if note.code in ("survey", "set") and note.level is not Level.WARNING
    ]
    if run["draws_done"]:
        said.append("Figures are means over the parameter draws, and the interval holds 95% of the draws.")
    else:
        noise = "Any noise shown is a 95% interval, but without" if words.interval_name(run) else "Without"
        said.append(f"{noise} draws nothing here shows how uncertain the inputs are.")
    return said


def _warnings(results: Results) -> list[str]:
    return [f"Warning: {note}" for note in notes_of(results.run) if note.level is Level.WARNING]


def _tables(results: Results) -> str:
    names = [
        each.name
        for each in fields(results)
        if each.name != "run" and getattr(results, each.name) is not None
    ]
    return f"Tables: {', '.join(f'.{name}' for name in [*names, 'units'])}"
