"""Every lever declares what the rest of the program needs to know of it."""

import re

import pytest
from support import study_and_setup

from lastround.scenarios.levers.lever import Setting, Studied
from lastround.scenarios.policy import LEVERS, Policy
from lastround.sim import run

SMALL = {"method": "expected", "agents": 1000, "years": 1}


def with_lever(name, mild=True):
    key = LEVERS[name].amount_key
    amounts = {"at": ("01:00", "14:00"), "rand_per_drink": (8, 90), "percent": (5, 1000)}
    return {name: {key: amounts.get(key, (0.05, 0.05))[not mild]} if key else {}}


def test_every_table_of_a_policy_is_a_lever_or_says_how_people_respond():
    assert set(Policy.model_fields) - set(LEVERS) == {
        "name",
        "cost_a_year",
        "description",
        "start",
        "end",
        "homebrew",
        "price",
    }


@pytest.mark.parametrize("name", LEVERS)
def test_a_lever_has_words_and_a_studied_range(name):
    kind = LEVERS[name]
    assert isinstance(kind.studied, Studied)
    assert kind.studied.low <= kind.studied.high
    assert kind.studied.basis
    assert {kind.amount_key, *kind.effects} - {""} <= set(kind.model_fields)
    record = run(with_lever(name), **SMALL).run
    (words,) = record["in_words"].values()
    assert re.fullmatch(r"[^_{}]+\.", words["what"])
    assert words["what"] != "Nothing changes."
    lever = study_and_setup(scenarios=with_lever(name))[0].inputs.policies[0].levers[name]
    assert re.fullmatch(r"[^_{}]+", lever.title())
    assert all(sentence in words["what"] for sentence in lever.words(Setting(15)))
    assert "extrapolation" not in [note["code"] for note in record["note_records"]]


@pytest.mark.parametrize(
    "name", [name for name in LEVERS if with_lever(name) != with_lever(name, mild=False)]
)
def test_a_lever_beyond_its_studied_range_is_an_extrapolation(name):
    notes = run(with_lever(name, mild=False) | {"name": "far"}, **SMALL).run["note_records"]
    assert ("warning", ["far"]) in [
        (each["level"], each["scenarios"]) for each in notes if each["code"] == "extrapolation"
    ]


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        (
            {
                "minimum_price": {"rand_per_drink": {"all": 10, "off_trade_wine": 6}},
                "closing_time": {"at": "00:30"},
            },
            # A beer has 16.5 ml of alcohol, a box of wine 600, and a drink 15.
            ["12:30am", "R6 on wine in shops, R10 on the rest", "R11 for a 330", "R240 for a 5-litre"],
        ),
        (
            {"minimum_price": {"rand_per_drink": 9.5}, "start": 2019},
            ["R9.50.", "R10.45 for", "starts in 2019"],
        ),
        ({"excise": {"percent": 1000, "pass_through": 0}}, ["+1000%", "0% of that reaches prices"]),
        (
            {"closing_time": {"at": "23:00", "elasticity": 0.3}},
            ["11pm", "its own assumption", "(set to 0.3)"],
        ),
    ],
)
def test_a_policy_in_words(scenario, expected):
    (words,) = run(scenario, **SMALL | {"years": 2}).run["in_words"].values()
    assert [each for each in expected if each not in words["what"]] == []
