"""Parameter draws take short cuts. None of them changes what the draws measure."""

import os
import signal
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import ndtr
from support import LASTROUND, row, study_and_setup

from lastround.agents.census import COUNT, SEX, STRATUM, WEALTH, person_ids
from lastround.sim import run
from lastround.sim.engine import draw_sample, residents
from lastround.sim.engine.random_streams import SOBOL_BATCH, sobol_scores

NAMES = tuple(f"parameter {number}" for number in range(40))


def parameter_scores(seed, number, names):
    batch, row = divmod(number, SOBOL_BATCH)
    return dict(zip(names, sobol_scores(seed, batch, names)[row], strict=True))


def scores(seed, draws, names=NAMES):
    return pd.DataFrame([parameter_scores(seed, number, names) for number in range(draws)])


def test_scores_fill_every_slice_once_and_are_independent_and_differ_by_seed():
    drawn = scores(1, 512)
    assert (np.arange(512) == np.sort((ndtr(drawn.to_numpy()) * 512).astype(int), axis=0).T).all()
    assert np.percentile(abs(np.corrcoef(drawn.T))[np.triu_indices(40, 1)], 95) < 2 / 512**0.5
    assert (
        stats.kstest([parameter_scores(seed, 0, NAMES[:2])[NAMES[1]] for seed in range(200)], "norm").pvalue
        > 1e-3
    )
    pd.testing.assert_frame_equal(scores(1, 8, NAMES[:5]), drawn.iloc[:8, :5])


def test_a_draws_people_stand_for_every_group_and_have_their_own_ids():
    census = study_and_setup()[1].census
    ids = []
    for sample in (0, 1):
        subsamples, weights = draw_sample.draw_subsamples(census, 90_000, sample, np.random.default_rng(0))
        stand_for = np.zeros((2, 5))
        np.add.at(
            stand_for,
            (subsamples[:, SEX], subsamples[:, WEALTH]),
            subsamples[:, COUNT] * weights[subsamples[:, STRATUM]],
        )
        np.testing.assert_allclose(stand_for, census.people.sum(axis=0))
        ids += person_ids(subsamples).tolist()
    assert len(set(ids)) == len(ids) == 180_000


def test_means_and_intervals_agree_with_those_from_plain_people(monkeypatch):
    settings = {
        "scenarios": ["midnight", "mup-10"],
        "method": "expected",
        "agents": 30_000,
        "draws": 48,
        "years": 10,
    }
    quick = run(**settings)
    monkeypatch.setattr(draw_sample, "suits", lambda *_: False)
    plain = run(**settings)
    for scenario in settings["scenarios"]:
        ours, theirs = (row(each.uncertainty, "deaths", scenario=scenario) for each in (quick, plain))
        assert ours["change"] == pytest.approx(theirs["change"], rel=0.02)
        assert list(ours[["low", "high"]]) == pytest.approx(list(theirs[["low", "high"]]), rel=0.08)
        # The parameters are the same in both, so draws differ by the two noises alone.
        apart = (quick.draws["deaths_change"] - plain.draws["deaths_change"])[
            quick.draws["scenario"] == scenario
        ]
        assert apart.std() == pytest.approx(np.hypot(ours["noise_sd"], theirs["noise_sd"]), rel=0.4)
    baselines = [
        each.results.query("measure == 'deaths' and condition == 'all' and scenario == 'midnight'")[
            "baseline"
        ]
        for each in (quick, plain)
    ]
    np.testing.assert_allclose(*baselines, rtol=0.04)


def test_what_is_kept_between_draws_changes_nothing(monkeypatch):
    settings = {"scenarios": "mup-10", "agents": 2000, "years": 2, "draws": 20, "set": {"extras": "nights"}}
    kept = run(**settings, workers=2)

    class Forgetful(dict):
        def __setitem__(self, key, value):
            pass

    monkeypatch.setattr(residents, "_KEPT", Forgetful())
    pd.testing.assert_frame_equal(run(**settings, workers=1).results, kept.results, check_exact=True)


def test_without_draws_noise_is_called_noise_and_kept_out_of_the_headline(cli, monkeypatch):
    monkeypatch.setattr("lastround.ui.reports.drawing.draw", lambda *_: b"")
    printed = cli("run", "mup-15", "--agents", 20_000, "--method", "expected").out
    with open("results/report.html", encoding="utf-8") as page:
        texts = [printed, page.read()]
    assert ["Simulation noise" in text and "95% interval" not in text for text in texts] == [True, True]


def test_compiling_shows_progress_and_stops_at_ctrl_c(tmp_path):
    command = [*LASTROUND, "run", "--agents", "100", "--out", str(tmp_path / "out")]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as process:
        assert any(line.startswith("Compiling") for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    assert not list(tmp_path.glob("cache/**/*_advance*"))
