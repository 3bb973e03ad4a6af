"""The report: one page that opens offline, made only from what is in a result folder."""

from dataclasses import replace
from pathlib import Path

from ...scenarios.errors import InputError
from ...scenarios.notes import Level, notes_of
from ...sim.outcomes.figures import PolicyFigures, best_and_worst, figures_of
from ...sim.outcomes.notes.place_notes import BORROWED
from ...sim.outcomes.periods import price_year_of
from ...sim.outcomes.result_folder import CHARTS, REPORT
from ...sim.outcomes.results import TABLES, Results
from .. import findings, words, worth_lines
from . import report_tables
from .drawing import MOST_PANELS, pictures
from .headings import headings
from .pages import write_page
from .result_charts import result_charts

_SCENARIOS_ACROSS = 5
_OUTDATED = (
    "These results are from Lastround 1.0, which understated the poorest's gain and cirrhosis, and used UK "
    "elasticities for any lever by beverage. Run the scenarios again before quoting them."
)


def chart_format(given: str | None) -> str | None:
    if given is not None and given.lower() not in ("svg", "png"):
        raise InputError(f"--charts: {given!r} is unknown. Choose svg or png.")
    return given and given.lower()


def write_report(results: Results, folder: Path, chart_files: str | None = None) -> bool:
    """Returns whether the page has all its charts."""
    run, policies = results.run, figures_of(results)
    drawn, notes = result_charts(_with_titles(results, policies)), notes_of(run)
    titles = {each.name: each.title for each in policies}
    lines = findings.summary_lines(policies)
    parts = [slice(at, at + _SCENARIOS_ACROSS) for at in range(0, len(policies), _SCENARIOS_ACROSS)]
    is_whole = write_page(
        folder / REPORT,
        "report.html",
        drawn,
        run=run,
        words=words,
        tables=report_tables,
        policies=policies,
        first=policies[:MOST_PANELS],
        price_year=price_year_of(run),
        years_of_rates=words.rate_basis(results)[1],
        worth_lines=worth_lines,
        place=[note.plain for note in notes if note.code == BORROWED],
        headings=headings(policies),
        answers={each.title: findings.answer(each) for each in best_and_worst(policies) or policies[:1]},
        warnings=[
            *([_OUTDATED] if run["version"].startswith("1.0.") else []),
            *words.plain_notes((note for note in notes if note.level is Level.WARNING), titles),
        ],
        limits=words.plain_notes((note for note in notes if note.level is Level.LIMIT), titles),
        summaries=[
            ([*titles.values()][part], [(label, cells[part]) for label, cells in lines]) for part in parts
        ],
    )
    if chart_files:
        (folder / CHARTS).mkdir(exist_ok=True)
        for name, picture in pictures(drawn, chart_files).items():
            (folder / CHARTS / f"chart-{name}.{chart_files}").write_bytes(picture)
    return is_whole


def _with_titles(results: Results, policies: list[PolicyFigures]) -> Results:
    titles = {each.name: each.title for each in policies}
    tables = {name: getattr(results, name) for name in TABLES}
    tables = {name: table for name, table in tables.items() if table is not None and "scenario" in table}
    return replace(
        results,
        **{name: table.assign(scenario=table["scenario"].map(titles)) for name, table in tables.items()},
    )
