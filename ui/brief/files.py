"""The brief's two files, from results that have its further runs."""

from pathlib import Path

from ...sim.outcomes.result_folder import PDF, WORKBOOK
from ...sim.outcomes.results import Results
from .content import Brief
from .pdf import typeset, warn_of_missing_letters
from .workbook import write_workbook


def write_brief(results: Results, folder: Path) -> None:
    brief = Brief(results)
    write_workbook(brief, folder / WORKBOOK)
    (folder / PDF).write_bytes(typeset(brief))
    warn_of_missing_letters(brief)
