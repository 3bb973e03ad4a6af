"""Running scenarios, from settings to tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..scenarios.errors import InputError
from ..scenarios.files.publishing import locked
from ..scenarios.loading.region_choice import chosen_region
from ..scenarios.notices import notify
from ..scenarios.settings import checked_settings
from ..scenarios.shipped import USUAL_REGION, USUAL_SEED
from .engine.reuse import shared_setup
from .engine.stepping.own_rule import required_rule
from .engine.study import Study, read_study
from .jobs.checkpoint import Checkpoint
from .jobs.dispatch import Progress, run_tasks
from .jobs.processes import worker_count
from .jobs.workers import in_background, open_workers
from .outcomes.expected_lives import why_no_expected_lives
from .outcomes.result_folder import PEOPLE, RECORD, REPORT, add_to_run, check_room
from .outcomes.results import ALWAYS, UNITS, Results, write_results
from .outcomes.tables.person_years import write_people
from .outcomes.tabulate import results_of
from .outcomes.task_sums import Sums

if TYPE_CHECKING:
    from ..agents.drinker import Drinker

_MANY_TO_ASK_ONE_BY_ONE = 200_000
Location = str | PathLike[str]
Scenario = Location | Mapping[str, Any]


@dataclass(frozen=True)
class Job:
    """How a run is carried out. Nothing here changes its numbers."""

    workers: int | None = None
    scheduler: str | None = None
    out: Path | None = None
    resume: bool = False
    people: bool = False
    by_person: bool = False
    """Whether to add the tables of gains and life expectancy, which checks and sweeps have no use for."""
    progress: Progress | None = None
    add_tables: Callable[[Results, Sums], Results] | None = None
    with_tables: Callable[[Results, Path], None] | None = None
    """Writes files into a scratch folder. They reach `out` with the tables, or nothing does."""
    afterwards: Callable[[Results], None] | None = None
    """Called once the tables are safe in `out`, while the folder is still locked."""
    more_files: tuple[str, ...] = ()
    """The names that those three will need in `out`."""


def run(
    scenarios: Scenario | Sequence[Scenario] = (),
    *more_scenarios: Scenario,
    region: Location = USUAL_REGION,
    assumptions: str = "individual",
    method: str = "sampled",
    agents: int | None = None,
    years: int = 20,
    seed: int = USUAL_SEED,
    replications: int = 1,
    draws: int = 0,
    target_se: float | None = None,
    set: Mapping[str, Any] | None = None,
    survey: Location | Sequence[Location] = (),
    posterior: Location | None = None,
    by: str | Sequence[str] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    out: Location | None = None,
    resume: bool = False,
    people: bool = False,
    report: bool = False,
    drinker: "type[Drinker] | None" = None,
    place: str | None = None,
) -> Results:
    """Simulate scenarios beside today's rules. The settings are those of `lastround run`.

    A scenario is a shipped name, a TOML file, or a dict of a scenario's tables. Files are written only if
    `out` is given, and report.html among them only with `report`. `drinker` is a subclass of `Drinker` with a rule
    of your own, which people follow under every scenario.
    Input that cannot be used raises `lastround.scenarios.InputError`.
    """
    if isinstance(scenarios, list) and not scenarios and not more_scenarios:
        raise InputError("scenarios: the list is empty. Name some, or leave it out for the default ones.")
    listed = [scenarios, *more_scenarios] if more_scenarios else scenarios
    settings = checked_settings(
        scenarios=listed,
        region=chosen_region(region, place, listed),
        assumptions=assumptions,
        method=method,
        agents=agents,
        years=years,
        seed=seed,
        replications=replications,
        draws=draws,
        target_se=target_se,
        set=set,
        survey=survey,
        posterior=posterior,
        by=by,
    )
    job = Job(workers, scheduler, None if out is None else Path(out), resume, people, by_person=True)
    study = read_study(settings, None if drinker is None else required_rule(drinker))
    _warn_of_slow_rule(study)
    results = run_study(study, _with_report(job) if report else job)
    if study.rule and not scheduler:
        study.rule.warn_if_idle()
    return results


def _warn_of_slow_rule(study: Study) -> None:
    if study.rule is None or study.rule.on_arrays:
        return
    settings = study.settings
    people = (
        (settings.agents or study.inputs.tables.people.sum()) * settings.replications * (settings.draws or 1)
    )
    if people > _MANY_TO_ASK_ONE_BY_ONE:
        notify(
            f"{study.rule.name}.respond will be asked about each of some {people:,.0f} people in turn, which is slow. "
            "Give fewer agents, or write the rule on arrays as respond_all."
        )


def _with_report(job: Job) -> Job:
    if (out := job.out) is None:
        raise InputError("out: a report needs a result folder. Give one.")
    # `sim` reaches up to `ui` only when it is asked to show something.
    write_report = import_module("..ui.reports.report", __package__).write_report
    return replace(
        job, more_files=(REPORT,), afterwards=lambda results: add_to_run(out, partial(write_report, results))
    )


def run_study(study: Study, job: Job) -> Results:
    threads = worker_count(job.workers)
    if job.out is None and (job.resume or job.people):
        raise InputError("out: resume and people need a result folder. Give one.")
    if job.people and study.settings.method == "cohort":
        raise InputError("people: the cohort method has no individuals. Choose sampled or expected.")
    if job.resume and study.rule:
        raise InputError("resume: a rule may have changed since the run stopped, unseen. Leave resume out.")
    if job.out is None:
        return _simulate(study, job, threads, None)
    with locked(job.out):
        check_room(job.out, _files_to_write(study, job))
        checkpoint = None if study.rule else Checkpoint(job.out, study, must_match=job.resume)
        results = _simulate(study, job, threads, checkpoint)

        def write_more(scratch: Path) -> None:
            if job.people:
                write_people(study, shared_setup(study), scratch / PEOPLE)
            if job.with_tables:
                job.with_tables(results, scratch)

        write_results(results, job.out, write_more)
        if job.afterwards:
            job.afterwards(results)
        if checkpoint:
            checkpoint.remove()
    return results


def _simulate(study: Study, job: Job, threads: int, checkpoint: Checkpoint | None) -> Results:
    setup = in_background(partial(shared_setup, study))
    with open_workers(study, threads, job.scheduler) as workers:
        sums = run_tasks(study, workers, checkpoint, job.progress)
    if checkpoint and job.add_tables:
        checkpoint.fold(sums, now=True)  # The further work is long, and may be stopped.
    results = results_of(study, setup, sums, job.by_person)
    return job.add_tables(results, sums) if job.add_tables else results


def _files_to_write(study: Study, job: Job) -> list[str]:
    """Known beforehand, so that a user's file in the way is named before the wait and not after it."""
    sometimes = {
        "spread.csv": study.settings.method != "cohort",
        "products.csv": any(policy.is_by_product for policy in study.inputs.policies),
        **dict.fromkeys(("draws.csv", "draws_long.csv", "information.csv"), study.settings.draws),
        **dict.fromkeys(("gains.csv", "life_expectancy.csv"), not why_no_expected_lives(study)),
        "worth.csv": True,
        "replications.csv": study.settings.replications > 1 or study.settings.target_se,
        PEOPLE: job.people,
    }
    always = [RECORD, *(f"{name}.csv" for name in (*ALWAYS, UNITS)), *job.more_files]
    return always + [name for name, is_written in sometimes.items() if is_written]
