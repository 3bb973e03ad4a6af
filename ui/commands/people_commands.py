"""`lastround story` and `explore`: the commands that show single people."""

import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from ...scenarios.shipped import USUAL_SEED
from . import options

_RUN_SETTINGS = (
    "region",
    "place",
    "assumptions",
    "agents",
    "years",
    "seed",
    "assignments",
    "survey",
    "posterior",
)


def story(
    context: typer.Context,
    scenario: options.Scenario,
    person: Annotated[
        int | None, Option(help="This person's id. Default: somebody whose life changed.")
    ] = None,
    where: Annotated[str, Option(help="Look only among these, as in sex=female,wealth=Q1.")] = "",
    results: Annotated[
        Path | None, Option(help="Take the scenario and settings from this result folder.")
    ] = None,
    region: options.Region = "western-cape",
    place: options.Place = None,
    assumptions: options.Assumptions = "individual",
    agents: options.Agents = None,
    years: options.Years = 20,
    seed: options.Seed = USUAL_SEED,
    assignments: options.Set = None,
    survey: options.Survey = None,
    posterior: options.Posterior = None,
    workers: options.Workers = None,
) -> None:
    """Tell one person's two lives, without a policy and with it."""
    from ...scenarios.errors import InputError
    from ...scenarios.settings import checked_settings
    from ...sim.engine.study import read_study
    from ...sim.jobs.processes import worker_count
    from ...sim.outcomes.notes.input_notes import edition_notes, survey_notes
    from ...sim.outcomes.notes.place_notes import place_notes
    from ...sim.outcomes.notes.plain_names import policies_in_words
    from ...sim.outcomes.stories.search import find_story, parse_filter, study_of_run
    from .. import words
    from ..stories.sentences import paragraphs, rarity
    from ..stories.years import HEADER, years_that_matter
    from . import terminal

    if results:
        if any(
            getattr(context.get_parameter_source(name), "name", "") == "COMMANDLINE" for name in _RUN_SETTINGS
        ):
            raise InputError("--results: the folder already holds the run's settings. Leave the others out.")
        study = study_of_run(results, scenario)
    else:
        given = {
            "region": options.located(region, place, scenario),
            "assumptions": assumptions,
            "agents": agents,
            "years": years,
            "seed": seed,
        }
        inputs = {"set": options.overrides(assignments), "survey": survey, "posterior": posterior}
        study = read_study(checked_settings(scenarios=scenario, **given, **inputs))
    chosen, threads = parse_filter(where), worker_count(workers)
    with terminal.progress_bar("Reading everybody's two lives"):
        found = find_story(study, person, chosen, threads)
    who, parting, spending = paragraphs(found.lives)
    rows, left_out = years_that_matter(found.lives)
    about = ("This person is simulated.", *survey_notes(study), *edition_notes(study), *place_notes(study))
    notes = [f"Note: {note}" for note in about]
    (policy,) = policies_in_words(study).values()
    width = min(words.COLUMNS, terminal.width())
    opening = f"The policy, in {study.inputs.region.name}. {policy['what']}"
    terminal.say(*words.wrapped([opening, "", who, "", parting, "", spending], width))
    terminal.show_table(HEADER, rows, text_columns=len(HEADER), most_width=width)
    terminal.say(*words.wrapped([*filter(None, [left_out]), rarity(found), "", *notes], width))


def explore(
    port: Annotated[int, Option(min=1, max=65535, help="The port on 127.0.0.1.")] = 8501,
    browser: Annotated[bool, Option(help="Open the page in a browser.")] = True,
    save: Annotated[
        Path | None,
        Option(help="Do not serve the page, but write it to this file, for a class. It takes some minutes."),
    ] = None,
) -> None:
    """Open the classroom explorer on this computer, or save it as one page that needs no install."""
    from ..explorer import levers, saving
    from ..explorer.province import Province
    from ..explorer.server import Explorer
    from . import terminal

    province = Province()
    if save:
        grid = levers.grid(province.start)
        saving.check_room(save)
        with terminal.progress_bar(f"Working out {len(grid)} policies, which takes some minutes") as progress:
            saving.save(province, grid, save, progress)
        terminal.say(
            f"The explorer is in {save} ({save.stat().st_size / 1e6:.1f} MB). It needs only a browser."
        )
        return
    # Ctrl-C is the usual way to stop, and so is no failure.
    with Explorer(province, port) as server, suppress(KeyboardInterrupt):
        # The page waits for this, so it begins while the browser is still starting.
        threading.Thread(target=province.outlook, args=[province.start], daemon=True).start()
        print(f"The explorer's URL is {server.url}. Press Ctrl-C to stop it.", flush=True)
        if browser:
            threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
        server.serve_forever()
