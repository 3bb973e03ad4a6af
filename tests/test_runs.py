"""What holds for every run: pairing, repeatability, totals and files."""

import json
import subprocess

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import LASTROUND, files_of, row

from lastround.agents import census
from lastround.scenarios import InputError
from lastround.sim import read_results, run
from lastround.sim.engine import lives

SMALL = {"agents": 20_000, "years": 6}


@pytest.mark.parametrize("method", ["sampled", "expected", "cohort"])
def test_no_change_differs_by_exactly_zero(method):
    results = run([{"name": "late", "start": 2020}, "no-change"], method=method, **SMALL)
    for table in (results.results, results.yearly):
        assert (table[["change", "se"]] == 0).all(axis=None)
    assert results.results["baseline"].sum() > 0


def test_files_are_identical_across_workers_and_processes(cli):
    arguments = ["run", "midnight", "mup-10", "--agents", "30000", "--years", "6"]
    assert cli(*arguments, "--workers", 1, "--out", "one").status == 0
    subprocess.run(
        [*LASTROUND, *arguments, "--workers", "2", "--out", "two"], check=True, capture_output=True
    )
    assert files_of("one") == files_of("two")
    cli(*arguments, "--seed", 1, "--out", "other")
    assert files_of("other")["results.csv"] != files_of("one")["results.csv"]


@pytest.mark.parametrize("method", ["sampled", "expected"])
def test_a_result_is_the_same_whatever_runs_beside_it(method):
    others = [
        "no-alcohol",
        "brief-intervention",
        "excise-by-beverage",
        "midnight-harm-elasticity",
        "closing-times",
    ]
    others.append({"name": "late", "start": 2021, "end": 2022, "price_change": {"percent": 9}})
    alone, beside = run("mup-10", method=method, **SMALL), run([*others, "mup-10"], method=method, **SMALL)
    for name in ("results", "yearly", "equity", "spread"):
        own = getattr(beside, name).query("scenario == 'mup-10'").reset_index(drop=True)
        pd.testing.assert_frame_equal(own, getattr(alone, name), check_exact=True)


def test_chunk_and_block_sizes_do_not_change_who_dies(monkeypatch):
    usual = run("mup-15", agents=200_000, years=4).results
    monkeypatch.setattr(lives, "_CHUNK_BYTES", 1)
    pd.testing.assert_frame_equal(run("mup-15", agents=200_000, years=4).results, usual, check_exact=True)
    monkeypatch.setattr(census, "SUBSAMPLE_SIZE", 24)
    smaller = run("mup-15", agents=200_000, years=4).results
    counted = usual["measure"].isin(["deaths", "new_cases", "case_years"])
    pd.testing.assert_frame_equal(smaller[counted], usual[counted], check_exact=True)


@settings(max_examples=8, deadline=None, derandomize=True)
@given(
    agents=st.integers(1, 3000),
    years=st.sampled_from([1, 2, 17, 80]),
    seed=st.integers(0, 2**63),
    method=st.sampled_from(["sampled", "expected", "cohort"]),
    floor=st.floats(0, 200),
    hour=st.integers(13, 29).map(lambda hour: hour % 24),
)
def test_groups_and_years_add_up_to_the_totals(agents, years, seed, method, floor, hour):
    policy = {"minimum_price": {"rand_per_drink": floor}, "closing_time": {"at": f"{hour}:30"}}
    results = run(policy, agents=agents, years=years, seed=seed, method=method, by="age,drinker")
    table = results.results
    assert np.isfinite(table[["baseline", "policy", "change", "se"]]).all(axis=None)
    assert (table[["baseline", "policy"]][table["measure"] != "retail_revenue"] >= 0).all(axis=None)
    sums = table.groupby(["measure", "condition", "by"])["policy"].sum().unstack()
    for by in sums:
        assert sums[by].to_numpy() == pytest.approx(sums["all"].to_numpy(), rel=1e-9)
    deaths = sums["all"]["deaths"]
    assert deaths["all"] == pytest.approx(deaths.drop(["all", "other"]).sum())
    assert results.yearly.query("measure == 'deaths' and condition == 'all' and by == 'all'")[
        "policy"
    ].sum() == pytest.approx(deaths["all"])


def test_nobody_dies_twice_or_goes_missing():
    yearly = run("mup-15", agents=20_000).yearly.query("group == '45-54'")
    adults = yearly.query("measure == 'adults'")["policy"].to_numpy()
    deaths = (
        yearly.query("measure == 'deaths' and condition in ('all', 'other')").groupby("year")["policy"].sum()
    )
    assert -np.diff(adults) == pytest.approx(deaths.to_numpy()[:-1])


def test_people_saved_die_later_of_other_causes():
    table = run("no-alcohol", method="expected", agents=20_000).results
    assert 0 < row(table, "deaths", "other")["change"] < -row(table, "deaths")["change"]
    assert 10 < row(table, "years_of_life_lost")["baseline"] / row(table, "deaths")["baseline"] < 45


def test_run_json_is_enough_to_repeat_the_run(tmp_path):
    scenario = tmp_path / "mine.toml"
    scenario.write_text("[closing_time]\nat = 23:30:00\n")
    first = run(
        [scenario, "mup-5"],
        set={"closing_time.elasticity": 1.0, "homebrew.switching": 0.5},
        out=tmp_path / "out",
        **SMALL,
    )
    scenario.unlink()
    again = run(**json.loads((tmp_path / "out/run.json").read_text())["settings"])
    pd.testing.assert_frame_equal(again.results, first.results, check_exact=True)
    pd.testing.assert_frame_equal(read_results(tmp_path / "out").yearly, first.yearly, check_exact=True)


def test_a_lever_override_changes_only_the_scenarios_that_have_the_lever():
    policies = run(["midnight", "mup-10"], agents=100, years=1, set={"minimum_price.rand_per_drink": 12}).run[
        "policies"
    ]
    assert [each.get("minimum_price") for each in policies] == [
        None,
        {"rand_per_drink": {"all": 12}, "indexed": True, "levy": 0},
    ]
    added = run("midnight", agents=100, years=1, set={"minimum_price.rand_per_drink": 12}).run
    assert "minimum_price" in added["policies"][0]
    idle = run("mup-10", agents=100, years=1, set={"closing_time.elasticity": 1}).run
    assert any("closing_time.elasticity has no effect" in note for note in idle["notes"])


def test_a_new_run_removes_stale_results_and_keeps_the_users_files(tmp_path):
    run("midnight", agents=200, years=2, draws=2, people=True, out=tmp_path)
    (tmp_path / "notes.csv").write_text("mine")
    run("1am", agents=200, years=2, out=tmp_path)
    names = {path.name for path in tmp_path.iterdir()}
    assert "notes.csv" in names
    assert not names & {"draws.csv", "people.parquet"}
    assert not [name for name in names if name.startswith(".")]


def test_a_failure_while_writing_leaves_the_earlier_results_whole(tmp_path, monkeypatch):
    run("midnight", agents=200, years=2, out=tmp_path)
    before = files_of(tmp_path)

    def disk_full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("lastround.sim.runner.write_people", disk_full)
    with pytest.raises(InputError, match="No space left"):
        run("1am", agents=200, years=2, out=tmp_path, people=True)
    assert {name: (tmp_path / name).read_bytes() for name in before} == before


def test_the_table_and_the_listings_say_what_they_rest_on(cli):
    outcome = cli("run", "--agents", 5000, "--years", 2)
    for expected in (
        "midnight",
        "1am",
        "2am",
        "mup-10",
        "Deaths averted",
        "Simulation noise",
        "Poorest",
        "stand-in",
    ):
        assert expected in outcome.out
    assert "no-alcohol" in cli("scenarios").out
    assert cli("params", "homebrew.switching").out.startswith("homebrew.switching = 0.3 | unit:")


def test_results_show_as_a_few_lines_or_a_table_and_keep_names_as_text():
    names = ["<b>x</b>", "a very long name " * 5 + "\x1b[31m end"]
    results = run([{"name": name, "closing_time": {"at": "00:00"}} for name in names], agents=500, years=2)
    lines = repr(results).splitlines()
    assert len(lines) < 20
    assert max(map(len, lines)) <= 80
    assert all(line.isprintable() for line in lines)
    text = " ".join(lines)
    assert f"{results.comparison['drinks_percent'][0]:.1f}%" in text
    assert all(each in text for each in ("stand-in", "too few simulated deaths", "2018 to 2019"))
    page = results._repr_html_()
    assert (page.count("<tr>"), "<b>" in page, "&lt;b&gt;x" in page) == (3, False, True)
