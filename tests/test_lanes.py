"""A rule means the same compiled and uncompiled."""

import os
import subprocess
import sys

import numba
import numpy as np
import pandas as pd
import pytest
from support import ROOT

from lastround.agents.compiled.compiling import inlined
from lastround.agents.compiled.exponential import exp
from lastround.agents.compiled.lanes import (
    LANES,
    as_bits,
    ceil,
    least,
    load,
    log,
    most,
    pick,
    pick_next,
    sqrt,
    store,
    total,
    where,
)
from lastround.sim import read_results, run
from lastround.sim.engine import others_drinking

X = np.float32([0, -0.0, 1, -1, 0.1, 2.5, -3.7, 1e-8, 40, 7, 7, np.inf, np.nan, 3, 1e6, 0.3])
Y = np.float32([0, 1, 1, 2, 0.1, -2, 0.5, 3, 1 / 3, 7, 8, 1, 1, np.nan, 2, 0.7])


@inlined
def arithmetic(x, y):
    z = x
    z *= 0.1
    return (
        x + y,
        1 - x,
        z,
        x / y,
        -x,
        abs(x),
        x**y,
        2.0**x,
        x * np.float64(1 / 3),
        least(x, y),
        most(x, y),
        ceil(x),
        sqrt(x),
        log(x),
        exp(y),
    )


@inlined
def comparisons(x, y):
    return (
        x < y,
        x <= y,
        x > 0.1,
        x >= y,
        x == y,
        x != y,
        x >= 1,
        ~(x < y),
        (x < y) & (y > 1),
        (x < y) | (y > 1),
    )


def every_operation(xs, ys, out):
    x, y = load(xs, 0), load(ys, 0)
    numbers, truths = arithmetic(x, y), comparisons(x, y)
    for row in range(len(numbers)):
        store(out[row], 0, numbers[row])
    for row in range(len(truths)):
        store(out[len(numbers) + row], 0, where(truths[row], 1, 0))
    store(
        out[-1], 0, pick(ys, least(most(x, 0), LANES - 2)) - 3 * pick_next(ys, least(most(x, 0), LANES - 2))
    )
    return total(where(y == y, y, 0)), as_bits(x < y)


def test_every_operation_gives_the_same_bits_compiled_and_uncompiled():
    plain, compiled = np.zeros((2, 26, LANES), np.float32)
    assert every_operation(X, Y, plain) == numba.njit(every_operation)(X, Y, compiled)
    np.testing.assert_array_equal(plain, compiled)
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(
            plain[[4, 5, 13, 16, 19]], [-X, abs(X), np.log(X), X <= Y, X == Y], rtol=1e-6
        )


@pytest.mark.parametrize(
    "rule",
    [
        lambda x: np.log(x),
        lambda x: x * (x > 0),
        lambda x: 1 if x > 0 else 0,
        lambda x: x % 2,
        lambda x: where(True, x, 0),
    ],
)
def test_what_does_not_compile_is_refused_uncompiled_too(rule):
    with pytest.raises(TypeError):
        rule(load(X, 0))
    step = numba.njit(rule)
    with pytest.raises(numba.core.errors.NumbaError):
        numba.njit(lambda xs: store(xs, 0, step(load(xs, 0))))(X.copy())


def test_a_negated_python_bool_is_refused_where_it_would_count_as_true():
    def at_most_two(x):
        return where(~(x > 2), 1, 0)

    assert at_most_two(np.float64(3)) == 0
    with pytest.raises(TypeError, match="float64"):
        where(-2, 1, 0)  # What ~True is.


def test_uncompiled_lanes_are_kept_within_their_row():
    with pytest.raises(IndexError):
        load(X, 1)


def test_the_vectorised_exponential_is_good_to_a_part_in_a_million():
    for x in np.linspace(-10, 10, 40 * LANES, dtype=np.float32).reshape(-1, LANES):
        assert exp(load(x, 0)).values == pytest.approx(np.exp(x.astype(float)), rel=1e-6)


def test_the_whole_model_gives_the_same_results_uncompiled(tmp_path, monkeypatch):
    """The stored scenario uses every lever."""
    settings = {
        "scenarios": [str(ROOT / "tests/format_1/scenario.toml"), "no-alcohol"],
        "agents": 30,
        "years": 3,
    }
    cases = {
        "sampled": settings,
        "expected": settings | {"method": "expected"},
        "nights": settings | {"scenarios": "midnight", "set": {"extras": "nights"}},
    }
    # Other people's drinking and the table of gains are read from fewer people, which is slow enough uncompiled.
    program = (
        "from lastround.sim import run\nfrom lastround.sim.engine import others_drinking\n"
        "from lastround.sim.outcomes import expected_lives\nexpected_lives.PEOPLE = 30\n"
        f"others_drinking._POINTS = 16\nfor name, each in {cases}.items(): run(**each, out=name)"
    )
    subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", program],
        check=True,
        cwd=tmp_path,
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
    )
    monkeypatch.setattr(others_drinking, "_POINTS", 16)
    for name, each in cases.items():
        uncompiled, compiled = read_results(tmp_path / name), run(**each)
        assert (compiled.results["change"] != 0).any()
        pd.testing.assert_frame_equal(uncompiled.yearly, compiled.yearly, rtol=1e-12)
