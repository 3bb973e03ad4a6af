"""What each lever does to people."""

import numpy as np
import pandas as pd
import pytest
from support import CONDITIONS, relative_change, row

from lastround.scenarios import InputError
from lastround.sim import run

HOURS_LOST = 54_663 / 578_776


def closing(name="closing", **settings):
    return {"name": name, "closing_time": {"at": "00:00", **settings}}


def quick(*scenarios, **settings):
    return run(list(scenarios), **{"method": "expected", "agents": 30_000, "years": 1} | settings)


@pytest.fixture(scope="module")
def people(tmp_path_factory):
    folder = tmp_path_factory.mktemp("people")
    run(["midnight", "mup-10"], agents=4000, method="expected", out=folder, people=True)
    return pd.read_parquet(folder / "people.parquet").set_index(["scenario", "person", "year"])


def test_midnight_cuts_onsite_drinks_by_the_elasticity_times_the_hours_lost():
    table = quick("midnight", agents=500_000).results
    assert relative_change(table, "onsite_drinks") == pytest.approx(-0.6 * HOURS_LOST, abs=0.0005)
    assert relative_change(table, "drinks") == pytest.approx(-0.020, abs=0.0005)


def test_people_lose_the_hours_of_their_own_venue(people):
    before, after = (people.loc[name].query("onsite_drinks > 0") for name in ("baseline", "midnight"))
    kept = (
        (after["onsite_drinks"] / before["onsite_drinks"])
        .groupby(before["venue"], observed=True)
        .agg(["min", "max"])
    )
    for venue, lost in {"closes at 4am": 4 / 17, "closes at 2am": 2 / 15, "closes at 1am": 1 / 14}.items():
        assert kept.loc[venue].to_numpy() == pytest.approx(1 - 0.6 * lost, rel=1e-5)
    early = [each.query("venue == 'closes by midnight'") for each in (before, after)]
    pd.testing.assert_frame_equal(*(each.drop(columns="is_baseline") for each in early), check_exact=True)


def test_only_homebrew_drinkers_switch_and_they_replace_30_percent(people):
    before, after = people.loc["baseline"], people.loc["mup-10"]
    switched = after["homebrew_drinks"] - before["homebrew_drinks"]
    fall = before["drinks"] - after["drinks"] + switched
    brews = before["homebrew_drinks"] > 0
    assert brews.any()
    assert (switched[~brews] == 0).all()
    assert switched[brews].to_numpy() == pytest.approx(0.3 * fall[brews].to_numpy(), abs=0.01)


def test_nobody_gives_up_homebrew_because_other_drink_is_cheaper():
    table = quick({"price_change": {"percent": -20}}).results
    assert relative_change(table, "drinks") > 0.02
    assert row(table, "homebrew_drinks")["change"] == 0


def test_risk_stops_rising_at_the_cap_on_the_dose(tmp_path):
    cheap = {"name": "cheap", "price_change": {"percent": -80}}
    run(cheap, agents=4000, years=1, method="expected", out=tmp_path, people=True)
    people = pd.read_parquet(tmp_path / "people.parquet").query("scenario == 'cheap' and drinks > 0")
    # 68 litres a year, at 15 ml and 12 g to a drink.
    grams_a_day, cap = people["drinks"] * 12 / 365, 68_000 / 15 * 12 / 365
    assert (grams_a_day > 1.2 * cap).any()
    assert np.log(people["tb_risk"]).to_numpy() == pytest.approx(
        0.0179695 * np.minimum(grams_a_day, cap), rel=0.005
    )


def test_people_respond_to_their_own_prices_at_constant_elasticity(people):
    before = people.loc["baseline"].query(
        "year == 2018 and wealth == 'Q4' and drinker == 'heavy' and homebrew_drinks == 0"
    )
    after = people.loc["mup-10"].loc[before.index]
    rise = after["rand_per_drink"] / before["rand_per_drink"]
    assert rise.max() > 1.5 > 1.05 > rise.min()
    assert after["rand_per_drink"].min() > 9.999
    assert (after["drinks"] / before["drinks"]).to_numpy() == pytest.approx(
        rise.to_numpy() ** -0.14, rel=1e-4
    )


def test_drinking_changes_over_life_and_hardly_anybody_shares_a_value(people):
    drinks = people.loc["baseline"]["drinks"].unstack()
    assert ((drinks[2018] > 0) & (drinks[2037] == 0)).any()
    assert ((drinks[2018] == 0) & (drinks[2037] > 0)).any()
    both = drinks[(drinks[2018] > 0) & (drinks[2037] > 0)]
    assert both[2018].corr(both[2037], method="spearman") > 0.7
    assert both[2018].nunique() >= len(both) - 1


def test_a_quitter_carries_a_former_drinkers_risk(people):
    lives = people.loc["baseline"]
    drinks = lives["drinks"].unstack()
    quitters = drinks.index[(drinks[2018] > 0) & (drinks[2037] == 0)]
    assert lives["liver_cirrhosis_risk"].unstack().loc[quitters, 2037].to_numpy() == pytest.approx(3.26)


def test_the_two_leaks_scale_the_effect():
    table = quick(
        closing(),
        closing("half", non_compliance=0.5),
        closing("moved", offsite_substitution=1),
        agents=200_000,
    ).results
    full = row(table, "onsite_drinks", scenario="closing")["change"]
    assert row(table, "onsite_drinks", scenario="half")["change"] == pytest.approx(full / 2, rel=0.04)
    assert row(table, "onsite_drinks", scenario="moved")["change"] == full
    assert relative_change(table, "drinks", scenario="moved") == pytest.approx(0, abs=1e-7)


def test_levers_combine_by_multiplying():
    rise = {"price_change": {"percent": 20}}
    table = quick(
        closing() | rise, set={"price.elasticity": -0.5, "assumptions.closing_time": "published"}
    ).results
    assert 1 + relative_change(table, "onsite_drinks") == pytest.approx(
        1.2**-0.5 * (1 - 0.6 * HOURS_LOST), rel=1e-5
    )


def test_published_prices_respond_in_a_straight_line_and_closing_brings_no_homebrew():
    table = quick("prices-up-10", "midnight", assumptions="published", set={"price.elasticity": -0.5}).results
    assert relative_change(table, "recorded_drinks", scenario="prices-up-10") == pytest.approx(
        -0.05, rel=1e-4
    )
    assert row(table, "homebrew_drinks", scenario="prices-up-10")["change"] > 0
    assert row(table, "homebrew_drinks", scenario="midnight")["change"] == 0


def test_excise_passes_through_with_vat():
    scenarios = [{"name": str(share), "excise": {"percent": 50, "pass_through": share}} for share in (0, 1)]
    table = quick(*scenarios, set={"price.elasticity": 0}).results
    excise = row(table, "excise", scenario="1")
    assert excise["change"] == pytest.approx(excise["baseline"] / 2, rel=1e-5)
    assert row(table, "spend", scenario="1")["change"] == pytest.approx(1.15 * excise["change"], rel=1e-4)
    assert row(table, "spend", scenario="0")["change"] == 0
    assert row(table, "retail_revenue", scenario="0")["change"] == pytest.approx(-excise["change"], rel=1e-4)


def test_a_policy_acts_only_from_its_start_to_its_end():
    results = quick(closing() | {"start": 2020, "end": 2022}, years=8)
    drinks = results.yearly.query("measure == 'drinks' and by == 'all'").set_index("year")
    relative = drinks["change"] / drinks["baseline"]
    assert (relative.loc[:2019] == 0).all()
    assert (relative.loc[2020:2022] < -0.015).all()
    assert relative.loc[2023:].between(0, 1e-4).all()
    assert row(results.results, "drinks")["change"] == drinks["change"][2020]


def test_an_end_does_not_take_back_advice_already_given():
    advice = {"start": 2019, "brief_intervention": {"reach": 0.2}}
    yearly = quick(advice | {"name": "ends", "end": 2019}, advice | {"name": "lasts"}, years=5).yearly
    ends, lasts = (yearly.query("scenario == @name")["change"].tolist() for name in ("ends", "lasts"))
    assert ends == lasts
    assert row(yearly, "drinks", scenario="ends", year=2018)["change"] == 0
    assert row(yearly, "drinks", scenario="ends", year=2022)["change"] < 0


def test_lagged_conditions_follow_their_lags():
    yearly = quick("mup-15", assumptions="published", years=20).yearly

    def by_year(condition):
        deaths = yearly.query("measure == 'deaths' and by == 'all' and condition == @condition")
        return (deaths["change"] / deaths["baseline"]).to_numpy()

    assert by_year("liver_cirrhosis")[1] / by_year("liver_cirrhosis")[0] == pytest.approx(34 / 21, rel=0.02)
    assert abs(by_year("breast_cancer")[:10]).max() < 0.001 < -by_year("breast_cancer")[11]


@pytest.mark.parametrize("assumptions", ["published", "individual"])
def test_a_harm_elasticity_replaces_the_route_through_drink(assumptions):
    direct = [
        closing(f"direct {each}", elasticity=each, harm_elasticity={"deaths": 1.5, "cases": 0.9})
        for each in (0.6, 1.0)
    ]
    table = quick(closing(), *direct, assumptions=assumptions, agents=200_000).results
    for name in ("direct 0.6", "direct 1.0"):
        assert relative_change(table, "deaths", "intentional_injury", scenario=name) == pytest.approx(
            -1.5 * HOURS_LOST, rel=0.02
        )
        assert relative_change(table, "new_cases", "intentional_injury", scenario=name) == pytest.approx(
            -0.9 * HOURS_LOST, rel=0.02
        )
    assert (
        row(table, "new_cases", "intentional_injury", scenario="direct 0.6")["change"]
        == row(table, "new_cases", "intentional_injury", scenario="direct 1.0")["change"]
    )
    assert (
        row(table, "new_cases", "tb", scenario="direct 0.6")["change"]
        == row(table, "new_cases", "tb", scenario="closing")["change"]
    )


def test_murders_fall_with_the_deaths_that_a_harm_elasticity_averts():
    table = quick("midnight-harm-elasticity", agents=100_000, set={"extras": "crime"}).results
    assert relative_change(table, "offences", "murder") == pytest.approx(-1.5 * HOURS_LOST, rel=0.03)
    assert relative_change(table, "offences", "common_assault") == pytest.approx(-0.9 * HOURS_LOST, rel=0.03)


def test_a_harm_elasticity_that_averts_more_than_alcohol_causes_says_so():
    direct = [closing(str(each), harm_elasticity={"deaths": each}) for each in (1.5, 5.4)]
    results = quick(*direct, "no-alcohol", agents=100_000)
    caused = -relative_change(results.results, "deaths", "intentional_injury", scenario="no-alcohol")
    (note,) = (each for each in results.run["notes"] if "more than the" in each)
    assert note.startswith("5.4: it averts 49% of deaths")
    assert f"more than the {caused:.0%}" in note


@pytest.mark.parametrize("method", ["expected", "cohort"])
def test_no_alcohol_gives_the_textbook_attributable_fractions(method, tmp_path):
    settings = {"assumptions": "published", "by": "sex,wealth", "agents": 100_000}
    quick("no-change", out=tmp_path, people=True, **settings)
    people = pd.read_parquet(tmp_path / "people.parquet").query(
        "is_baseline and sex == 'female' and wealth == 'Q5'"
    )
    table = quick("no-alcohol", **settings, method=method).results
    for name in CONDITIONS:
        excess = np.mean(people[f"{name}_risk"] - 1)
        fraction = -relative_change(table, "case_years", name, "female,Q5")
        assert fraction == pytest.approx(excess / (1 + excess), rel=1e-4 if method == "expected" else 0.02), (
            name
        )


def test_more_drinkers_share_the_same_sales():
    usual, changed = (quick("midnight", set=each).results for each in ({}, {"drinking.abstainer_share": 0.4}))
    assert row(changed, "adults", group="abstainer")["baseline"] / row(changed, "adults")[
        "baseline"
    ] == pytest.approx(0.4, abs=0.01)
    assert row(changed, "drinks")["baseline"] == pytest.approx(row(usual, "drinks")["baseline"], rel=0.03)


def test_every_gradient_can_be_flattened_at_once():
    table = quick("midnight", assumptions="published", set={"conditions.*.gradient": 1}).results
    share = row(table, "adults", group="Q5")["baseline"] / row(table, "adults")["baseline"]
    assert row(table, "case_years", "hiv", "Q5")["baseline"] / row(table, "case_years", "hiv")[
        "baseline"
    ] == pytest.approx(share, abs=0.02)


def test_never_having_drunk_has_no_start():
    with pytest.raises(InputError, match="as_if_never = false"):
        run({"start": 2019, "no_alcohol": {}})
