"""The 2027 edition's people, one by one: their youth, the size of their occasions, and who is put on show."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import row

from lastround.calibration.drinking.stand_in import stand_in_survey
from lastround.calibration.surveys.answers import Survey
from lastround.calibration.surveys.reading import write_survey
from lastround.scenarios.loading.overrides import Overrides
from lastround.sim import run
from lastround.sim.checks.individuals import Check, individual_checks

TODAY = {"region": "western-cape-2027", "method": "expected", "agents": 200_000, "years": 1}


def people_of(scenario="no-change", **settings):
    results = run(scenario, **TODAY | settings, people=True, out="people")
    return pd.read_parquet("people/people.parquet").query("is_baseline"), results


def heavy_by_stage(people):
    stage = pd.cut(people["age"], [14, 17, 20, 24])
    return (
        (people["drinker"] == "heavy")
        .groupby([people["sex"], stage], observed=True)
        .mean()
        .unstack()
        .to_numpy()
    )


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_drinking_rises_through_youth_and_the_totals_for_15_to_24_hold():
    staged, flat = (people_of(set={"drinking.by_stage_of_youth": each})[0] for each in (True, False))
    heavy = heavy_by_stage(staged)
    assert (np.diff(heavy) > 0).all()
    assert (heavy[:, 0] < heavy[:, 2] / 2).all()
    most_a_week = [each.query("age < 18")["drinks"].max() / 52 for each in (staged, flat)]
    assert most_a_week[0] < 35 * 1.2 < 80 < most_a_week[1]

    def totals(people):
        young = people.query("age < 25").assign(
            drinks_at_all=lambda each: each["drinks"] > 0, heavy=lambda each: each["drinker"] == "heavy"
        )
        return young.groupby("sex", observed=True)[["drinks", "drinks_at_all", "heavy"]].mean().to_numpy()

    assert totals(staged) == pytest.approx(totals(flat), rel=0.02)


def test_a_survey_of_ones_own_gives_its_own_rise():
    answers = stand_in_survey().answers
    write_survey(stand_in_survey(), Path("rising.csv"))
    write_survey(
        Survey(answers.assign(age=np.where(answers["age"] < 25, 39 - answers["age"], answers["age"])), ""),
        Path("falling.csv"),
    )
    free = {"drinking.most_drinks_under_18": 1000}
    rising, falling = (
        heavy_by_stage(people_of(survey=name, set=free)[0]) for name in ("rising.csv", "falling.csv")
    )
    assert (rising[:, 0] < rising[:, 2] / 1.8).all()
    assert (falling[:, 0] > falling[:, 2] * 1.5).all()


def test_a_day_too_large_for_a_body_becomes_more_occasions_of_the_same_drinks():
    capped, free = (people_of(set=values)[0] for values in ({}, {"drinking.most_drinks_in_a_day": 1000}))
    assert free["drinks_per_night_out"].max() > 40
    assert capped["drinks_per_night_out"].max() <= 28
    assert capped["drinks"].tolist() == free["drinks"].tolist()
    cut = free["peak_drinks"] > 40
    assert (capped.loc[cut, "occasions"] > free.loc[cut, "occasions"]).all()


def test_a_drinkers_share_of_income_is_that_of_the_people_who_drink():
    people, results = people_of("mup-15")
    today = results.equity.query("measure == 'spend_today' and statistic == 'per_drinker'")["value"]
    by_hand = people.query("drinks > 0").groupby("wealth", observed=True)["spend"].mean()
    assert today.tolist() == pytest.approx(by_hand.tolist(), rel=0.01)


def test_the_checks_of_individuals_are_those_of_the_people():
    people, results = people_of()
    checks = [each.ours / 100 for each in individual_checks(Overrides.of({}), [])]
    heavy = [(people.query(ages)["drinks"] >= 15 * 52).mean() for ages in ("age < 18", "20 < age < 25")]
    share = results.equity.query("measure == 'spend_today' and statistic == 'percent_of_income'")["value"]
    income = people.groupby("wealth", observed=True)["spend"].mean() / share.to_numpy() * 100
    drinkers = people.query("drinks > 0")
    assert checks == pytest.approx(
        [
            heavy[0] / heavy[1],
            heavy[0],
            share.iloc[0] / 100,
            (drinkers["spend"] > drinkers["wealth"].map(income).astype(float)).mean(),
            (drinkers["drinks"] / drinkers["occasions"] > 30).mean(),
            (drinkers["drunken_hours"] > 12 * 365).mean(),
        ],
        rel=0.02,
    )
    assert row(results.results, "adults")["baseline"] == pytest.approx(people["weight"].sum())


def test_a_fitted_check_that_misses_is_a_miss():
    verdicts = [Check("", ours, (1, 2), "", is_fitted=True).verdict for ours in (0, 1, 3)]
    assert verdicts == ["miss: too small", "fitted", "miss: too large"]


@pytest.mark.parametrize("seed", [1, 2, 3, 4])
def test_the_story_that_is_picked_is_an_adults(cli, seed):
    size = ["--region", TODAY["region"], "--agents", 3000, "--years", 3, "--seed", seed]
    assert cli("run", "mup-15", *size, "--people").status == 0
    told = cli("story", "mup-15", *size, "--where", "age=15-24").out
    person = int(re.search(r"[Pp]erson ([\d,]+)", told)[1].replace(",", ""))
    people = pd.read_parquet("results/people.parquet")
    assert 18 <= people.loc[people["person"] == person, "age"].min() <= 24
