"""Policies in stages, closing times by night and a levy: each against plain policies, on seeded random cases."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from printed import between, digits, numbers, pages_of, percent, rand
from support import row

from lastround.scenarios import InputError
from lastround.sim import AlcoholModel, read_results, run, sweep

TODAY = {"region": "western-cape-2027", "method": "expected", "agents": 3000, "years": 5}
AMOUNTS = {
    "minimum_price": ("rand_per_drink", lambda random: round(random.uniform(8, 20), 2)),
    "price_change": ("percent", lambda random: {"wine": round(random.uniform(-20, 40))}),
    "excise": ("percent", lambda random: round(random.uniform(5, 90))),
    "discount_limit": ("max_percent", lambda random: round(random.uniform(0, 20))),
    "closing_time": ("at", lambda random: f"{random.choice([22, 23, 0, 1])}:30"),
    "outlet_density": ("percent", lambda random: round(random.uniform(-40, 20))),
    "offsite_hours": ("percent", lambda random: round(random.uniform(-40, 20))),
    "advertising": ("percent", lambda random: round(random.uniform(-40, 20))),
    "brief_intervention": ("reach", lambda random: round(random.uniform(0.1, 0.9), 2)),
}
NIGHTS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
UNEVEN_HOURS = "venue,days,opens,closes,percent\nbar,sun-thu,14:00,01:00,70\nbar,fri-sat,12:00,04:00,70\n"
UNEVEN_HOURS += "club,daily,00:00,24:00,30\n"


def by_year(results, measure, column="change"):
    rows = results.yearly.query("measure == @measure and condition == 'all' and by == 'all'")
    return rows.pivot(index="year", columns="scenario", values=column)


@pytest.mark.parametrize("lever", AMOUNTS)
def test_one_stage_is_the_plain_policy_and_each_of_two_acts_in_its_own_years(lever):
    key, draw = AMOUNTS[lever]
    random = np.random.default_rng(list(AMOUNTS).index(lever))
    first, second, year = draw(random), draw(random), int(random.integers(2028, 2030))
    results = run(
        {"name": "one", lever: {key: {year: first}}},
        {"name": "plain", "start": year, lever: {key: first}},
        {"name": "repeated", lever: {key: {year: first, 2030: first}}},
        {"name": "two", lever: {key: {year: first, 2030: second}}},
        {"name": "second", "start": 2030, lever: {key: second}},
        **TODAY,
    )
    own = {
        name: each.drop(columns="scenario").reset_index(drop=True)
        for name, each in results.yearly.groupby("scenario")
    }
    pd.testing.assert_frame_equal(own["one"], own["plain"], check_exact=True)
    pd.testing.assert_frame_equal(own["repeated"], own["plain"], check_exact=True)
    drinks = by_year(results, "drinks")
    assert drinks["two"].loc[:2029].tolist() == drinks["plain"].loc[:2029].tolist()
    # The few whom the first stage has spared go on drinking.
    spared = 1e-3 * by_year(results, "drinks", "baseline")["two"].max()
    assert drinks["two"].loc[2030:].tolist() == pytest.approx(
        drinks["second"].loc[2030:].tolist(), abs=spared / 2
    )


@pytest.mark.parametrize("method", ["sampled", "expected", "cohort"])
def test_another_levers_stage_restarts_neither_advice_nor_the_wearing_of_a_floor(method):
    plain = {"minimum_price": {"rand_per_drink": 12, "indexed": False}, "brief_intervention": {"reach": 0.5}}
    staged = plain | {"name": "staged", "advertising": {"percent": {2020: 0}}}
    results = run(plain | {"name": "plain"}, staged, method=method, agents=3000, years=5)
    for measure in ("drinks", "deaths"):
        assert by_year(results, measure)["staged"].tolist() == by_year(results, measure)["plain"].tolist()


def test_stages_reach_the_ledger_the_mesa_model_a_sweep_and_the_words():
    staged = {"name": "s", "minimum_price": {"rand_per_drink": {2027: 11, 2029: 15, 2040: 20}, "levy": 0.5}}
    parts = [
        {"name": "early", "end": 2028, "minimum_price": {"rand_per_drink": 11}},
        {"name": "late", "start": 2029, "minimum_price": {"rand_per_drink": 15}},
    ]
    results = run(staged, *parts, **TODAY)
    lost = results.worth.query("figure == 'surplus_lost'")["value"].tolist()
    assert lost[0] == pytest.approx(lost[1] + lost[2])
    said = results.run["in_words"]["s"]["what"]
    assert all(
        each in said for each in ("From 2027: a minimum price", "R11.", "From 2029", "R15.", "levy takes 50%")
    )
    assert [
        note["scenarios"] for note in results.run["note_records"] if note["code"] == "stage_after_run"
    ] == [["s"]]
    assert run(**results.run["settings"]).comparison.equals(results.comparison)
    model = AlcoholModel(staged, **TODAY)
    model.run_model()
    assert row(model.results(), "deaths")["change"] == pytest.approx(
        row(results.results, "deaths", scenario="s")["change"], rel=1e-4
    )
    size = {key: TODAY[key] for key in ("region", "agents", "years")}
    swept = sweep(staged, {"minimum_price.rand_per_drink.2029": (11, 15)}, steps=2, **size).table
    assert swept["deaths_averted"][1] == results.comparison["deaths_averted"][0] > swept["deaths_averted"][0]


@pytest.mark.parametrize("seed", range(4))
def test_the_same_time_on_every_night_is_the_plain_policy_and_nights_add_up(seed, tmp_path):
    random = np.random.default_rng(seed)
    (tmp_path / "hours.csv").write_text(UNEVEN_HOURS)
    values = {"closing_time.weekend_weight": random.uniform(1, 5)}
    values |= {"tables.venues": tmp_path / "hours.csv"} if seed % 2 else {}
    nights = random.permutation(NIGHTS).tolist()
    early, late = dict.fromkeys(nights[:3], "23:00"), dict.fromkeys(nights[3:], "00:30")
    times = {
        "plain": "23:00",
        "each": dict.fromkeys(nights, "23:00"),
        "early": early,
        "late": late,
        "both": early | late,
    }
    times["others"] = dict.fromkeys(late, "23:00")
    results = run(
        [{"name": name, "closing_time": {"at": at}} for name, at in times.items()], set=values, **TODAY
    )
    drinks, deaths = by_year(results, "onsite_drinks").loc[2027], by_year(results, "deaths")
    assert deaths["each"].tolist() == deaths["plain"].tolist()
    assert drinks["early"] + drinks["late"] == pytest.approx(drinks["both"], rel=1e-4)
    assert drinks["early"] + drinks["others"] == pytest.approx(drinks["plain"], rel=1e-4)


@pytest.mark.parametrize(
    "weekend", ["fri-sat", "Fri & Sat", "weekends", "Friday and Saturday nights", "fri, sat"]
)
def test_two_weekend_nights_of_weight_three_take_six_elevenths(weekend):
    results = run(
        "midnight", {"name": "w", "closing_time": {"at": {weekend: "midnight"}}}, **TODAY | {"years": 1}
    )
    drinks = by_year(results, "onsite_drinks").loc[2027]
    assert drinks["w"] / drinks["midnight"] == pytest.approx(6 / 11, rel=1e-4)
    assert (
        "by midnight on Friday and Saturday nights. Other nights keep" in results.run["in_words"]["w"]["what"]
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_levy_moves_only_money(seed):
    random = np.random.default_rng(seed)
    floor, share = {"rand_per_drink": [15, {"wine": 12, "off_trade": 9}][seed % 2]}, random.uniform(0.1, 1)
    others = [{}, {}, {"excise": {"percent": 30}}, {"price": {"matrix": "uk-base"}}][seed]
    policies = [
        others | {"name": str(each), "minimum_price": floor | {"levy": each}} for each in (0, share, 1)
    ]
    table = run(policies, **TODAY).results.pivot_table(
        "policy", ["measure", "condition", "group"], "scenario", sort=False
    )
    without, part, whole = (table[str(each)] for each in (0, share, 1))
    moved = ["excise", "retail_revenue"]
    assert part.drop(moved).equals(without.drop(moved))
    levied = (part - without)["excise", "all", "all"]
    assert 0 < levied == pytest.approx((without - part)["retail_revenue", "all", "all"])
    assert levied == pytest.approx(share * (whole - without)["excise", "all", "all"], rel=1e-4)


def test_a_whole_levy_leaves_sellers_nothing_of_the_rise_when_nobody_cuts_back():
    policy = {"minimum_price": {"rand_per_drink": 12, "levy": 1}}
    found = run(
        policy, set={"price.elasticity": 0}, method="expected", agents=50_000, years=1
    ).comparison.iloc[0]
    assert found["tax_change"] == pytest.approx(found["spend_change"], rel=1e-4)


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        ({"minimum_price": {"rand_per_drink": {2018: 11, "wine": 9}}}, "mixes years with other keys"),
        ({"minimum_price": {"rand_per_drink": {2018: -1, 2020: 9}}}, "rand_per_drink.*not possible"),
        ({"end": 2019, "excise": {"percent": {2018: 5, 2020: 9}}}, "before the stage of 2020"),
        ({"excise": {"percent": {2090: 5}}}, "start: 2090 is outside"),
        ({"closing_time": {"at": {"sun-fri": "23:00", "fri-sat": "01:00"}}}, "each night at most once"),
        ({"closing_time": {"at": {"someday": "23:00"}}}, "'someday' is unclear"),
        ({"closing_time": {"at": {"fri": "11:00"}}}, "is in the daytime"),
        ({"minimum_price": {"rand_per_drink": 11, "levy": 50}}, "levy"),
    ],
)
def test_what_cannot_be_meant_is_refused(policy, message):
    with pytest.raises(InputError, match=message):
        run(policy, agents=10, years=3)


def test_a_floor_that_is_not_indexed_wears_from_its_first_year_whatever_its_later_figures():
    worn = {"name": "worn", "minimum_price": {"rand_per_drink": {2027: 15, 2030: 14}, "indexed": False}}
    same = {"name": "same", "start": 2030, "minimum_price": {"rand_per_drink": 14 / 1.034**3}}
    drinks = by_year(run(worn, same, **TODAY), "drinks").loc[2030]
    assert drinks["worn"] == pytest.approx(drinks["same"], rel=0.02)
    with pytest.raises(InputError, match=r"in parts. Vary one, such as minimum_price.rand_per_drink.2030"):
        sweep(worn, {"minimum_price.rand_per_drink": (10, 20)}, region="western-cape-2027")


def test_the_brief_of_a_small_place_gives_its_few_deaths_and_the_money_at_the_last_stage(cli):
    Path("phased.toml").write_text("minimum_price.rand_per_drink = { 2027 = 6, 2029 = 12 }")
    assert cli(*["brief", "phased.toml", "--place", "Laingsburg", "--draws", "2", "--years", "8"]).status == 0
    first, results = pages_of("results/brief.pdf")[0], read_results("results")
    a_year = results.comparison["deaths_averted_a_year"].item()
    assert numbers(between(first, "averts about", "deaths")) == [digits(a_year, 2)]
    assert a_year < 0.5
    drinks, spend, vat, excise = (
        by_year(results, each)["phased"][2029] for each in ("drinks", "spend", "vat", "excise")
    )
    fall = percent(-100 * drinks / by_year(results, "drinks", "baseline")["phased"][2029])
    assert numbers(between(first, "At its last stage", "This place")) == [
        2029,
        fall,
        rand(spend),
        rand(vat + excise),
    ]
    assert "for 2027, before the later stages" in first
    gains = results.gains.query("by == 'all'").set_index("statistic")["value"]
    assert 12 * gains["mean_monthly_bill"] * gains["drinkers"] == pytest.approx(spend)
