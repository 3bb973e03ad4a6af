"""What later releases must keep: public names, flags, columns and stored files. Add to these; never remove."""

import dataclasses
import importlib
import inspect
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import typer
from support import ROOT, row

from lastround.agents import Drinker
from lastround.scenarios import InputError
from lastround.sim import AlcoholModel, Results, read_results, run
from lastround.ui.cli import app

STORED = ROOT / "tests/format_1"
NAMES = {
    "scenarios": ["InputError"],
    "agents": ["Drinker"],
    "calibration": [],
    "sim": ["AlcoholModel", "Results", "read_results", "run", "sweep"],
    "ui": ["charts"],
}
FLAGS = {
    "run": "region place assumptions method agents years seed replications draws target-se set survey posterior "
    "by people charts workers scheduler resume out",
    "brief": "region place assumptions method agents years seed replications draws set survey posterior by charts "
    "workers scheduler resume out",
    "sweep": "vary target steps region place assumptions agents years seed draws set survey posterior workers out",
    "burden": "region place draws set survey posterior workers markdown",
    "scenarios": "",
    "params": "region place set",
    "report": "charts",
    "story": "person where results region place assumptions agents years seed set survey posterior workers",
    "explore": "port browser save",
    "validate": "survey set workers markdown short",
    "bridge": "region place agents years seed set survey workers markdown",
    "sensitivity": "samples region place assumptions agents years seed draws set survey posterior charts workers "
    "out",
    "calibrate": "survey region place assumptions weighting trim posterior set export-survey out",
    "triangulate": "synthetic survey survey-year out samples seed",
    "copy-region": "",
}


@pytest.mark.parametrize("folder", NAMES)
def test_the_public_names(folder):
    module = importlib.import_module(f"lastround.{folder}")
    assert module.__all__ == NAMES[folder]
    assert all(callable(getattr(module, name)) for name in module.__all__)


def test_the_commands_and_their_flags():
    found = {
        name: " ".join(each.opts[0][2:] for each in command.params if each.opts[0].startswith("--"))
        for name, command in typer.main.get_command(app).commands.items()
    }
    assert found == FLAGS


def test_the_arguments_and_attributes():
    def names(things):
        return " ".join(name for name in things if not name.startswith("_"))

    assert names(inspect.signature(run).parameters) == (
        "scenarios more_scenarios region assumptions method agents years seed replications draws target_se set "
        "survey posterior by workers scheduler out resume people report drinker place"
    )
    assert (
        names(inspect.signature(AlcoholModel.__init__).parameters)
        == "self scenario agents years seed region assumptions method set survey drinker rng"
    )
    assert names(vars(AlcoholModel)) == "year step drinker drinkers people results"
    assert names(vars(Drinker)).startswith("age baseline policy respond")
    life = AlcoholModel(agents=10).drinker(0).policy
    assert (
        names(vars(life))
        == "alive drinks_per_week homebrew_per_week peak_drinks rand_per_drink conditions cause_of_death "
        "occasions_per_week"
    )


def test_a_stored_result_folder_opens_whole(cli):
    shutil.copytree(STORED / "results", "old")
    results = read_results("old")
    assert all(len(getattr(results, field.name)) for field in dataclasses.fields(Results)[:12])
    assert (results.gains, results.worth) == (None, None)
    assert len(results.draws_long) > len(results.draws)
    assert ",".join(results.results) == "scenario,measure,condition,by,group,baseline,policy,change,se"
    assert ",".join(results.yearly) == ",".join(results.results) + ",year"
    assert cli("report", "old").status == 0
    page = Path("old/report.html").read_text()
    assert "from Lastround 1.0" in page
    assert "2 of 2 draws" in page
    assert read_results("old").results.equals(results.results)
    assert cli("run", "--agents", 100, "--years", 1, "--out", "old").status == 0
    assert not Path("old/sensitivity.csv").exists()


def test_a_stored_scenario_and_region_still_run_and_give_the_stored_columns_and_rows(tmp_path):
    stored = read_results(STORED / "results")
    settings = stored.run["settings"] | {"scenarios": STORED / "scenario.toml", "region": STORED / "region"}
    fresh = run(**settings, out=tmp_path, people=True)
    for name in (
        field.name for field in dataclasses.fields(Results)[:12] if field.name not in ("run", "sensitivity")
    ):
        columns = list(getattr(stored, name))
        assert list(getattr(fresh, name))[: len(columns)] == columns, name
    assert list(pd.read_parquet(tmp_path / "people.parquet")) == list(
        pd.read_parquet(STORED / "results/people.parquet")
    )
    labels = ["scenario", "measure", "condition", "by", "group"]
    assert len(stored.results[labels].merge(fresh.results[labels])) == len(stored.results)
    assert set(stored.run) - {"files", "rows"} <= set(fresh.run)
    assert row(fresh.results, "drinks")["change"] < 0


def test_a_stored_region_does_not_ask_for_the_uk_matrix_and_is_told_of_its_gradients():
    settings = {"method": "expected", "agents": 5000, "years": 1}
    scenarios = ["mup-10", "floors-by-product", "midnight-harm-elasticity"]
    stored, shipped = (
        run(scenarios, region=each, **settings) for each in (STORED / "region", "western-cape")
    )
    assert stored.comparison["drinks_percent"].tolist() == shipped.comparison["drinks_percent"].tolist()
    assert stored.run["price_year"] == 2018
    assert ["shares of cases, not rates" in " ".join(each.run["notes"]) for each in (stored, shipped)] == [
        True,
        False,
    ]


def test_a_stored_regions_own_extra_still_outranks_the_region_and_is_not_added_to(tmp_path):
    shutil.copytree(STORED / "region", tmp_path / "mine")
    (tmp_path / "mine/extras/qalys.toml").write_text(
        "discounting.qalys = 0\nqalys = { utility = 1, rand_per_qaly = 5 }"
    )
    record = run("no-change", region=tmp_path / "mine", agents=10, years=1, set={"extras": "qalys"}).run
    assert {each["key"]: each["value"] for each in record["parameters"]}["discounting.qalys"] == 0
    assert "Illustrative" not in " ".join(record["notes"])


def test_a_stored_result_folder_says_its_periods_and_its_rand():
    units = read_results(STORED / "results").units.set_index("figure")
    assert units.loc["crime_cost_saved", ["unit", "first_year", "last_year"]].tolist() == [
        "2018 rand",
        2019,
        2019,
    ]


def test_a_result_folder_of_a_newer_format_is_refused(tmp_path):
    record = json.loads((STORED / "results/run.json").read_text())
    (tmp_path / "run.json").write_text(json.dumps(record | {"format_version": 2}))
    with pytest.raises(InputError, match=r"format_version is 2.*newer Lastround"):
        read_results(tmp_path)
