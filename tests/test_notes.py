"""A run says when its inputs or its answer look amiss, and keeps quiet when they do not."""

from pathlib import Path

import pandas as pd
import pytest

from lastround.sim import run
from lastround.sim.outcomes.figures import figures_of
from lastround.ui import findings

SMALL = {"agents": 2000, "years": 2, "method": "expected"}


def notes(*scenarios, **settings):
    return " ".join(run(*scenarios, **SMALL | settings).run["notes"])


def test_an_ordinary_run_has_only_the_four_usual_notes():
    assert len(run("midnight", "mup-10", "mup-15", **SMALL).run["notes"]) == 4


@pytest.mark.parametrize(
    ("scenario", "settings", "expected"),
    [
        ({"name": "empty"}, {}, "empty: nothing changes"),
        ({"price_change": {"percent": -90}, "price": {"elasticity": -2}}, {}, "beyond the evidence"),
        ({"excise": {"percent": 1000, "pass_through": 0}}, {}, "retail revenue is negative"),
        ("midnight", {"agents": 5}, "So few agents"),
        ("midnight", {"draws": 3}, "fewer than 100 draws"),
        ("midnight", {"set": {"price.elasticity": -1}}, "price.elasticity has no effect"),
        ("mup-10", {"set": {"sales.litres": 150e6}}, "Set alignment.drinks_per_week"),
        ("mup-10", {"set": {"price.matrix": "uk-own-price-only"}}, "cannot be compared"),
        ("mup-10", {"set": {"price.matrix": "uk-base", "price.demand": "single"}}, "matrix is not used"),
        (
            {"excise": {"percent": {"spirits": 100}}, "price": {"matrix": "uk-base"}},
            {},
            "raises drinking in all",
        ),
        ({"minimum_price": {"rand_per_drink": 50}}, {}, "extrapolation"),
        ({"outlet_density": {"percent": -100}}, {}, "extrapolation"),
        ("mup-10", {"set": {"extras": "crime"}}, "not of the victim"),
        ("mup-10", {"set": {"extras": "work"}}, "leaves unemployment out"),
        ("midnight-0.6", {"draws": 2}, "held fixed and not drawn: closing_time.elasticity"),
        ("midnight", {"draws": 2, "set": {"conditions.tb.gradient": 1}}, "gradients of TB are not drawn"),
        ("mup-10", {"draws": 2, "set": {"price.elasticity.heavy": -0.3}}, "held fixed in the draws"),
        ("mup-10", {"set": {"conditions.*.gradient": 1, "gradients.alternative_weight": 1}}, "has no effect"),
        ("midnight", {"set": {"harm_elasticity.deaths": 2}}, "has no effect"),
        ("midnight", {"set": {"conditions.hiv.lag_years": 5}}, "its lag is not used"),
        ("mup-10", {"assumptions": "published", "set": {"conditions.tb.treated": 0.2}}, "published.treated"),
    ],
)
def test_doubtful_settings_are_noted(scenario, settings, expected):
    assert expected in notes(scenario, **settings)


def test_an_override_is_listed_and_removes_the_description_that_it_makes_false():
    record = run("mup-10", "midnight", set={"minimum_price.rand_per_drink": 12}, **SMALL).run
    assert [bool(policy["description"]) for policy in record["policies"]] == [False, True]
    assert "Set for this run: minimum_price.rand_per_drink = 12." in record["notes"]


def test_doubtful_tables_are_noted(cli):
    cli("copy-region", "western-cape", "mine")
    life = pd.read_csv("mine/life_table.csv")
    life.query("age_from <= 40").to_csv("mine/life_table.csv", index=False)
    Path("mine/prices.csv").write_text("rand_per_drink\n900\n1200\n")
    found = notes("midnight", region="mine")
    assert "life expectancy" in found
    assert "prices.csv is not used" in found
    assert "not in cents" in notes("midnight", set={"tables.prices": Path("mine/prices.csv")})


def test_a_doubtful_survey_is_noted(cli):
    cli("calibrate", "--export-survey", "survey.csv")
    survey = pd.read_csv("survey.csv")
    survey[survey["wealth"] != survey["wealth"].min()].to_csv("richer.csv", index=False)
    results = run("midnight", survey="richer.csv", **SMALL)
    assert "nobody in Q1" in " ".join(results.run["notes"])
    assert results.comparison["deaths_averted_per_100000_q1"].isna().all()
    survey.loc[survey.index % 500 == 0, "weight"] = 1e9
    survey.to_csv("skewed.csv", index=False)
    assert "counts as only" in notes("midnight", survey="skewed.csv")


@pytest.mark.parametrize(("percent", "word"), [(20, "gain"), (-20, "harm")])
def test_the_answer_says_who_gains_or_is_harmed(percent, word):
    results = run({"price_change": {"percent": percent}}, **SMALL | {"agents": 20_000})
    assert f"the {word} leans towards the poor" in findings.answer(*figures_of(results))
