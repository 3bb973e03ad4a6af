"""Runs that are stopped, and runs on a real Dask cluster on loopback, give the files of an ordinary run."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import Client
from support import ROOT, files_of, free_port, wait_until

from lastround.agents import Drinker
from lastround.scenarios.settings import checked_settings
from lastround.sim import run
from lastround.sim.engine.study import read_study
from lastround.sim.jobs import checkpoint, tasks, workers
from lastround.sim.runner import Job, run_study
from lastround.ui.cli import main

RUN = ["run", "mup-10", "--agents", "5000", "--years", "4", "--draws", "40", "--set", "extras=nights"]
SLOWLY = """
import time
from lastround.sim.jobs import checkpoint
from lastround.ui.cli import program
save, checkpoint._SECONDS_BETWEEN_SAVES = checkpoint.Checkpoint.save, 0
checkpoint.Checkpoint.save = lambda *given: (save(*given), time.sleep(0.1))
program()
"""
SLOW_RUN = [sys.executable, "-c", SLOWLY, *RUN]
"""It saves every task and pauses, so that even a fast machine can be stopped part of the way through."""
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


@pytest.fixture(scope="module")
def ordinary(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ordinary")
    assert main([*RUN, "--out", str(folder)]) == 0
    return files_of(folder)


def saved_tasks(folder):
    return list(Path(folder).glob(".unfinished-*/*.npz"))


def test_a_killed_or_interrupted_run_resumes_to_the_same_files(cli, ordinary):
    for stop, status in ((signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)):
        before = set(saved_tasks("out"))
        command = [*SLOW_RUN, "--workers", "1", "--out", "out", "--resume"]
        # A shell's background jobs ignore Ctrl-C, and would pass that on.
        process = subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        wait_until(lambda before=before: len(set(saved_tasks("out")) - before) >= 3)
        process.send_signal(stop)
        assert "Traceback" not in process.communicate()[0]
        assert process.returncode == status
        assert [path.name for path in Path("out").iterdir() if not path.name.startswith(".")] == []
    refused = cli(*RUN, "--seed", 1, "--out", "out", "--resume")
    assert refused.status == 2
    assert "differs in seed" in refused.err
    saved_tasks("out")[0].write_bytes(b"damaged")
    assert cli(*RUN, "--out", "out", "--resume").status == 0
    assert files_of("out") == ordinary


def test_resuming_does_not_repeat_finished_tasks(tmp_path, monkeypatch):
    settings, done = {"scenarios": "mup-10", "agents": 2000, "years": 2, "draws": 20, "workers": 1}, []

    def do_task(study, number):
        if number == 25 and 25 not in done:
            done.append(number)
            raise KeyboardInterrupt
        done.append(number)
        return tasks.do_task(study, number)

    whole = run(**settings)
    monkeypatch.setattr(checkpoint, "_SECONDS_BETWEEN_FOLDS", 0)
    monkeypatch.setattr(workers, "do_task", do_task)
    with pytest.raises(KeyboardInterrupt):
        run(**settings, out=tmp_path)
    first = len(done)
    pd.testing.assert_frame_equal(
        run(**settings, out=tmp_path, resume=True).uncertainty, whole.uncertainty, check_exact=True
    )
    assert min(done[first:]) > 20


def test_stray_and_damaged_saved_work_counts_as_not_done_and_is_cleared(tmp_path):
    settings = {"scenarios": "mup-10", "agents": 2000, "years": 2, "workers": 1}

    def stop_late(done, _):
        if done > 10:
            raise KeyboardInterrupt

    for seed, out in ((1, tmp_path / "other"), (2018, tmp_path / "out")):
        with pytest.raises(KeyboardInterrupt):
            run_study(
                read_study(checked_settings(scenarios="mup-10", agents=2000, years=2, seed=seed)),
                Job(1, out=out, progress=stop_late),
            )
    saved, other = (saved_tasks(tmp_path / name)[0].parent for name in ("out", "other"))
    shutil.copy(saved / "1.npz", saved / "1 (conflicted copy).npz")
    shutil.copy(saved / "1.npz", saved / "2.npz")
    shutil.copy(other / "3.npz", saved / "3.npz")
    shutil.copy(saved / "4.npz", saved / "sums.npz")
    np.savez(saved / "5.npz", unrelated=[1])
    (saved / "6.npz").write_bytes((saved / "6.npz").read_bytes()[:-500])
    (saved / "settings.json").write_text("[")
    for leftover in (".writing-killed", ".unfinished-unreadable"):
        (tmp_path / "out" / leftover).mkdir()
    resumed = run(**settings, out=tmp_path / "out", resume=True)
    pd.testing.assert_frame_equal(resumed.results, run(**settings).results, check_exact=True)
    assert not list((tmp_path / "out").glob(".*"))


@pytest.fixture
def cluster(tmp_path):
    dask, address = [sys.executable, "-m", "dask"], f"tcp://127.0.0.1:{free_port()}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    processes = [
        subprocess.Popen([*dask, "scheduler", *local, "--port", address.rpartition(":")[2]], **QUIET)
    ]
    worker = [
        *dask,
        "worker",
        address,
        *local,
        "--nthreads",
        "1",
        "--no-nanny",
        "--local-directory",
        tmp_path,
    ]
    processes += [subprocess.Popen(worker, **QUIET) for _ in range(2)]
    try:
        with Client(address, timeout=90) as client:
            client.wait_for_workers(2, timeout=90)
        yield address, processes, worker
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_files_even_when_a_worker_is_killed(cli, ordinary, cluster):
    address, processes, _ = cluster
    process = subprocess.Popen([*SLOW_RUN, "--scheduler", address, "--out", "lost"], **QUIET)
    wait_until(lambda: len(saved_tasks("lost")) >= 3)
    processes[1].kill()
    assert not Path("lost/run.json").exists()
    assert process.wait(180) == 0
    assert files_of("lost") == ordinary

    class Halver(Drinker):
        """No worker can import it, as with a class in a user's script."""

        def respond(self, usual, proposed):
            return proposed / 2

    settings = {"agents": 500, "years": 2, "drinker": Halver}
    assert run("mup-10", scheduler=address, **settings).results.equals(run("mup-10", **settings).results)


def test_one_worker_with_other_code_stops_the_run(cli, cluster, tmp_path):
    address, processes, worker = cluster
    for folder in ("scenarios", "agents", "calibration", "sim"):
        shutil.copytree(
            ROOT / folder, tmp_path / "other/lastround" / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    with open(tmp_path / "other/lastround/sim/__init__.py", "a") as file:
        file.write("# Another version.\n")
    processes.append(
        subprocess.Popen(worker, env=os.environ | {"PYTHONPATH": str(tmp_path / "other")}, **QUIET)
    )
    with Client(address) as client:
        client.wait_for_workers(3, timeout=90)
    outcome = cli(*RUN, "--scheduler", address)
    assert outcome.status == 2
    assert "has another version of Lastround" in outcome.err
    assert not Path("results/run.json").exists()


def test_an_absent_scheduler_is_named(cli, monkeypatch):
    monkeypatch.setattr(workers, "_SECONDS_TO_CONNECT", 1)
    outcome = cli(*RUN, "--scheduler", f"tcp://127.0.0.1:{free_port()}")
    assert outcome.status == 2
    assert "no Dask scheduler answers" in outcome.err
    assert not Path("results").exists()
