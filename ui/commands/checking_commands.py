"""`lastround validate` and `bridge`: the model beside the published studies."""

from typing import TYPE_CHECKING, Annotated

import typer

from ...scenarios.shipped import USUAL_SEED
from . import options

if TYPE_CHECKING:
    from ..reports.validation_text import Part


def validate(
    survey: options.Survey = None,
    assignments: options.Set = None,
    workers: options.Workers = None,
    markdown: options.Markdown = False,
    short: Annotated[
        bool,
        typer.Option("--short", help="Of the studies' figures, print only the headlines and the misses."),
    ] = False,
) -> None:
    """Print each published figure beside the model's, predictions first. Fails on a miss that is not explained.

    The model is also set against what really happened. A miss there is shown, but does not fail the command.
    """
    from ...scenarios.loading.overrides import Overrides
    from ...sim.checks import validation
    from ...sim.checks.burden import beside_estimates
    from ...sim.checks.happened import against_what_happened
    from ...sim.checks.individuals import individual_checks
    from ..reports.validation_text import validation_parts
    from .terminal import progress_bar, show_notes

    overrides = Overrides.of(options.overrides(assignments))
    with progress_bar("Running the published cases") as progress:
        rows, explanations, notes = validation.validate(overrides, survey or [], workers, progress)
        happened = against_what_happened(overrides, survey or [], workers)
        variants, estimates = beside_estimates(overrides, survey or [], workers)
        individuals = individual_checks(overrides, survey or [])
    for part in validation_parts(rows, explanations, happened, variants, estimates, individuals, short):
        _show(part, markdown)
    if not markdown:
        show_notes(notes)
    if any(row.verdict == "MISS" for row in rows):
        raise typer.Exit(1)


def _show(part: "Part", markdown: bool) -> None:
    """A terminal cannot fold a table away, so it shows a folded one under its title."""
    from ..reports.validation_text import Folded, Heading, Table
    from .terminal import say, show_table

    match part:
        case Heading(text, level) if markdown:
            say(f"{'#' * level} {text}", "")
        case Heading(text, level=2):
            say(text, "=" * len(text), "")
        case Heading(text):
            say(text)
        case Table(header, rows, text_columns):
            show_table(header, rows, text_columns=text_columns, markdown=markdown)
        case Folded(title, table) if markdown:
            say("<details>", f"<summary>{title}</summary>", "")
            _show(table, markdown)
            say("</details>", "")
        case Folded(title, table):
            say(title)
            _show(table, markdown)
        case str():
            say(part, "")


def bridge(
    scenario: options.Scenario,
    region: options.Region = "western-cape",
    place: options.Place = None,
    agents: Annotated[
        int | None, typer.Option(help="Default: a million, and everybody in the last step.")
    ] = None,
    years: options.Years = 20,
    seed: options.Seed = USUAL_SEED,
    assignments: options.Set = None,
    survey: options.Survey = None,
    workers: options.Workers = None,
    markdown: options.Markdown = False,
) -> None:
    """Walk from the published cohort answer to the individual one and on to the 2027 edition, a step at a time."""
    from ...scenarios.notes import notes_of
    from ...sim.checks import bridge as walk
    from ..words import count, percent, plural
    from .terminal import progress_bar, say, show_notes, show_table

    given = {
        "scenarios": scenario,
        "region": options.located(region, place, scenario),
        "agents": agents,
        "years": years,
        "seed": seed,
        "survey": survey,
    }
    with progress_bar("Crossing the bridge") as progress:
        table, run = walk.bridge(given | {"set": options.overrides(assignments)}, workers, progress)
    cells = [
        [
            row["step"],
            row["switch"],
            f"{row['drinks_percent']:+.2f}%",
            f"{row['deaths_averted']:,.0f}",
            f"{round(row['moved']):+,}" if number else "",
            f"{row['se']:,.0f}",
            count(row["case_years_averted"]),
            percent(row["poorest_percent"]),
        ]
        for number, row in enumerate(table.to_dict("records"))
    ]
    header = [
        "Step",
        "Switch",
        "Drinks",
        "Deaths averted",
        "Step's effect",
        "SE",
        "Case-years averted",
        "Poorest's share",
    ]
    show_table(header, cells, text_columns=2, markdown=markdown)
    if not markdown:
        switches = table.iloc[1:].query("switch != '--method sampled'")
        biggest = switches.iloc[int(switches["moved"].abs().to_numpy().argmax())]
        say(
            f"Drinks are of the first policy year. The rest is added up over a run of {plural(years, 'year')}."
        )
        say(
            "Each step keeps the ones above it, apart from drawing events, which is only a check. "
            "The poorest's share is Q1's share of the deaths averted."
        )
        if biggest["moved"]:
            say(f"The step that moves deaths most: {biggest['step']} ({biggest['moved']:+,.0f}).")
        say("The last step's notes:")
        show_notes(notes_of(run))
