"""Work that is shared with other processes comes out the same, whatever becomes of them."""

import operator
import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

from lastround.sim import run
from lastround.sim.jobs import processes
from lastround.sim.jobs.processes import NotDone, Process, processes_for

DRAWS = {"region": "western-cape-2027", "method": "expected", "agents": 1000, "years": 2, "draws": 64}


@pytest.fixture(scope="module")
def alone():
    return run("midnight", "mup-15", workers=1, **DRAWS)


def assert_same(results, alone):
    for table in ("yearly", "uncertainty", "draws"):
        pd.testing.assert_frame_equal(getattr(results, table), getattr(alone, table), check_exact=True)


@pytest.mark.parametrize("is_killed", [False, True])
def test_draws_are_the_same_with_a_second_process_even_one_that_is_killed(alone, monkeypatch, is_killed):
    answers, call = [], Process.call

    def counted(process, *arguments):
        answers.append(call(process, *arguments))
        if is_killed and len(answers) == 3:
            process._child.kill()
        return answers[-1]

    monkeypatch.setattr(Process, "call", counted)
    with processes_for(2, DRAWS["draws"]) as (process,):
        assert process.has_started
        assert_same(run("midnight", "mup-15", workers=2, **DRAWS), alone)
    assert 3 <= len(answers) <= (4 if is_killed else 63)


def test_a_process_with_other_code_is_not_used(alone, monkeypatch):
    monkeypatch.setattr(processes, "_CODE_AS_IMPORTED", "before an edit")
    monkeypatch.setattr(Process, "call", None)
    with processes_for(2, DRAWS["draws"]) as (process,):
        assert not process.has_started
        assert_same(run("midnight", "mup-15", workers=2, **DRAWS), alone)


def test_each_caller_gets_its_own_answer_and_nothing_is_left_behind(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with processes_for(2, 64) as (process,), ThreadPoolExecutor(3) as pool:
        assert process.has_started
        answers = pool.map(lambda number: process.call(operator.mul, [7, 9][number % 2], number), range(60))
        assert [*answers] == [[7, 9][number % 2] * number for number in range(60)]
        with pytest.raises(NotDone):
            process.call(operator.truediv, 1, 0)
    assert not [*Path(tmp_path).glob("lastround-*")]
    with pytest.raises(ProcessLookupError):
        os.kill(process._child.pid, 0)


def test_short_runs_and_one_worker_start_none():
    for workers, draws in ((1, 1000), (8, 32), (8, 0)):
        with processes_for(workers, draws) as started:
            assert started == []
