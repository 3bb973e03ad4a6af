"""`lastround brief`: a result folder with parameter uncertainty, plus two pages and a workbook."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ...scenarios.shipped import USUAL_SEED
from . import options
from .run_commands import run_and_report, study_of

DEFAULT_SCENARIOS = ["midnight", "1am", "mup-15", "treasury-duties"]


def brief(
    scenarios: Annotated[
        list[str] | None,
        Argument(
            help=f"Shipped names or TOML files. Default: {' '.join(DEFAULT_SCENARIOS)}.", show_default=False
        ),
    ] = None,
    region: options.Region = "western-cape-2027",
    place: options.Place = None,
    assumptions: options.Assumptions = "individual",
    method: options.Method = "expected",
    agents: Annotated[int, Option(help="Simulated people in each draw.")] = 5000,
    years: options.Years = 20,
    seed: options.Seed = USUAL_SEED,
    replications: options.Replications = 1,
    draws: options.Draws = 256,
    assignments: options.Set = None,
    survey: options.Survey = None,
    posterior: options.Posterior = None,
    by: options.By = None,
    charts: options.Charts = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    resume: options.Resume = False,
    out: options.Out = Path("results"),
) -> None:
    """Write two pages for a minister and a workbook, beside the usual results. Uses the 2027 edition."""
    from ...scenarios.errors import InputError
    from ...sim.jobs.processes import processes_for
    from .terminal import say

    if not draws:
        raise InputError(
            "--draws: a brief gives a range, so it needs draws. Ask for 100 or more, or use 'lastround run'."
        )
    size = {"agents": agents, "years": years, "replications": replications, "draws": draws}
    inputs = {"set": options.overrides(assignments), "survey": survey, "posterior": posterior}
    how = {
        "region": options.located(region, place, scenarios),
        "assumptions": assumptions,
        "method": method,
        "seed": seed,
        "by": by,
    }
    job = {"workers": workers, "scheduler": scheduler, "resume": resume}
    # These start first, so that they are ready by the time that this process has done its own importing.
    with processes_for(workers, draws):
        study = study_of(scenarios=scenarios or DEFAULT_SCENARIOS, **size, **inputs, **how)

        from ...sim.checks.briefing import with_briefing
        from ...sim.outcomes.result_folder import PDF, WORKBOOK

        checks = partial(with_briefing, study, workers=workers)
        run_and_report(study, out, charts, PDF, WORKBOOK, add_tables=checks, **job)
    say(f"The brief is {out / PDF}, and the workbook is {out / WORKBOOK}")
