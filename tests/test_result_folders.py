"""A result folder holds one run whole, and a user's own files in it are never lost."""

import errno
import fcntl
import json
import os
import shutil
import subprocess
import time
from pathlib import Path

import pytest
from support import LASTROUND, ROOT, files_of

from lastround.scenarios import InputError
from lastround.scenarios.files import publishing
from lastround.scenarios.notices import Notice
from lastround.sim import read_results, run
from lastround.ui.reports.chart_engine import DrawingError

SMALL = {"agents": 500, "years": 2, "method": "expected"}
FLAGS = ["--agents", "500", "--years", "2", "--method", "expected"]


def floor(rand):
    return {"name": "floor", "minimum_price": {"rand_per_drink": rand}}


def visible(folder):
    return {name: content for name, content in files_of(folder).items() if not name.startswith(".")}


def hold_open(monkeypatch, path, error=PermissionError(13, "Permission denied")):  # noqa: B008
    """As Excel does on Windows: the file can be read, but not replaced or removed."""

    def guarded(act):
        def call(*paths, **options):
            if path in map(Path, paths):
                raise error
            return act(*paths, **options)

        return call

    monkeypatch.setattr(os, "replace", guarded(os.replace))
    monkeypatch.setattr(os, "unlink", guarded(os.unlink))


@pytest.mark.parametrize("name", ["rates.csv", "draws.csv", "run.json"])
@pytest.mark.parametrize("has_links", [True, False])
def test_a_file_that_cannot_be_replaced_is_named_and_the_folder_is_left_as_it_was(
    tmp_path, monkeypatch, name, has_links
):
    run(floor(10), **SMALL, draws=2, out=tmp_path)
    before = files_of(tmp_path)
    with monkeypatch.context() as patch:
        hold_open(patch, tmp_path / name)
        if not has_links:
            patch.setattr(os, "link", lambda *_: os.stat("no hard links here"))
        with pytest.raises(InputError, match=f"{name}: this file cannot be replaced"):
            run(floor(20), **SMALL, people=True, out=tmp_path)
    assert visible(tmp_path) == before
    assert run(floor(20), **SMALL, out=tmp_path).comparison.equals(read_results(tmp_path).comparison)


def test_a_kill_while_replacing_is_undone_by_the_next_reader(tmp_path, monkeypatch):
    run(floor(10), **SMALL, out=tmp_path)
    before = files_of(tmp_path)
    with monkeypatch.context() as patch:
        hold_open(patch, tmp_path / "results.csv", SystemExit())
        patch.setattr(publishing, "_discard", lambda scratch: None)
        with pytest.raises(SystemExit):
            run(floor(20), **SMALL, out=tmp_path)
    assert visible(tmp_path) != before
    read_results(tmp_path)
    assert visible(tmp_path) == before
    assert not list(tmp_path.glob(".writing-*"))


def test_a_mixed_folder_is_refused_but_windows_line_endings_are_not(cli):
    for rand in (10, 20):
        run(floor(rand), **SMALL, out=str(rand))
    table = Path("10/results.csv")
    table.write_bytes(table.read_bytes().replace(b"\n", b"\r\n"))
    assert cli("report", "10").status == 0
    shutil.copy("20/spread.csv", "10")
    assert "spread.csv: the file is no longer as it was written" in cli("report", "10").err


def test_a_mixed_folder_without_digests_is_refused_if_its_tables_disagree(tmp_path):
    shutil.copytree(ROOT / "tests/format_1/results", tmp_path, dirs_exist_ok=True)
    table = read_results(tmp_path).comparison
    table.assign(deaths_averted=2 * table["deaths_averted"]).to_csv(tmp_path / "comparison.csv", index=False)
    with pytest.raises(InputError, match="not all from one run"):
        read_results(tmp_path)


def test_only_what_the_earlier_run_recorded_is_touched(cli):
    assert cli("run", "midnight", *FLAGS).status == 0
    assert cli("report", "results", "--charts", "svg").status == 0
    mine = [Path("results/draws.csv"), Path("results/charts/chart-for-minister.png")]
    for path in mine:
        path.write_text("mine")
    refused = cli("run", "mup-10", *FLAGS, "--draws", 2)
    assert (refused.status, "draws.csv" in refused.err) == (2, True)
    assert cli("run", "mup-10", *FLAGS).status == 0
    assert [path.read_text() for path in mine] == ["mine", "mine"]
    assert list(Path("results/charts").iterdir()) == mine[1:]


def test_an_edited_result_is_kept(tmp_path):
    run(floor(10), **SMALL, out=tmp_path)
    (tmp_path / "comparison.csv").write_text("my working")
    with pytest.warns(Notice, match="kept as"):
        run(floor(20), **SMALL, out=tmp_path)
    run(floor(15), **SMALL, out=tmp_path)
    assert (tmp_path / "comparison-edited-1.csv").read_text() == "my working"


def test_an_edited_record_cannot_have_other_files_removed(tmp_path):
    out, mine = tmp_path / "out", [tmp_path / "thesis.txt", tmp_path / "out/thesis.txt"]
    run(floor(10), **SMALL, out=out)
    record = json.loads((out / "run.json").read_text())
    record["files"] += ["../thesis.txt", str(mine[0]), "thesis.txt"]
    (out / "run.json").write_text(json.dumps(record))
    for path in mine:
        path.write_text("mine")
    run(floor(20), **SMALL, out=out)
    assert all(path.exists() for path in mine)


def test_a_second_run_is_kept_out_of_the_folder(cli):
    with publishing.locked(Path("results")):
        for command in (["run", *FLAGS], ["report"]):
            assert "another run is using this folder" in cli(*command).err
    assert cli("run", *FLAGS).status == 0


@pytest.mark.parametrize("error", [errno.ENOLCK, errno.ENOTSUP, errno.ENOSYS])
def test_a_file_system_without_locks_is_locked_by_a_file_that_lapses(tmp_path, monkeypatch, error):
    def refuse(*_):
        raise OSError(error, os.strerror(error))

    monkeypatch.setattr(fcntl, "flock", refuse)
    lock = tmp_path / ".lastround.lock"
    with publishing.locked(tmp_path), pytest.raises(InputError, match="another run"):
        run(floor(10), **SMALL, out=tmp_path)
    assert not lock.exists()
    lock.write_text("4242\nanother-node\n")
    with pytest.raises(InputError, match=f"delete {lock}"):
        run(floor(10), **SMALL, out=tmp_path)
    os.utime(lock, (time.time() - 3600,) * 2)
    assert run(floor(10), **SMALL, out=tmp_path).comparison.equals(read_results(tmp_path).comparison)
    assert not lock.exists()


def test_tables_survive_a_limit_on_virtual_memory_and_a_closed_pipe(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    # One thread each, since every thread reserves memory and the limit must be met on any number of cores.
    few_threads = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    command = [*LASTROUND, "run", "midnight", *FLAGS, "--workers", "1", "--charts", "png", "--out", tmp_path]
    limited = ["bash", "-c", 'ulimit -v 4000000 && exec "$@"', "bash", *command]
    assert subprocess.run(limited, stdout=writer, stderr=writer, env=few_threads).returncode == 0
    os.close(writer)
    assert read_results(tmp_path).comparison["deaths_averted"].item() > 0
    assert "Some charts could not be drawn" in (tmp_path / "report.html").read_text()


def test_tables_survive_any_failure_of_the_report(cli, monkeypatch):
    monkeypatch.setattr("lastround.ui.reports.report.write_report", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        cli("run", "midnight", *FLAGS)
    assert read_results("results").comparison["deaths_averted"].item() > 0


def test_a_report_is_not_replaced_by_one_without_charts(cli, monkeypatch):
    def fail(*_):
        raise DrawingError("no memory")

    assert cli("run", "midnight", *FLAGS).status == 0
    before = files_of("results")
    monkeypatch.setattr("lastround.ui.reports.drawing.draw", fail)
    assert "it is kept" in cli("report").err
    assert files_of("results") == before


def test_calibrate_replaces_only_its_own_page(cli, monkeypatch):
    monkeypatch.setattr("lastround.ui.reports.drawing.draw", lambda *_: b"")
    assert [cli("calibrate", "--out", ".").status for _ in range(2)] == [0, 0]
    Path("calibration.html").write_text("mine")
    assert cli("calibrate", "--out", ".").status == 2
    assert Path("calibration.html").read_text() == "mine"
