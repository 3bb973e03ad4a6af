"""Users' surveys, regions and scenarios, from the file to the results."""

import io
import json
import pickle
from pathlib import Path, PurePath

import numpy as np
import pandas as pd
import pytest
from dhs_files import write_dhs
from support import relative_change, row, study_and_setup

from lastround.calibration.drinking.stand_in import stand_in_survey
from lastround.scenarios import InputError
from lastround.sim import run

SMALL = {"agents": 5000, "years": 2, "method": "expected"}
FLAGS = ["--agents", 5000, "--years", 2, "--method", "expected"]


def test_dhs_files_give_the_results_of_the_same_answers_in_csv(cli, tmp_path):
    assert cli("calibrate", "--export-survey", "survey.csv").status == 0
    from_csv = run("mup-10", survey="survey.csv", **SMALL)
    assert from_csv.run["survey"]["stand_in"] is False
    spss = write_dhs(stand_in_survey().answers, tmp_path, "sav", filler=20)
    pd.testing.assert_frame_equal(
        run("mup-10", survey=spss, **SMALL).results, from_csv.results, check_exact=True
    )
    stata = write_dhs(stand_in_survey().answers, tmp_path, "dta", filler=20)
    Path("mine.toml").write_text("[minimum_price]\nrand_per_drink = 10")
    outcome = cli("run", "--survey", *stata, "mine.toml", *FLAGS)
    assert "6,126" in outcome.out
    assert "stand-in" not in outcome.out + Path("results/report.html").read_text().replace("the stand-in", "")
    assert pd.read_csv("results/results.csv")["policy"].to_numpy() == pytest.approx(
        from_csv.results["policy"].to_numpy()
    )
    assert "people.parquet" not in json.loads(Path("results/run.json").read_text())["files"]


def test_calibrate_writes_its_diagnostics_and_reweighting_can_be_varied(cli):
    assert "Effective sample size" in cli("calibrate", "--weighting", "linear", "--trim", 8).out
    page = Path("calibration-report/calibration.html").read_text()
    assert all(each in page for each in ("coverage", "uplifted", "Error, people", "<svg", "stand-in"))
    assert '<td class="text">Largest weight over the mean</td><td>3.5</td><td>8.0</td>' in page


def test_a_small_survey_without_population_groups_runs(cli):
    cli("calibrate", "--export-survey", "survey.csv")
    pd.read_csv("survey.csv").drop(columns="population_group").sample(250, random_state=1).to_csv(
        "small.csv", index=False
    )
    table = run("midnight", survey="small.csv", **SMALL | {"years": 1, "agents": 50_000}).results
    assert row(table, "deaths", "tb")["baseline"] == pytest.approx(1648, rel=0.02)


@pytest.mark.parametrize("region", ["western-cape", "south-africa"])
def test_a_copied_region_stands_alone_and_gives_the_same_results(cli, region):
    assert cli("copy-region", region, "mine").status == 0
    assert "based_on" not in Path("mine/region.toml").read_text()
    pd.testing.assert_frame_equal(
        *(run("mup-10", region=each, **SMALL).results for each in ("mine", region)), check_exact=True
    )
    assert cli("copy-region", region, "mine").status == 2


def test_a_region_saved_by_south_african_excel_gives_the_same_results(cli):
    cli("copy-region", "western-cape", "mine")
    for path in Path("mine").glob("*.csv"):
        table = pd.read_csv(path, dtype=str).rename(columns=lambda name: f" {name.upper()} ")
        text = (
            table.to_csv(sep=";", index=False)
            .replace(".", ",")
            .replace("2309687", "2 309 687")
            .replace("00:00", "midnight")
        )
        path.write_bytes(f"My table\n\n{text}\n".replace("\n", "\r\n").encode("utf-16"))
    pd.testing.assert_frame_equal(
        *(run("midnight", region=each, **SMALL).results for each in ("mine", "western-cape")),
        check_exact=True,
    )


def test_closing_times_and_prices_as_people_type_them(tmp_path):
    times = ['"midnight"', '"24:00"', '"00h00"', '"12am"', "00:00:00", '" Midnight "']
    for number, time in enumerate(times):
        text = f'[Closing_Time]\nAt = {time}\n[minimum_price]\nrand_per_drink = "R 10,50"\n'
        (tmp_path / f"{number}.toml").write_bytes(text.encode(("utf-8-sig", "utf-16", "cp1252")[number % 3]))
    clean = {"closing_time": {"at": "00:00"}, "minimum_price": {"rand_per_drink": 10.5}}
    changes = run([tmp_path, clean], **SMALL).comparison["spend_change"]
    assert (len(changes), changes.nunique()) == (7, 1)


def test_own_venue_hours_by_municipality_and_weekday(tmp_path):
    venues = tmp_path / "venues.csv"
    venues.write_text(
        "municipality,venue,days,opens,closes,percent\n"
        'Cape Town,bar,sun-thu,14h00,midnight,60\nCape Town,bar,"Friday, Sat",14:00,2am,60\n'
        "George,bar,all,noon,23:00,40\n"
    )
    table = run("midnight", assumptions="published", set={"tables.venues": str(venues)}, **SMALL).results
    assert relative_change(table, "onsite_drinks") == pytest.approx(
        -0.6 * 0.6 * 4 / (5 * 10 + 2 * 12), rel=1e-4
    )


def test_own_price_observations(tmp_path):
    prices = tmp_path / "prices.csv"
    prices.write_text("rand_per_drink;drinks\nR 6,00;3\nR 14,00;1\n")
    settings = {"tables.prices": str(prices), "price.elasticity": -0.5}
    table = run("mup-10", assumptions="published", set=settings, **SMALL).results
    assert row(table, "spend")["baseline"] / row(table, "recorded_drinks")["baseline"] == pytest.approx(
        8 * 1.25
    )
    assert relative_change(table, "recorded_drinks") == pytest.approx(-0.5 * 3 / 8, rel=1e-4)


def test_own_life_table_and_margins(cli):
    cli("copy-region", "western-cape", "mine")
    life = pd.read_csv("mine/life_table.csv")
    life.assign(death_probability=0.05).to_csv("mine/life_table.csv", index=False)
    margins = Path("mine/margins.csv")
    margins.write_text(margins.read_text().replace("2255564", "1255564").replace("2782795", "3782795"))
    table = run("midnight", region="mine", **SMALL | {"years": 1, "agents": 30_000}).results
    adults = row(table, "adults")["baseline"]
    assert (
        row(table, "deaths")["baseline"] + row(table, "deaths", "other")["baseline"]
    ) / adults == pytest.approx(0.05, rel=0.01)
    assert row(table, "adults", group="abstainer")["baseline"] / adults == pytest.approx(0.755, abs=0.01)


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("margins.csv", "2255564", "255564", "margins disagree: drinker"),
        ("margins.csv", "coloured", "colured", "line 3.*Did you mean 'coloured'"),
        ("life_table.csv", "0.00483", "4.83", "line 2"),
        ("population.csv", "male,5,", "male,0,", "same sex and age_from"),
        ("venues.csv", "58.74", "5.87", "percent adds up to"),
        ("venues.csv", "all,11:00,04:00", "sometimes,11:00,04:00", "days"),
        ("age_patterns.csv", "tb_cases", "tb_case", "Did you mean 'tb_case'"),
        ("conditions.toml", 'kind = "lasting"', 'kind = "lastin"', "conditions.toml: conditions.hiv.kind"),
        ("region.toml", "[money]", "[monye]", "region.toml.*Did you mean 'money'"),
        ("region.toml", 'status = "published"', 'status = "guess"', "first_year: status"),
        ("region.toml", "format_version = 1", "format_version = 2", "newer Lastround"),
    ],
)
def test_a_mistake_in_a_region_is_named(cli, file, old, new, expected):
    cli("copy-region", "western-cape", "mine")
    path = Path("mine", file)
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=expected):
        run("midnight", region="mine", **SMALL)


def test_a_story_is_refused_once_the_runs_region_has_changed(cli):
    cli("copy-region", "western-cape", "mine")
    run("midnight", region="mine", agents=500, out="results")
    assert cli("story", "midnight", "--results", "results").status == 0
    region = Path("mine/region.toml")
    region.write_text(region.read_text().replace("elasticity = { value = 0.6", "elasticity = { value = 1"))
    assert "closing_time.elasticity has changed" in cli("story", "midnight", "--results", "results").err
    path = Path("mine/life_table.csv")
    path.write_text(path.read_text().replace("0.00483", "0.005"))
    assert "life_table has changed" in cli("story", "midnight", "--results", "results").err


def test_counts_may_have_thousands_marks_and_life_tables_may_run_past_110(cli):
    cli("copy-region", "western-cape", "mine")
    people = pd.read_csv("mine/population.csv")
    people.assign(people=people["people"].map("{:,}".format)).to_csv("mine/population.csv", index=False)
    with open("mine/life_table.csv", "a") as file:
        file.write("male,120,1\n")
    pd.testing.assert_frame_equal(
        run("midnight", region="mine", **SMALL).results, run("midnight", **SMALL).results
    )


@pytest.mark.parametrize("ages", [[0, 15], [0, 15, 65], range(0, 65, 5)])
def test_a_population_without_its_oldest_ages_is_refused(cli, ages):
    cli("copy-region", "western-cape", "mine")
    people = pd.read_csv("mine/population.csv")
    people[people["age_from"].isin(ages)].to_csv("mine/population.csv", index=False)
    with pytest.raises(InputError, match=r"population\.csv: age_from: the oldest male band"):
        run("midnight", region="mine", **SMALL)


def test_a_users_files_are_not_replaced(cli):
    Path("results.csv").write_text("mine")
    assert "not replaced" in cli("run", "--agents", 500, "--out", ".").err
    assert "already exists" in cli("calibrate", "--export-survey", "results.csv").err
    assert Path("results.csv").read_text() == "mine"


def test_a_shortened_result_file_is_refused(cli):
    run("midnight", out="results", **SMALL)
    path = Path("results/comparison.csv")
    path.write_text(path.read_text().splitlines()[0] + "\n")
    assert "comparison.csv: the file is no longer" in cli("report", "results").err


def test_a_folder_of_scenarios_is_read_however_their_names_end(cli):
    Path("mine").mkdir()
    for name in ("a.toml", "b.TOML", "c.toml.txt", "notes.txt"):
        Path("mine", name).write_text("[minimum_price]\nrand_per_drink = 9")
    assert run("mine", **SMALL).comparison["scenario"].tolist() == ["a", "b", "c"]


def test_a_study_holds_no_path_so_it_can_travel_between_systems(cli):
    class PathFinder(pickle.Pickler):
        def reducer_override(self, value):
            assert not isinstance(value, PurePath), value
            return NotImplemented

    cli("copy-region", "western-cape", "mine")
    cli("calibrate", "--export-survey", "survey.csv")
    Path("prices.csv").write_text("rand_per_drink\n6\n14\n")
    Path("floor.toml").write_text('[minimum_price]\nrand_per_drink = 9\n[price]\nmatrix = "uk-base"')
    files = {"region": Path("mine"), "survey": Path("survey.csv"), "scenarios": Path("floor.toml")}
    study, _ = study_and_setup(**files, set={"tables.prices": Path("prices.csv")})
    PathFinder(io.BytesIO()).dump(study)


def test_venue_percentages_may_have_their_sign(cli):
    cli("copy-region", "western-cape", "mine")
    venues = pd.read_csv("mine/venues.csv", dtype=str)
    venues.assign(percent=venues["percent"] + "%").to_csv("mine/venues.csv", index=False)
    assert study_and_setup(region="mine")[0].digests == study_and_setup()[0].digests


def test_numpy_numbers_are_numbers():
    def results(number):
        return run({"minimum_price": {"rand_per_drink": number(9)}}, agents=number(500), years=2).results

    pd.testing.assert_frame_equal(results(np.int64), results(int))
