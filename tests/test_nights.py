"""The nights extra: occasions, other people's drinking, unlicensed venues and illicit drink."""

from dataclasses import replace

import numpy as np
import pandas as pd
import plain_nights
import pytest
from support import CONDITIONS, ROOT, finished, relative_change, row, study_and_setup

from lastround.agents import Drinker
from lastround.calibration.drinking.annualise import annualise
from lastround.calibration.drinking.stand_in import stand_in_survey
from lastround.calibration.exposure import make_exposure
from lastround.calibration.profiles import make_profiles, with_occasion_size
from lastround.calibration.surveys.answers import DAYS
from lastround.scenarios import InputError
from lastround.sim import AlcoholModel, run
from lastround.sim.engine.lives import begin_lives
from lastround.sim.engine.sample import Sample
from lastround.sim.jobs.tasks import do_part

NIGHTS = {"extras": "nights"}
VIA_OWN, VIA_OTHERS = "deaths_via_own_drinking", "deaths_via_others_drinking"
SHEBEENS = "closing_time.unlicensed_non_compliance"


def expected(scenario, changes=None, **settings):
    settings = {"agents": 40_000, "years": 1} | settings
    return run(scenario, method="expected", set=NIGHTS | (changes or {}), **settings).results


@pytest.mark.parametrize(
    ("injury", "published"),
    [
        ("traffic", [1.7, 3.1, 4.3, 7.1, 12.3]),
        ("violence", [3.3, 7.9, 11.7, 18.6, 26.8]),
        ("falls", [1.7, 3.3, 5.2, 10.1, 17.1]),
        ("other", [2.2, 3.7, 4.7, 5.8, 6.1]),
    ],
)
def test_the_odds_ratios_are_cherpitels(injury, published):
    nights = study_and_setup(set=NIGHTS)[1].region.nights
    odds = nights.injuries[injury].odds_ratios(12.0 * np.array([0, 1, 3, 5, 10, 20]))
    assert odds == pytest.approx([1, *published], abs=0.05)


def test_risks_and_events_are_those_of_plain_python():
    common = {f"conditions.{name}.deaths": 20_000 for name in plain_nights.LOG_ODDS}
    settings = {"scenarios": plain_nights.POLICY, "agents": 700, "set": NIGHTS | common}
    _, setup = study_and_setup(**settings)
    lives = begin_lives(Sample.of(setup, 2018), [0, 1], keep_events=True)
    risks = [list(plain_nights.risks(lives, arm)) for arm in (0, 1)]
    for arm, year, name in [(0, 0, "road_injury"), (1, 5, "road_injury"), (1, 5, "intentional_injury")]:
        engines = lives.in_year(lives.state.risks[arm], year)[CONDITIONS.index(name)]
        assert engines == pytest.approx([person[year][name][0] for person in risks[arm]], rel=2e-4)
    results = run(**settings).results
    plain = {
        "baseline": plain_nights.totals(lives, risks[0], risks[0]),
        "policy": plain_nights.totals(lives, *risks),
    }
    assert plain["baseline"] != plain["policy"]
    for arm, counts in plain.items():
        for label in [
            (measure, name) for measure in ("deaths", "new_cases") for name in plain_nights.LOG_ODDS
        ]:
            assert row(results, *label)[arm] / setup.people_per_agent == pytest.approx(counts[label]), label


@pytest.mark.parametrize("region", ["western-cape", "south-africa"])
def test_todays_deaths_drinks_spending_and_excise_stay_as_they_are(region):
    settings = {"region": region, "agents": 300_000, "years": 1}
    plain, nights = run("no-change", method="expected", **settings).results, expected("no-change", **settings)
    for label in [
        ("deaths", "intentional_injury"),
        ("deaths", "road_injury"),
        ("drinks",),
        ("spend",),
        ("excise",),
    ]:
        assert row(nights, *label)["baseline"] == pytest.approx(row(plain, *label)["baseline"], rel=0.005)
    today = nights.query("by == 'all' and condition == 'all'").set_index("measure")["baseline"]
    illicit = today["illicit_drinks"] / today["recorded_drinks"]
    legal_price = (today["spend"] - today["illicit_spend"]) / (
        today["recorded_drinks"] - today["illicit_drinks"]
    )
    gap = 1 - today["illicit_spend"] / today["illicit_drinks"] / legal_price
    assert (illicit, gap) == pytest.approx((0.15, 0.43), abs=0.003)
    assert today["vat"] == pytest.approx((today["spend"] - today["illicit_spend"]) * 15 / 115)


@pytest.mark.parametrize("method", ["sampled", "expected"])
def test_no_change_is_exactly_zero_and_neither_workers_nor_other_scenarios_matter(method):
    settings = {"method": method, "agents": 20_000, "years": 6, "set": NIGHTS}
    both = run(["no-change", "midnight", "mup-10"], workers=2, **settings).yearly
    assert not both.query("scenario == 'no-change'")["change"].any()
    alone = run("midnight", workers=1, **settings).yearly
    pd.testing.assert_frame_equal(
        both.query("scenario == 'midnight'").reset_index(drop=True), alone, check_exact=True
    )


def test_sampled_agrees_with_expected():
    settings = {"scenarios": [plain_nights.POLICY, "mup-15"], "agents": 600_000, "set": NIGHTS}
    sampled, smooth = (run(**settings, method=method).results for method in ("sampled", "expected"))
    chosen = sampled["measure"].isin(["deaths", "new_cases", VIA_OWN, VIA_OTHERS]) & (
        sampled["by"] == "drinker"
    )
    chosen &= sampled["condition"].isin(["all", *plain_nights.LOG_ODDS]) & (sampled["change"].abs() > 100)
    scores = ((sampled["change"] - smooth["change"]) / sampled["se"])[chosen]
    assert len(scores) > 30
    assert abs(scores).max() < 4


def test_a_closing_time_shortens_occasions_and_a_price_also_makes_them_fewer():
    closing = expected("midnight", {"homebrew.switching": 0})
    assert relative_change(closing, "occasions") == pytest.approx(0, abs=1e-6)
    assert relative_change(closing, "drunken_hours") < relative_change(closing, "drinks") < 0
    fewer, smaller = (expected("prices-up-10", {"nights.change_in_size": share}) for share in (0, 1))
    assert relative_change(fewer, "drunken_hours") == pytest.approx(relative_change(fewer, "drinks"), rel=0.1)
    assert relative_change(smaller, "occasions") == pytest.approx(0, abs=1e-6)
    assert relative_change(fewer, "occasions") < -0.01


def test_drinking_on_at_home_for_the_same_night_averts_no_injury():
    moved = expected("midnight", {"closing_time.offsite_substitution": 1})
    assert relative_change(moved, "onsite_drinks") < -0.03
    assert relative_change(moved, "deaths", "intentional_injury") == pytest.approx(0, abs=1e-6)


def test_a_diary_gives_the_number_and_size_of_occasions():
    region = study_and_setup(set=NIGHTS | {"drinking.jitter": 0})[1].region
    week = dict(zip(DAYS, [0, 2, 0, 0, 10, 6, 0], strict=True))
    answers = stand_in_survey().answers.assign(**week, homebrew_drinks=0.0, frequency=2)
    records = annualise(answers, region.drinking)

    def occasions(records):
        exposure = make_exposure(make_profiles(records, region.drinking, None, True))
        return np.array(replace(exposure, usual=with_occasion_size(exposure.usual, 0.7)).occasions).T

    assert np.allclose(occasions(records), [3, 6])
    assert np.allclose(occasions(replace(records, size_over_peak=records.weight * np.nan)), [18 / 7, 7])


def test_abstainers_gain_through_others_and_the_split_is_what_others_add():
    both, alone = expected("midnight"), expected("midnight", {"nights.injuries.*.others_share": 0})
    assert row(alone, "deaths", group="abstainer")["change"] == row(alone, VIA_OTHERS)["change"] == 0
    gain = row(both, "deaths", group="abstainer")["change"]
    assert gain < 0
    assert row(both, VIA_OTHERS, group="abstainer")["change"] == pytest.approx(gain, rel=0.01)
    assert row(both, VIA_OWN)["change"] == pytest.approx(row(alone, "deaths")["change"], rel=0.005)
    assert row(both, VIA_OWN)["change"] + row(both, VIA_OTHERS)["change"] == pytest.approx(
        row(both, "deaths")["change"]
    )


def test_with_no_alcohol_abstainers_lose_just_the_share_that_others_cause():
    results = expected("no-alcohol", by="sex,drinker")
    falls = [relative_change(results, "deaths", name, "male,abstainer") for name in plain_nights.LOG_ODDS]
    assert falls == pytest.approx([-0.196 * 0.72, -0.2], rel=0.005)


def test_the_mean_field_follows_the_peoples_own_drunken_hours_and_the_policys_years():
    late = {"name": "late", "start": 2019, "end": 2019, "closing_time": {"at": "00:00"}}
    hours = study_and_setup(scenarios=[late, "mup-10"], years=3, set=NIGHTS)[1].drunken_hours
    assert [(hours[1, year] != hours[0, year]).any() for year in range(3)] == [False, True, False]
    for scenario, change in (("midnight", hours[1, 1]), ("mup-10", hours[2, 0])):
        table = expected(scenario, agents=2_000_000, by="sex,wealth").query(
            "measure == 'drunken_hours' and by == 'sex,wealth'"
        )
        assert (change / hours[0, 0] - 1).ravel() == pytest.approx(
            (table["change"] / table["baseline"]).to_numpy(), rel=0.06
        )


def test_if_shebeens_ignore_a_closing_time_the_poor_lose_most_of_their_gain():
    obey, ignore = (expected("midnight", {SHEBEENS: share}, agents=200_000) for share in (0, 1))
    kept = [
        row(ignore, "drinks", group=each)["change"] / row(obey, "drinks", group=each)["change"]
        for each in ("Q1", "Q5")
    ]
    assert kept == pytest.approx([0.3, 0.9], abs=0.04)
    assert not expected("midnight", {SHEBEENS: 0, "closing_time.non_compliance": 1})["change"].any()


@pytest.mark.parametrize("scenario", ["mup-10", "excise-by-beverage"])
def test_illicit_drink_escapes_a_floor_and_duty(scenario):
    legal, usual, switching = (
        run(scenario, method="expected", agents=40_000, years=1, set=NIGHTS | each)
        for each in ({"nights.illicit.share": 0}, {}, {"nights.illicit.switching": 1})
    )
    for measure in ("illicit_drinks", "illicit_spend"):
        assert relative_change(usual.results, measure) == pytest.approx(0, abs=1e-6)
    assert relative_change(legal.results, "drinks") < relative_change(usual.results, "drinks") < 0
    assert relative_change(switching.results, "drinks") == pytest.approx(0, abs=1e-6)
    assert relative_change(switching.results, "illicit_drinks") > 0.05
    if usual.products is not None:
        by_product = usual.products.groupby("measure")["change"].sum()
        assert by_product.to_dict() == pytest.approx(
            {name: row(usual.results, name)["change"] for name in by_product.index}
        )


def test_every_input_changes_the_results_and_is_drawn():
    def totals(changes):
        settings = {"method": "expected", "agents": 400, "years": 1, "set": NIGHTS | changes}
        study, setup = study_and_setup(scenarios=["midnight", "mup-10"], **settings)
        return study.inputs, do_part(study, setup, 0, 0, 1, 1).policy

    inputs, usual = totals({})
    keys = [
        key
        for key in inputs.provenance
        if key.startswith(("nights.", SHEBEENS)) and not inputs.region.ignores(key)
    ]
    # A curve's formula and its limit are drawn through its scale.
    numbers = [key for key in keys if not key.endswith(("log_odds", "level_past_grams"))]
    assert set(numbers) <= set(inputs.uncertain.distributions)
    assert not any(key.startswith("conditions.road_injury.risk") for key in inputs.uncertain.distributions)
    assert [key for key in numbers if np.array_equal(totals({key: 0.33})[1], usual)] == []
    for score in (-6, 6):
        assert (
            inputs.checked(inputs.values_at(dict.fromkeys(numbers, score)))[0].nights != inputs.region.nights
        )


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        (
            {"scenarios": "midnight-harm-elasticity", "set": NIGHTS},
            "harm_elasticity.*nights.*intentional_injury",
        ),
        ({"method": "cohort", "set": NIGHTS}, "nights.*cohort"),
        ({"set": {SHEBEENS: 1}}, "unlicensed_non_compliance.*extras=nights"),
        ({"set": {"nights.until_cleared": 1}}, "until_cleared.*extras=nights"),
        ({"set": NIGHTS | {"conditions.road_injury.lag_years": 3}}, "road_injury.*no lag"),
        ({"set": NIGHTS | {"nights.injuries.*.conditions": ["tb"]}}, "tb is listed twice"),
        ({"set": NIGHTS | {"nights.injuries.traffic.conditions": ["road_injry"]}}, "road_injry.*road_injury"),
        ({"set": NIGHTS | {"nights.injuries.traffic.log_odds": "ln(x)"}}, "traffic.*undefined"),
        ({"set": NIGHTS | {"nights.injuries.traffic.log_odds": "x.real"}}, "log_odds.*cannot have"),
        ({"set": NIGHTS | {"nights.injuries.traffic.log_odds": "2 y"}}, "log_odds.*not a formula"),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(settings, named):
    with pytest.raises(InputError, match=named):
        run(agents=100, **settings)


def test_a_region_of_version_1_can_have_nights():
    assert row(expected("midnight", region=ROOT / "tests/format_1/region"), VIA_OTHERS)["change"] < 0


def stepped(**settings):
    return finished(
        AlcoholModel(**{"agents": 3000, "years": 3, "method": "expected", "set": NIGHTS} | settings)
    )


def test_the_mesa_model_gives_the_runs_answer():
    by_steps, whole = stepped().results(), expected("midnight", agents=3000, years=3)
    # The run packs its people into lanes, so the two add up in another order, in single precision.
    np.testing.assert_allclose(by_steps["policy"], whole["policy"], rtol=np.finfo(np.float32).eps)


def test_a_users_own_rule_moves_occasions_and_other_peoples_risk():
    class Halver(Drinker):
        def respond(self, usual, proposed):
            return usual / 2

    own = stepped(scenario="no-change", drinker=Halver, set=NIGHTS | {"drinking.onsite_share": 1})
    assert own.drinker(own.people()["person"].max()).policy.occasions_per_week is not None
    halved = {"name": "half", "brief_intervention": {"reach": 1, "reduction": 0.5, "fade_years": 10_000}}
    lever = expected(halved, {"drinking.onsite_share": 1}, agents=3000, years=3)
    for measure in ("occasions", "drunken_hours"):
        assert row(own.results(), measure, group="heavy")["change"] == pytest.approx(
            row(lever, measure, group="heavy")["change"], rel=1e-4
        )
    spared = [row(each, VIA_OTHERS, group="abstainer")["change"] for each in (own.results(), lever)]
    assert 1 < spared[0] / spared[1] < 1.15  # Heavy drinkers have nearly all the drunken hours.


@pytest.mark.parametrize("scenario", [plain_nights.POLICY | {"start": 2018}, "mup-10"])
def test_a_rule_that_undoes_the_policy_changes_no_injury(scenario):
    class Stubborn(Drinker):
        def respond(self, usual, proposed):
            return usual

    results = stepped(scenario=scenario, drinker=Stubborn).results()
    for label in [
        ("deaths", "intentional_injury"),
        ("deaths", "road_injury"),
        ("occasions",),
        ("drunken_hours",),
    ]:
        assert relative_change(results, *label) == pytest.approx(0, abs=1e-6)


def test_notes_give_the_range_of_what_is_drawn_and_say_when_a_price_gap_is_out_of_reach():
    notes = " ".join(
        run("mup-10", agents=100, years=1, draws=2, set=NIGHTS | {"nights.illicit.price_gap": 0.8}).run[
            "notes"
        ]
    )
    assert "from 0% to 50% of the legal drinks" in notes
    assert "price_gap is cut" in notes
    assert "one side of their usual value: gradients.alternative_weight, nights.until_cleared" in notes


def test_people_and_stories_show_occasions(cli):
    run("midnight", agents=300, years=2, set=NIGHTS, out="out", people=True)
    people = pd.read_parquet("out/people.parquet")
    elsewhere = (people["occasions"] - people["nights_out"]) * people["drinks_per_other_occasion"]
    assert np.allclose(
        people["nights_out"] * people["drinks_per_night_out"] + elsewhere, people["drinks"], rtol=1e-4
    )
    assert 0.2 < people["unlicensed"].mean() < 0.45
    small = ["story", "mup-15", "--set", "extras=nights", "--agents", 100_000, "--where"]
    assert "nights out," in " ".join(cli(*small, "drinker=heavy").out.split())
    assert "comes from other people's" in " ".join(cli(*small, "drinker=abstainer,age=45-54").out.split())
