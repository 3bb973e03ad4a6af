"""Injury that follows the dose in the body, its fit to the mortuaries, and homicides."""

import numpy as np
import pandas as pd
import pytest
from plain_nights import odds_ratio
from support import row

from lastround.sim import run

TODAY = {"region": "western-cape-2027", "method": "expected", "agents": 100_000, "years": 1}
GRAMS_AN_HOUR = {"male": 8, "female": 6.5}


def people_of(folder, values):
    run("no-change", **TODAY, set=values, people=True, out=folder)
    return pd.read_parquet(folder / "people.parquet").query("is_baseline")


def test_until_it_clears_the_odds_are_those_of_what_is_left(tmp_path):
    values = {
        "extras": "nights",
        "nights.dose_falls": True,
        "nights.until_cleared": 1,
    }
    run("no-change", method="expected", agents=3000, years=1, set=values, people=True, out=tmp_path)
    people = pd.read_parquet(tmp_path / "people.parquet").query("is_baseline")
    people = people.query("0 < drinks < 2500 and peak_drinks < 40").head(200)
    assert len(people) == 200
    for person in people.itertuples():
        size = person.drinks / person.occasions
        hours = size * 12 / GRAMS_AN_HOUR[person.sex]
        left = size * (np.arange(200) + 0.5) / 200
        added = np.mean([odds_ratio("intentional_injury", each) - 1 for each in left])
        expected = person.occasions * hours / (24 * 365) * added
        assert person.intentional_injury_risk - 1 == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize(
    ("values", "shares"),
    [
        ({}, (0.6, 0.53)),
        ({"nights.until_cleared": 0}, (0.6, 0.53)),
        ({"nights.until_cleared": 1, "nights.injuries.traffic.with_alcohol": 0.4}, (0.6, 0.4)),
    ],
)
def test_the_dead_have_alcohol_in_their_blood_as_often_as_the_mortuaries_say(tmp_path, values, shares):
    people = people_of(tmp_path, values)
    hours = people["drinks"] * 12 / people["sex"].map(GRAMS_AN_HOUR).astype(float)
    sober = 1 - np.minimum(hours / (24 * 365), 1)
    for name, share in zip(("intentional_injury", "road_injury"), shares, strict=True):
        deaths = people[f"{name}_death"]
        died_sober = (deaths * sober / people[f"{name}_risk"]).sum()
        assert 1 - died_sober / deaths.sum() == pytest.approx(share, abs=0.01)


def test_homicides_are_the_provinces_and_others_drinking_reaches_no_suicide():
    table = run("mup-15", **TODAY).results
    # 4,000 of the 4,900 deaths in 2018 were homicides.
    homicides, deaths = row(table, "homicides"), row(table, "deaths", "intentional_injury")
    assert homicides["baseline"] == pytest.approx(deaths["baseline"] * 4000 / 4900, rel=0.003)
    alone = run("mup-15", **TODAY, set={"nights.injuries.*.others_share": 0}).results
    suicides = [
        row(each, "deaths", "intentional_injury")["change"] - row(each, "homicides")["change"]
        for each in (table, alone)
    ]
    assert homicides["change"] < 1.1 * row(alone, "homicides")["change"] < 0
    assert suicides[0] == pytest.approx(suicides[1], rel=0.002)


def test_a_region_without_its_own_counts_has_no_homicides():
    table = run("midnight", agents=100, years=1, set={"extras": "nights"}).results
    assert "homicides" not in set(table["measure"])


def test_injuries_cost_the_years_treated_cases():
    table = run("no-change", **TODAY).results
    cost = row(table, "hospital_cost", "intentional_injury")["baseline"]
    assert cost == pytest.approx(60_700 * 20_640 * 1.422 / 1.05, rel=0.01)
