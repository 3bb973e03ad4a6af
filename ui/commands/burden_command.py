"""`lastround burden`: what alcohol costs today, with no policy."""

from typing import TYPE_CHECKING

from . import options

if TYPE_CHECKING:
    from ...sim.checks.burden import Burden

_ABOUT_POLICIES = {
    "not_costed",
    "income",
    "price_year",
    "set",
    "set_not_drawn",
    "no_draws",
    "crime",
    "unemployment",
}
"""The codes of the notes that a run has and a burden does not need."""


def burden(
    region: options.Region = "western-cape-2027",
    place: options.Place = None,
    draws: options.Draws = 0,
    assignments: options.Set = None,
    survey: options.Survey = None,
    posterior: options.Posterior = None,
    workers: options.Workers = None,
    markdown: options.Markdown = False,
) -> None:
    """Show the deaths and DALYs that alcohol causes in a year, by cause, sex and wealth."""
    from ...scenarios.groups import QUINTILES
    from ...scenarios.notes import method, notes_of
    from ...sim.checks import burden as attribution
    from . import terminal

    given = {
        "region": options.located(region, place),
        "draws": draws,
        "survey": survey,
        "posterior": posterior,
    }
    with terminal.progress_bar("Simulating") as progress:
        found = attribution.burden(given | {"set": options.overrides(assignments)}, workers, progress)
    run = found.figures.results.run
    terminal.say(_headline(found), "")
    for measure, title in {"deaths": "Deaths", "dalys": "DALYs"}.items():
        header = [f"{title} in {run['first_year']}", "All", "Share", "Men", "Women", *QUINTILES]
        terminal.show_table(header, _rows(found, measure), markdown=markdown)
    terminal.say(
        "The share is alcohol's part of that cause among adults. A negative figure is protection. "
        "Q1 is the poorest fifth of the nation. The differences by wealth come almost wholly from gradients of "
        "self-reported illness, and that for cancer may mostly show who is diagnosed."
    )
    if not draws:
        terminal.say(
            "These are central values, and very uncertain. --draws 200 gives a mean and an interval."
        )
    if not run["condition_groups"]:
        terminal.say(
            "Only the region's own conditions are counted. Add --set extras=all-conditions for the rest."
        )
    notes = [note for note in notes_of(run) if note.code not in _ABOUT_POLICIES]
    terminal.show_notes(
        [*(method("set", f"Set for this run: {each}.") for each in assignments or []), *notes]
    )


def _headline(found: "Burden") -> str:
    from ..words import count, percent

    run, (deaths, low, high) = found.figures.results.run, found.figures.averted()
    interval = f" (95% interval {count(low)} to {count(high)})" if run["draws_done"] else ""
    return (
        f"{run['region']}: in {run['first_year']} alcohol causes {count(deaths)} deaths{interval}, which is "
        f"{percent(100 * deaths / found.deaths_at_all_ages)} of all deaths, and {count(found.caused('dalys'))} DALYs."
    )


def _rows(found: "Burden", measure: str) -> list[list[str]]:
    from ...scenarios.groups import QUINTILES, SEXES
    from ..words import count, group_label, number

    figures, groups = found.figures, ("all", *SEXES, *QUINTILES)
    labels = figures.results.run["conditions"]

    def row(label: str, condition: str, of: str = measure) -> list[str]:
        whole, *parts = (found.caused(measure, condition, group) for group in groups)
        overall = figures.baseline(of, condition)
        return [
            label,
            count(whole),
            f"{round(100 * whole / overall)}%" if overall else "n/a",
            *map(count, parts),
        ]

    def per_100000(group: str) -> str:
        adults = figures.baseline("adults", group=group)
        return number(1e5 * found.caused(measure, group=group) / adults) if adults else "n/a"

    rows = []
    for group, names in (figures.results.run["condition_groups"] or {"": labels}).items():
        if group:
            rows.append(row(group_label(group), group, f"{measure}_by_group"))
        indent = "- " if group else ""
        rows += [row(indent + labels[name], name) for name in names if figures.has(measure, name)]
    whole, *parts = map(per_100000, groups)
    return [*rows, row("All of these", "all"), ["Per 100,000 adults", whole, "", *parts]]
