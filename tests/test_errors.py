"""Bad input gets one line that names it, a non-zero exit, and no files."""

import sys
from pathlib import Path

import pytest

COMMANDS = [
    ("run midnigt", "Did you mean 'midnight'"),
    ("run missing.toml", "missing.toml"),
    ("run midnight midnight", "two scenarios are called"),
    ("run --region western-cap", "Did you mean 'western-cape'"),
    ("run --method expcted", "Did you mean 'expected'"),
    ("run --assumptions publised", "Did you mean 'published'"),
    ("run --agents 100000001", "limit of 100,000,000"),
    ("run --agents 0", "agents"),
    ("run --agents many", "--agents"),
    ("run --years 81", "limit of 80"),
    ("run --replications 100001", "limit of 100,000"),
    ("run --draws 1000 --replications 1000", "limit of 100,000"),
    ("run --seed -1", "seed"),
    ("run --workers 0", "workers"),
    ("run --target-se nan", "target_se"),
    ("run --agnts 5", "--agents"),
    ("run --by welth,sex", "Did you mean 'wealth'"),
    ("run --charts gif", "svg or png"),
    ("run --set closing_time.elasticty=1", "Did you mean 'elasticity'"),
    ("run mup-10 --set closing_time.elasticty=1", "Did you mean 'closing_time.elasticity'"),
    ("run --set homebru.switching=1", "Did you mean 'homebrew.switching'"),
    ("run --set conditions.tbb.deaths=1", "conditions.tb.deaths"),
    ("run --set homebrew.switching=1.5", "--set: homebrew.switching"),
    ("run --set price.elasticity=0.4", "price.elasticity"),
    ("run --set price.elasticity=[1,2]", "give 5 values"),
    ("run --set assumptions.price=publshed", "Did you mean 'published'"),
    ("run --set closing_time.elasticity", "KEY=VALUE"),
    ("run --set extras=crim", "Did you mean 'crime'"),
    ("run --set conditions.tb.deaths=1e9", "deaths exceed cases"),
    ("run --set conditions.hiv.cases=1e7", "conditions.hiv.cases"),
    ("run --set weighting.trim=1.2", "weighting.trim"),
    ("run --set tables.venues=none.csv", "none.csv"),
    ("run --survey none.dta", "none.dta"),
    ("run --posterior nowhere", "nowhere"),
    ("run --people --method cohort", "no individuals"),
    ("report nowhere", "run.json"),
    ("story midnight --agents 50 --person 50", "0 to 49"),
    ("story midnight --where sex=femal", "Did you mean 'female'"),
    ("story closing-times --agents 50", "one scenario"),
    ("sensitivity --samples 100", "power of two"),
    ("params zzz", "zzz"),
    ("rnu", "rnu"),
]
SCENARIOS = [
    ('[closing_tim]\nat = "00:00"', "Did you mean 'closing_time'"),
    ('[closing_time]\nat = "00:00"\nelasticty = 1', "Did you mean 'elasticity'"),
    ("[closing_time]\nelasticity = 1", "closing_time.at"),
    ('[closing_time]\nat = "25:00"', "closing_time.at"),
    ('closing_time = "00:00"', "must be a table"),
    ('[closing_time]\nat = "12:00"', "Write midnight as 00:00"),
    ('[closing_time]\nat = "00:00"\nstart = 2025', "above the first"),
    ("[minimum_price]\nrand_per_drink = -1", "rand_per_drink"),
    ("[minimum_price]\nrand_per_drink = true", "not a number"),
    ("[minimum_price]\nrand_per_drink = nan", "rand_per_drink"),
    ("[price_change]\npercent = -100", "percent"),
    ("start = 2050", "2018 to 2037"),
    ("start = 2020\nend = 2019", "before the start"),
    ("format_version = 2", "newer Lastround"),
    ("[closing_time\n", "line 1"),
    pytest.param("#" + "x" * 1_100_000, "MB", id="too large"),
]


def assert_refused(outcome, *expected):
    lines = [line for line in outcome.err.splitlines() if not line.endswith("...")]
    assert outcome.status == 2
    assert len(lines) == 1
    assert all(each in lines[0] for each in expected), lines[0]
    assert not Path("results").exists()


@pytest.mark.parametrize(("command", "expected"), COMMANDS)
def test_a_bad_command_is_refused(cli, command, expected):
    assert_refused(cli(*command.split()), expected)


@pytest.mark.parametrize(("text", "expected"), SCENARIOS)
def test_a_bad_scenario_is_refused_by_file_and_field(cli, text, expected):
    Path("mine.toml").write_text(text)
    assert_refused(cli("run", "mine.toml"), "mine.toml", expected)


def test_an_unknown_beverage_is_refused(cli):
    Path("mine.toml").write_text("[excise]\npercent = { bear = 10 }")
    assert_refused(cli("run", "mine.toml"), "excise.percent", "Did you mean 'beer'")


def test_too_many_scenarios_are_refused(cli):
    assert_refused(cli("run", *["midnight"] * 201), "limit of 200")


def test_a_result_folder_that_is_a_file_is_refused_and_kept(cli):
    Path("taken").write_text("mine")
    assert_refused(cli("run", "--agents", 100, "--out", "taken"), "taken")
    assert Path("taken").read_text() == "mine"


def test_a_missing_extra_names_its_install_command(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert_refused(
        cli("run", "--agents", 100, "--scheduler", "tcp://127.0.0.1:1"), "pip install '.[cluster]'"
    )
