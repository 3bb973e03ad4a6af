"""Runs that are stopped, and runs on a real Dask cluster on loopback, give the files of an ordinary run."""

import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from distributed import Client
from support import LASTROUND, files_of, free_port, wait_until

from lastround.sim import checkpoint, run, tasks, workers
from lastround.ui.cli import main

RUN = ["run", "mup-10", "--agents", "5000", "--years", "4", "--draws", "40"]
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
        command = [*LASTROUND, *RUN, "--workers", "1", "--out", "out", "--resume"]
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
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_files_even_when_a_worker_is_killed(cli, ordinary, cluster):
    address, both = cluster
    assert cli(*RUN, "--scheduler", address, "--out", "whole").status == 0
    assert files_of("whole") == ordinary
    process = subprocess.Popen([*LASTROUND, *RUN, "--scheduler", address, "--out", "lost"], **QUIET)
    wait_until(lambda: len(saved_tasks("lost")) >= 3)
    both[0].kill()
    assert not Path("lost/run.json").exists()
    assert process.wait(180) == 0
    assert files_of("lost") == ordinary


def test_an_absent_scheduler_is_named(cli, monkeypatch):
    monkeypatch.setattr(workers, "_SECONDS_TO_CONNECT", 1)
    outcome = cli(*RUN, "--scheduler", f"tcp://127.0.0.1:{free_port()}")
    assert outcome.status == 2
    assert "no Dask scheduler answers" in outcome.err
    assert not Path("results").exists()
