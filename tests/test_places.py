"""Municipalities, districts and other places: their people, what they borrow, and that they say so."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from printed import pages_of
from support import ROOT, row

from lastround.scenarios import InputError
from lastround.scenarios.loading.inputs import read_inputs
from lastround.scenarios.settings import checked_settings
from lastround.sim import run

LISTED = pd.read_csv(ROOT / "scenarios/places/municipalities.csv", keep_default_na=False).set_index("name")
PEOPLE = pd.read_csv(ROOT / "scenarios/regions/western-cape-2027/population.csv")
SMALL = {"method": "expected", "agents": 20_000, "years": 1}


def inputs_of(place):
    return read_inputs(checked_settings(region=f"place:{place}"))


def test_the_places_add_up_to_the_provinces_people_and_deaths():
    people = {name: inputs_of(name).tables.people for name in LISTED.index}
    province = read_inputs(checked_settings(region="western-cape-2027")).tables.people
    assert len(people) == 25
    np.testing.assert_allclose(sum(people.values()), province, rtol=1e-12)
    for district, own in LISTED.query("district != ''").groupby("district"):
        np.testing.assert_allclose(
            inputs_of(district).tables.people, sum(map(people.get, own.index)), rtol=1e-12
        )

    def figures(**where):
        table = run("mup-15", **SMALL, **where).results
        changes = [row(table, "deaths")["change"]]
        return np.array(
            [row(table, each)["baseline"] for each in ("deaths", "homicides", "hospital_cost")] + changes
        )

    whole = figures(region="western-cape-2027")
    for places in (LISTED.index, ["Cape Town", *set(LISTED["district"]) - {""}]):
        assert sum(figures(place=name) for name in places) == pytest.approx(whole, rel=0.03)


def test_cape_town_has_its_share_of_murders_and_a_small_place_is_taken_towards_its_district():
    def homicides(**where):
        table = run("no-change", **SMALL, **where).results
        return np.array([row(table, each)["baseline"] for each in ("homicides", "adults")])

    deaths, people = homicides(place="Cape Town") / homicides(region="western-cape-2027")
    assert [deaths, people] == pytest.approx([0.77, 0.66], abs=0.03)
    small, district = (np.divide(*homicides(place=name)) for name in ("Prince Albert", "Central Karoo"))
    karoo = LISTED.query("district == 'Central Karoo'")
    counted = 8 / 12_941 / (karoo["murders"].sum() / karoo["people_in_precincts"].sum())
    assert counted + 0.1 < small / district < 1


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("city of cape-town", "Cape Town"),
        ("BREEDE_VALLEY Local Municipality", "Breede Valley"),
        ("wc023", "Drakenstein"),
        ("Eden District", "Garden Route"),
        (" mosselbay", "Mossel Bay"),
    ],
)
def test_names_are_forgiving(typed, name):
    assert inputs_of(typed).region.name == name


def test_a_wrong_name_lists_the_right_ones():
    with pytest.raises(InputError, match=r"Did you mean 'Drakenstein'\? Its .* Beaufort West.*Overberg"):
        run(place="Drakenstien")
    with pytest.raises(InputError, match="narrows western-cape-2027"):
        run(place="George", region="south-africa")


@pytest.mark.parametrize(
    "command",
    [
        "run midnight --years 1",
        "burden",
        "params",
        "calibrate",
        "story mup-15 --years 3",
        "sweep mup-15 --vary minimum_price.rand_per_drink=10:20 --steps 2 --years 1 --agents 2000",
    ],
)
def test_each_command_takes_a_place(cli, command):
    outcome = cli(*command.split(), "--place", "laingsburg")
    assert (outcome.status, "aingsburg" in outcome.out or command == "calibrate") == (0, True), outcome.err


def test_an_officials_own_hours_replace_the_provinces(cli):
    Path("hours.csv").write_text("venue,opens,closes,percent\ntavern,10:00,02:00,100\n")
    Path("mine.toml").write_text(
        'based_on = "western-cape-2027"\nplace = "George"\ntables.venues = "hours.csv"'
    )
    nobody_ignores = {"closing_time.non_compliance": 0, "closing_time.unlicensed_non_compliance": 0}
    results = run("midnight", region="mine.toml", set=nobody_ignores, **SMALL)
    onsite = row(results.results, "onsite_drinks")
    assert onsite["change"] / onsite["baseline"] == pytest.approx(-0.5 * 2 / 16, rel=1e-4)
    assert "own people" in (said := " ".join(results.run["notes"]))
    assert "rate of violence, and bars' hours. It borrows" in said


@pytest.mark.parametrize("times", [1.05, 2.2])
def test_inherited_counts_follow_another_population_and_the_brief_says_what_is_borrowed(cli, times):
    table = PEOPLE.assign(people=PEOPLE["people"] * times, province="Elsewhere", year=2019)
    table.to_csv("people.csv", index=False)
    Path("there.toml").write_text(
        'based_on = "western-cape-2027"\ntables.population = "people.csv"\n'
        'select.population = { province = "Elsewhere", year = 2019 }\n'
        "conditions.tb.deaths = { male = 100, female = 50 }"
    )
    there, here = (run("midnight", region=each, **SMALL) for each in ("there.toml", "western-cape-2027"))
    for measure, condition in (("deaths", "hiv"), ("deaths", "road_injury"), ("crime_cost", "all")):
        theirs, ours = (row(each.results, measure, condition)["baseline"] for each in (there, here))
        assert theirs == pytest.approx(times * ours, rel=0.002)
    assert row(there.results, "deaths", "tb")["baseline"] == pytest.approx(150, rel=0.03)
    inputs = {each["key"]: each for each in there.run["parameters"]}
    assert (inputs["conditions.hiv.deaths"]["origin"], inputs["tables.population"]["origin"]) == (
        "scaled",
        "own",
    )
    assert "Stats SA" not in inputs["tables.population"]["source"]
    assert cli(*["brief", "midnight", "--region", "there.toml", "--draws", "2", "--years", "1"]).status == 0
    first = pages_of("results/brief.pdf")[0]
    assert first.startswith("Alcohol policy: Elsewhere")
    assert "borrows these from the Western Cape: drinking, wealth" in first
    assert "margins" not in first
    assert "The people are those of 2019, and stand for 2027" in first
