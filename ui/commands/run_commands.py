"""`lastround run`, `sensitivity` and `report`: the commands that write a result folder."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ...scenarios.shipped import USUAL_SEED
from . import options

if TYPE_CHECKING:
    from ...sim.engine.study import Study
    from ...sim.outcomes.results import Results

_LABEL_WIDTH, _COLUMN_WIDTH = 42, 18


def run(
    scenarios: options.Scenarios = None,
    region: options.Region = "western-cape",
    place: options.Place = None,
    assumptions: options.Assumptions = "individual",
    method: options.Method = "sampled",
    agents: options.Agents = None,
    years: options.Years = 20,
    seed: options.Seed = USUAL_SEED,
    replications: options.Replications = 1,
    draws: options.Draws = 0,
    target_se: Annotated[
        float | None, Option(help="Keep going until deaths averted have this standard error.")
    ] = None,
    assignments: options.Set = None,
    survey: options.Survey = None,
    posterior: options.Posterior = None,
    by: options.By = None,
    people: Annotated[bool, Option("--people", help="Also write each person's years, as Parquet.")] = False,
    charts: options.Charts = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    resume: options.Resume = False,
    out: options.Out = Path("results"),
) -> None:
    """Simulate policies beside today's rules, and write the results and a report."""
    study = study_of(
        scenarios=scenarios,
        region=options.located(region, place, scenarios),
        assumptions=assumptions,
        method=method,
        agents=agents,
        years=years,
        seed=seed,
        replications=replications,
        draws=draws,
        target_se=target_se,
        set=options.overrides(assignments),
        survey=survey,
        posterior=posterior,
        by=by,
    )
    run_and_report(study, out, charts, workers=workers, scheduler=scheduler, resume=resume, people=people)


def sensitivity(
    scenarios: Annotated[
        list[str] | None, Argument(help="Shipped names or TOML files. Default: midnight.")
    ] = None,
    samples: Annotated[
        int, Option(help="Sobol samples, a power of two. Each costs a run for every parameter.")
    ] = 64,
    region: options.Region = "western-cape",
    place: options.Place = None,
    assumptions: options.Assumptions = "individual",
    agents: Annotated[int, Option(help="Simulated people, entrants included.")] = 20_000,
    years: options.Years = 20,
    seed: options.Seed = USUAL_SEED,
    draws: options.Draws = 0,
    assignments: options.Set = None,
    survey: options.Survey = None,
    posterior: options.Posterior = None,
    charts: options.Charts = None,
    workers: options.Workers = None,
    out: options.Out = Path("sensitivity"),
) -> None:
    """Show which uncertain parameters matter: a tornado chart and Sobol indices."""
    from dataclasses import replace

    shared = {
        "region": options.located(region, place, scenarios),
        "assumptions": assumptions,
        "agents": agents,
        "years": years,
        "seed": seed,
    }
    inputs = {"set": options.overrides(assignments), "survey": survey, "posterior": posterior}
    study = study_of(scenarios=scenarios or "midnight", method="expected", draws=draws, **shared, **inputs)

    from ...sim.checks.sensitivity import check_sensitivity, sensitivity_table
    from ...sim.jobs.processes import worker_count
    from ..words import common_span, count
    from .terminal import progress_bar, say, show_table

    def add_table(results: "Results", _: object) -> "Results":
        with progress_bar("Varying the parameters") as progress:
            return replace(
                results, sensitivity=sensitivity_table(study, samples, worker_count(workers), progress)
            )

    check_sensitivity(study, samples)
    results = run_and_report(study, out, charts, "sensitivity.csv", workers=workers, add_tables=add_table)
    table = results.sensitivity
    assert table is not None
    table = (
        table.query("at_low != at_high").dropna().sort_values(["scenario", "total"], ascending=[True, False])
    )
    say(
        f"Deaths averted {common_span(results.run)}, with one parameter at a time at its low and high values:"
    )
    show_table(
        ["Scenario", "Parameter", "Central", "If low", "If high", "Sobol, alone", "Total"],
        [
            [name, key, count(central), count(low), count(high), f"{alone:.2f}", f"{total:.2f}"]
            for name, key, central, low, high, alone, _, total, _ in table.itertuples(index=False)
        ],
        text_columns=2,
    )


def report(
    folder: Annotated[Path, Argument(help="A result folder.")] = Path("results"),
    charts: options.Charts = None,
) -> None:
    """Rebuild report.html, and any brief, from the files in a result folder."""
    from jinja2 import UndefinedError

    from ...scenarios.errors import InputError
    from ...scenarios.files.publishing import locked
    from ...sim.outcomes.result_folder import PDF, REPORT, WORKBOOK, add_to_run
    from ...sim.outcomes.results import read_results
    from ..reports.report import chart_format
    from .terminal import say

    kind = chart_format(charts)
    with locked(folder):
        results = read_results(folder)

        def write(scratch: Path) -> None:
            if not _write_pages(results, scratch, kind) and (folder / REPORT).exists():
                raise InputError(f"{folder / REPORT}: it is kept, because the new report would lack charts.")

        try:
            add_to_run(folder, write)
        except InputError:
            raise
        except (KeyError, IndexError, NameError, TypeError, ValueError, UndefinedError) as error:
            raise InputError(
                f"{folder}: the files are no longer as they were written ({error!r}). Run the scenarios again."
            ) from error
    has_brief = "brief" in results.run
    say(
        f"Wrote {', '.join(str(folder / name) for name in ([REPORT, PDF, WORKBOOK] if has_brief else [REPORT]))}"
    )
    if PDF in results.run["files"] and not has_brief:
        say(
            f"Version 1.1 did not keep what {PDF} is made from, so it is left. 'lastround brief' writes a new one."
        )


def _write_pages(results: "Results", folder: Path, charts: str | None) -> bool:
    """The report, and the brief if the results have its further runs. Returns whether the report has its charts."""
    from ...sim.jobs.workers import open_pool
    from ..reports.report import write_report

    if "brief" not in results.run:
        return write_report(results, folder, charts)
    # The report mostly waits for the chart engine, which is another process.
    with open_pool(1) as pool:
        report = pool.submit(write_report, results, folder, charts)
        from ..brief.files import write_brief

        write_brief(results, folder)
        return report.result()


def study_of(**settings: Any) -> "Study":
    from ...scenarios.settings import checked_settings

    checked = checked_settings(**settings)
    from ...sim.engine.study import read_study

    return read_study(checked)


def run_and_report(
    study: "Study",
    out: Path,
    charts: str | None,
    *more_files: str,
    **job: Any,
) -> "Results":
    from contextlib import ExitStack
    from functools import partial

    from ...sim.outcomes.result_folder import PDF, REPORT, add_to_run
    from ...sim.runner import Job, run_study
    from ..reports.chart_engine import warm_up
    from ..reports.diagnostics import counts_table
    from ..reports.report import chart_format
    from . import terminal

    kind = chart_format(charts)
    if not study.survey.is_stand_in:
        terminal.show_table(*counts_table(study.survey))
    with ExitStack() as bar:
        progress = bar.enter_context(terminal.progress_bar("Simulating"))

        def show(done: int, total: int) -> None:
            progress(done, total)
            if done == total:
                bar.close()
                warm_up()

        # A brief and its tables are published together. Any other run's tables are worth having without a report.
        is_brief = PDF in more_files

        def write(results: "Results", scratch: Path) -> None:
            _write_pages(results, scratch, kind)

        def finish(results: "Results") -> None:
            bar.close()
            _show_summary(results, out / REPORT)
            if not is_brief:
                add_to_run(out, partial(write, results))

        steps = {"progress": show, "with_tables": write if is_brief else None, "afterwards": finish}
        try:
            results = run_study(
                study, Job(out=out, by_person=True, more_files=(REPORT, *more_files), **steps, **job)
            )
        except KeyboardInterrupt:
            bar.close()
            terminal.say("Stopped. The work so far is saved: repeat the command with --resume to go on.")
            raise

    terminal.say(f"Results are in {out}. Open {out / REPORT}")
    return results


def _show_summary(results: "Results", report: Path) -> None:
    from ...scenarios.notes import notes_of
    from ...sim.outcomes.figures import figures_of
    from .. import words
    from ..findings import summary_lines
    from . import terminal

    names = results.comparison["scenario"].tolist()
    rows = summary_lines(figures_of(results))
    terminal.say(words.describe_run(results.run))
    across = terminal.columns_that_fit(_LABEL_WIDTH, _COLUMN_WIDTH)
    for at in range(0, len(names), across):
        part = slice(at, at + across)
        terminal.show_table(
            ["Change from today", *names[part]],
            [[f"  {label}" if cells else label, *cells[part]] for label, cells in rows],
        )
    terminal.say(words.describe_money(results.run))
    terminal.show_notes(notes_of(results.run), report)
