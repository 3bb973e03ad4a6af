"""A brief is never lost: not to a later run, a failure or a stop."""

import shutil
import signal
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from printed import pages_of
from support import ROOT, files_of

from lastround.sim import read_results

STORED = ROOT / "tests/brief_1_1"
BRIEF = ["brief", "mup-10", "--region", "western-cape", "--agents", 1000, "--years", 1, "--draws", 40]


def visible():
    return {name: content for name, content in files_of("results").items() if not name.startswith(".")}


@pytest.fixture
def old(cli):
    """The files of a folder that version 1.1's brief wrote."""
    shutil.copytree(STORED, "results")
    return visible()


def test_a_brief_of_version_1_1_opens_whole_and_its_report_is_rebuilt(cli, old):
    results = read_results("results")
    assert (results.run["version"], len(results.draws)) == ("1.1.0", 2)
    assert "Deaths averted" in repr(results)
    assert "is left" in cli("report").out
    assert "stand-in survey" in Path("results/report.html").read_text()
    assert {name for name, content in visible().items() if content != old[name]} == {
        "report.html",
        "run.json",
    }


def test_a_new_brief_has_the_sheets_and_columns_of_version_1_1(cli, old):
    assert cli("brief", "midnight", "--years", 1, "--draws", 2, "--agents", 1000).status == 0
    stored, fresh = (openpyxl.load_workbook(Path(each) / "results.xlsx") for each in (STORED, "results"))
    assert fresh.sheetnames[0] == stored.sheetnames[0]
    # The other ways' columns are the ways themselves, of which one was two changes.
    for sheet in (each for each in stored if each.title != "Other ways"):
        columns = next(sheet.values)
        assert next(fresh[sheet.title].values)[: len(columns)] == columns, sheet.title
    before, after = read_results(STORED), read_results("results")
    assert list(after.comparison)[: before.comparison.shape[1]] == list(before.comparison)
    assert set(before.run) <= set(after.run)


def test_a_run_keeps_the_brief_before_it_under_that_briefs_name(cli, old):
    outcomes = [cli("run", "mup-10", "--agents", 100, "--years", 1) for _ in range(2)]
    (pdf,), (workbook,) = Path("results").glob("*.pdf"), Path("results").glob("*.xlsx")
    assert pdf.name.startswith("brief-midnight-20")
    assert workbook.stem.removeprefix("results") == pdf.stem.removeprefix("brief")
    assert (pdf.read_bytes(), workbook.read_bytes()) == (old["brief.pdf"], old["results.xlsx"])
    assert [f"kept as {pdf} and {workbook}" in each.err for each in outcomes] == [True, False]


@pytest.mark.parametrize(
    ("step", "stop"),
    [
        ("sim.checks.briefing.other_ways", KeyboardInterrupt),
        ("ui.reports.report.write_page", KeyboardInterrupt),
        ("ui.brief.files.typeset", KeyboardInterrupt),
        ("ui.brief.files.write_workbook", MemoryError),
    ],
)
def test_a_stopped_brief_leaves_the_old_folder_and_all_its_draws(cli, old, monkeypatch, step, stop):
    def fail(*_, **__):
        raise stop

    monkeypatch.setattr("lastround.ui.reports.report.result_charts", lambda _: {})
    with monkeypatch.context() as patch:
        patch.setattr(f"lastround.{step}", fail)
        assert cli(*BRIEF).status in (2, 130)
    assert visible() == old
    with monkeypatch.context() as patch:
        patch.setattr("lastround.sim.jobs.workers.do_task", lambda *_: pytest.fail("a draw was done again"))
        patch.setattr("lastround.sim.checks.briefing._today", lambda *_: fail())
        assert cli(*BRIEF, "--resume").status in (2, 130)


SIGNAL_WHILE_REPLACING = """
import os, sys
from lastround.ui.cli import main

def replace(source, target, usual=os.replace):
    usual(source, target)
    if str(target) == "results/equity.csv":
        os.replace = usual
        os.kill(os.getpid(), int(sys.argv[1]))

os.replace = replace
main(sys.argv[2:])
"""


@pytest.mark.parametrize(("stop", "scenario"), [(signal.SIGTERM, "mup-10"), (signal.SIGKILL, "midnight")])
def test_a_kill_while_files_are_replaced_leaves_one_brief_whole(old, stop, scenario):
    command = [sys.executable, "-c", SIGNAL_WHILE_REPLACING, str(stop.value), *map(str, BRIEF)]
    assert subprocess.run(command, capture_output=True).returncode == -stop
    assert read_results("results").comparison["scenario"].item() == scenario
    assert ("minimum price" in pages_of("results/brief.pdf")[0]) == (scenario == "mup-10")


def test_report_rebuilds_a_brief_from_its_folder(cli):
    assert cli(*BRIEF).status == 0
    pages, sheet = (
        pages_of("results/brief.pdf"),
        list(openpyxl.load_workbook("results/results.xlsx")["Findings"].values),
    )
    for name in ("brief.pdf", "results.xlsx"):
        Path("results", name).unlink()
    assert cli("report").status == 0
    assert pages_of("results/brief.pdf") == pages
    rebuilt = list(openpyxl.load_workbook("results/results.xlsx")["Findings"].values)
    assert rebuilt[1] == pytest.approx(sheet[1])


def test_control_characters_in_names_reach_no_file_or_terminal(cli):
    odd = r"A\u001b[31m\u0000\uFFFE\u0085B"
    Path("mine").mkdir()
    Path("mine/region.toml").write_text(
        f'based_on = "western-cape"\nname = "{odd}"\nconditions.tb.label = "{odd}"'
    )
    Path("odd.toml").write_text(f'name = "{odd}"\nclosing_time.at = "00:00"')
    outcome = cli("brief", "odd.toml", *BRIEF[4:], "--region", "mine")
    assert (outcome.status, "could not be drawn" in outcome.err) == (0, False)
    assert openpyxl.load_workbook("results/results.xlsx")["Findings"]["A2"].value == "A [31m   B"
    assert "\x1b" not in outcome.out + cli("burden", "--region", "mine", "--markdown").out
