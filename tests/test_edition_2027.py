"""The 2027 edition: its people and rand, floors that are not indexed, and who pays against income."""

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from scipy.special import ndtri
from support import relative_change, row, study_and_setup

from lastround.scenarios import InputError
from lastround.scenarios.parameters import value_at
from lastround.sim import run

TODAY = {"region": "western-cape-2027", "method": "expected", "agents": 100_000, "years": 1}
POOREST_INCOME_2023 = 15_200


def floor(rand, **more):
    return {"name": f"R{rand} {more}", "minimum_price": {"rand_per_drink": rand, **more}}


def test_it_has_2027s_people_and_duties_and_both_extras():
    study, setup = study_and_setup(**TODAY)
    assert study.inputs.tables.people.sum() == pytest.approx(7.86e6, rel=0.01)
    assert setup.region.nights
    assert len(setup.conditions) == 26
    assert setup.market.statutory_duty[0] == pytest.approx(150 * 0.015)
    assert setup.conditions["tb"].rand_per_case == pytest.approx(4634 * 1.422)
    assert setup.region.basket.market_bands["off_trade_wine"][0] == pytest.approx((3.75 * 1.422, 49))
    plain = study_and_setup(**TODAY, set={"extras": "-nights,qalys", "prices_paid.lowest": 4})[1].region
    assert (plain.nights, len(plain.conditions), plain.prices_paid.lowest) == (None, 26, 4)


def test_a_floor_of_the_same_worth_changes_drinking_as_it_does_in_2018():
    alike = {"price.elasticity": -0.3, "nights.illicit.switching": 0}
    then = run(
        floor(10), method="expected", agents=100_000, years=1, set=alike | {"extras": "nights"}
    ).results
    now = run([floor(14.22), floor(10)], **TODAY, set=alike).results
    same_worth, same_figure = (now[now["scenario"] == floor(rand)["name"]] for rand in (14.22, 10))
    assert relative_change(same_worth, "drinks") == pytest.approx(relative_change(then, "drinks"), rel=0.03)
    assert relative_change(same_figure, "drinks") > relative_change(then, "drinks") / 2


def test_inflation_wears_away_a_floor_that_is_not_indexed():
    late = {"start": 2028, "end": 2031}
    scenarios = [floor(16, indexed=False) | late, floor(16) | late, floor(16 / 1.1**3)]
    results = run(scenarios, **TODAY | {"years": 6, "agents": 20_000}, set={"money.inflation": 0.1})
    drinks = results.yearly.query("measure == 'drinks' and by == 'all'").pivot(
        index="year", columns="scenario", values="change"
    )
    worn, indexed, lower = (drinks[each["name"]] for each in scenarios)
    assert worn[2027] == 0
    assert worn[2028] == indexed[2028]
    assert worn[2031] == pytest.approx(lower[2031], rel=0.01)
    assert worn[2032] > 0  # Only survivors are left of it.
    assert "75% of its worth by 2031" in " ".join(results.run["notes"])


def test_the_rich_pay_more_rand_and_the_poor_more_of_their_income():
    results = run(["mup-15", "treasury-duties"], **TODAY)
    equity = results.equity.query("scenario == 'mup-15'").set_index(["measure", "statistic", "group"])[
        "value"
    ]
    paid, today = equity["extra_spend"], equity["spend_today"]
    assert paid["count", "Q5"] > paid["count", "Q1"]
    assert paid["percent_of_income", "Q1"] > 5 * paid["percent_of_income", "Q5"]
    income = (
        study_and_setup(**TODAY)[0].inputs.tables.people.sum() * 0.08 * POOREST_INCOME_2023 * 142.2 / 127.7
    )
    spent = row(results.results, "spend", group="Q1", scenario="mup-15")
    for shares, amount in ((paid, spent["change"]), (today, spent["baseline"])):
        assert shares["percent_of_income", "Q1"] == pytest.approx(100 * amount / income, rel=0.01)
    assert 0.1 < relative_change(results.results, "excise", scenario="treasury-duties") < 0.3


@pytest.mark.parametrize("correlation", [0, 0.5, 0.85])
def test_incomes_are_those_of_fifths_of_wealth(correlation):
    wealth, rest = np.random.default_rng(1).normal(size=(2, 2_000_000))
    log_income = 1.23 * (correlation * wealth + np.sqrt(1 - correlation**2) * rest) - 1.23**2 / 2
    simulated = (68_800 * np.exp(log_income))[np.argsort(wealth)].reshape(5, -1).mean(axis=1)
    values = {"income.wealth_correlation": correlation}
    income = study_and_setup(**TODAY, set=values)[1].region.income
    assert income.by_wealth == pytest.approx(simulated * 142.2 / 127.7, rel=0.01)


def test_a_program_that_sets_each_fifths_income_still_can():
    results = run("mup-15", **TODAY, set={"income.per_person": [10_000] * 5})
    paid = results.equity.query("measure == 'extra_spend' and group == 'Q3'").set_index("statistic")["value"]
    assert paid["percent_of_income"] == pytest.approx(
        100 * paid["per_adult"] / (10_000 * 7.86 / 6.027), rel=0.01
    )


def test_duty_on_a_litre_is_the_laws_however_much_is_drunk():
    def duty_a_drink(**values):
        table = run("no-change", **TODAY, set={"extras": "-nights"} | values).results
        return row(table, "excise")["baseline"] / row(table, "recorded_drinks")["baseline"]

    only_beer = {"basket.duty_per_litre_of_alcohol.spirits": 150, "basket.duty_per_litre.wine": 150 * 0.12}
    # A drink is 15 ml of alcohol, and a fifth of what is sold is not drunk.
    assert duty_a_drink(**only_beer) == pytest.approx(150 * 0.015 / 0.8, rel=0.01)
    assert duty_a_drink(**only_beer, **{"alignment.drinkers_percent": [30, 15]}) == pytest.approx(
        150 * 0.015 / 0.8, rel=0.01
    )


def test_a_closing_time_takes_drinks_at_bar_prices():
    def lost_and_mean(bar_prices):
        values = {"closing_time.offsite_substitution": 0, "homebrew.switching": 0, "extras": "-nights"}
        table = run("midnight", **TODAY, set=values | {"basket.bar_prices": bar_prices}).results
        return (
            row(table, "spend")[["change", "baseline"]]
            / row(table, "recorded_drinks")[["change", "baseline"]]
        )

    region = study_and_setup(**TODAY)[1].region
    on, times = region.drinking.onsite_share, region.basket.on_trade_price_ratio
    at_bars, at_mean = lost_and_mean(True), lost_and_mean(False)
    assert at_bars["baseline"] == pytest.approx(at_mean["baseline"], rel=0.003)
    assert at_bars["change"] / at_mean["change"] == pytest.approx(times / (on * times + 1 - on), rel=0.01)


def test_each_value_is_at_the_centre_of_its_draws():
    inputs = study_and_setup(**TODAY)[0].inputs
    scores = ndtri((np.arange(400) + 0.5) / 400)
    off_centre = []
    for key, distribution in inputs.uncertain.distributions.items():
        if isinstance(value := value_at(inputs.values, key), float | int) and value:
            drawn = np.array([distribution.at(value, score) for score in scores])
            distance = min(abs(drawn.mean() - value), abs(np.median(drawn) - value))
            off_centre += [key] * bool(distance > 0.15 * drawn.std())
    assert off_centre == []


def test_every_output_says_what_is_held_at_2018(cli):
    small = ["midnight", "--region", "western-cape-2027", "--agents", 2000, "--years", 2]
    printed = cli("run", *small, "--people", "--charts", "svg").out
    texts = [
        printed,
        " ".join(cli("story", *small).out.split()),
        pq.read_schema("results/people.parquet").metadata[b"held"].decode(),
    ]
    for name in ("report.html", "run.json", "units.csv", "charts/chart-income.svg"):
        with open(f"results/{name}", encoding="utf-8") as file:
            texts.append(file.read())
    assert ["held at 2018" in text for text in texts] == [True] * 7
    assert "not costed" in texts[3]
    assert "--region 2027" in " ".join(run("midnight", agents=10, years=1).run["notes"])


def test_a_copy_stands_alone_and_a_region_based_on_it_can_move_its_rand(cli, tmp_path):
    assert cli("copy-region", "western-cape-2027", "copy").status == 0
    shipped, copy = (
        run("mup-15", **TODAY | {"region": each, "agents": 3000}).results
        for each in (TODAY["region"], "copy")
    )
    pd.testing.assert_frame_equal(shipped, copy, check_exact=True)
    (tmp_path / "region.toml").write_text(
        'based_on = "western-cape-2027"\nprice_year = 2018\nnights.until_cleared = 1'
    )
    earlier = run("no-change", **TODAY | {"region": tmp_path, "agents": 3000}).results
    for measure in ("spend", "excise", "crime_cost"):
        assert row(earlier, measure)["baseline"] == pytest.approx(
            row(shipped, measure)["baseline"] / 1.422, rel=1e-4
        )
    assert study_and_setup(region=tmp_path)[1].region.nights.until_cleared == 1
    (tmp_path / "region.toml").write_text('based_on = "western-cape-2027"\nprice_year = 2027')
    with pytest.raises(InputError, match="price_index: it has no 2027"):
        run(region=tmp_path)
