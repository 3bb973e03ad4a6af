"""`lastround sweep`: outcomes across a range of one or two settings."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ...scenarios.shipped import USUAL_SEED
from . import options

_TABLE, _PAGE, _LISTING = "sweep.csv", "sweep.html", ".sweep.json"


def sweep(
    scenario: options.Scenario,
    vary: Annotated[
        list[str], Option(metavar="KEY=LOW:HIGH", help="A setting and its range. Give one or two.")
    ],
    target: Annotated[
        str | None, Option(metavar="FIGURE=VALUE", help="Solve for this, such as deaths_averted_a_year=300.")
    ] = None,
    steps: Annotated[int | None, Option(help="Values of each setting. Default: 9, or 5 for two.")] = None,
    region: options.Region = "western-cape",
    place: options.Place = None,
    assumptions: options.Assumptions = "individual",
    agents: Annotated[
        int | None, Option(help="Simulated people. Default: 100,000, or 5,000 in each draw.")
    ] = None,
    years: options.Years = 20,
    seed: options.Seed = USUAL_SEED,
    draws: options.Draws = 0,
    assignments: options.Set = None,
    survey: options.Survey = None,
    posterior: options.Posterior = None,
    workers: options.Workers = None,
    out: options.Out = Path("sweep"),
) -> None:
    """Show outcomes across one or two settings, or find the value that meets a target."""
    from ...scenarios.errors import InputError
    from ...scenarios.files.csv_tables import write_csv
    from ...scenarios.files.publishing import locked
    from ...scenarios.settings import checked_settings
    from ...sim.outcomes.result_folder import is_own_page, replace_own_files
    from ...sim.sweeps import run_sweep
    from .. import words
    from ..reports import sweep_page
    from . import terminal

    given = {
        "region": options.located(region, place, scenario),
        "assumptions": assumptions,
        "agents": agents,
        "years": years,
        "seed": seed,
    }
    inputs = {"set": options.overrides(assignments), "survey": survey, "posterior": posterior}
    settings = checked_settings(scenarios=scenario, method="expected", draws=draws, **given, **inputs)
    ranges = _by_key(vary)
    if len(ranges) < len(vary):
        raise InputError("vary: the same setting is there twice. Keep one.")
    goal = _by_key([target]) if target else None
    with locked(out):
        is_ours = is_own_page(out / _PAGE)
        for path in (out / _TABLE, out / _PAGE):
            if path.exists() and not is_ours:
                raise InputError(
                    f"{path}: Lastround did not write this file. Move it, or choose another folder."
                )
        with terminal.progress_bar("Sweeping") as progress:
            found = run_sweep(settings, ranges, goal, steps, workers, progress)
        terminal.say(words.describe_run(found.run))
        terminal.show_table(sweep_page.header(found), sweep_page.rows(found), text_columns=len(found.keys))
        terminal.say(*sweep_page.answer(found), "")
        terminal.show_notes(sweep_page.notes(found, assignments or []), out / _PAGE)

        def write(scratch: Path) -> None:
            write_csv(found.table, scratch / _TABLE)
            sweep_page.write_sweep_page(found, assignments or [], scratch / _PAGE)

        replace_own_files(out, _LISTING, write, unlisted=[_TABLE])
    terminal.say(f"The table is {out / _TABLE}. Open {out / _PAGE} for the chart.")


def _by_key(assignments: list[str]) -> dict[str, str]:
    return {key: value for key, _, value in (each.partition("=") for each in assignments)}
