"""The ledger, the chance of being best, the value of information, and each replication's totals."""

import numpy as np
import pandas as pd
import pytest
from support import ROOT

from lastround.sim import read_results, run
from lastround.sim.outcomes.ledger import surplus_lost
from lastround.sim.outcomes.tables.information import information_table
from lastround.sim.outcomes.tables.worth import chance_of_being_best
from lastround.ui import charts

SMALL = {"method": "expected", "agents": 5000, "years": 6}


def figures(results, column="value"):
    return results.worth.pivot(index="scenario", columns="figure", values=column)


def yearly(results, measure, column="change"):
    rows = results.yearly.query("measure == @measure and condition == 'all' and by == 'all'")
    return rows.pivot(index="scenario", columns="year", values=column)


def test_consumer_surplus():
    bought = np.array([1.2**-0.4, 1 / 1.2, 1])
    assert 1000 * surplus_lost(np.full(3, 1.2), bought) == pytest.approx(
        [192.67, 1000 * np.log(1.2), 200], abs=0.005
    )
    assert 1000 * surplus_lost(np.array(1.2), np.array(0.92), is_linear=True) == pytest.approx(192)


def test_a_rise_in_every_price_costs_drinkers_the_area_under_their_demand_while_it_lasts():
    policy = {"name": "dear", "start": 2019, "end": 2021, "price_change": {"percent": 20}}
    results = run(policy, set={"price.elasticity": -0.4, "homebrew.switching": 0}, **SMALL)
    spent = sum(
        yearly(results, "spend", "baseline")[year].item() / 1.05 ** (year - 2017)
        for year in (2019, 2020, 2021)
    )
    found = figures(results).loc["dear"]
    assert [found["surplus_lost"], found["enjoyment_lost"]] == pytest.approx(
        [0.19267 * spent, (0.19267 - 0.18593) * spent], rel=0.002
    )


@pytest.mark.parametrize("settings", [{}, {"draws": 6, "replications": 2}, {"method": "cohort"}])
def test_the_ledger_balances_and_follows_from_the_yearly_rows(settings):
    costly = {
        "name": "late",
        "start": 2020,
        "end": 2021,
        "cost_a_year": 4e8,
        "minimum_price": {"rand_per_drink": 10},
    }
    values = {"discounting.costs": 0.1, "worth.rand_per_daly": 1000, "worth.rand_per_life": 2e6}
    results = run("midnight", costly, "no-change", set=values, **SMALL | settings)
    found, discount = figures(results), 1.1 ** -np.arange(1, 7)
    np.testing.assert_allclose(found["drinkers_pay"], found["sellers_gain"] + found["treasury_gain"])
    np.testing.assert_allclose(found["drinkers_pay"], yearly(results, "spend") @ discount)
    assert not found.loc["no-change"].filter(regex="^(?!probability)").fillna(0).any()
    assert found.loc["midnight", ["net_benefit", "cost_per_daly"]].isna().all()
    dalys, deaths = (-yearly(results, each).loc["late"] @ discount for each in ("dalys", "deaths"))
    saved, years, late = (
        -yearly(results, "hospital_cost").loc["late"].sum(),
        1.1**-3 + 1.1**-4,
        found.loc["late"],
    )
    expected = {
        "enforcement_cost": 4e8 * years,
        "break_even_health_budget": (saved + 1000 * dalys) / years,
        "net_benefit_health_budget": saved + 1000 * dalys - 4e8 * years,
        "net_benefit": saved + 2e6 * deaths - late["enjoyment_lost"] - 4e8 * years,
        "cost_per_daly": (4e8 * years - saved) / dalys,
    }
    assert late[[*expected]].to_dict() == pytest.approx(expected)
    assert late["net_benefit"] == pytest.approx((late["break_even_society"] - 4e8) * years)
    if results.draws is None:
        assert results.worth["low"].isna().all()
        return
    saved_in_draws = -results.draws.query("scenario == 'late'")["hospital_cost_change"]
    ends = [figures(results, each).loc["late", "hospital_savings"] for each in ("low", "high")]
    assert ends == pytest.approx(saved_in_draws.quantile([0.025, 0.975]).tolist(), rel=1e-5)


def test_a_region_of_an_earlier_version_gets_the_values_of_health():
    stored = ROOT / "tests/format_1/region"
    found = figures(run("midnight", region=stored, **SMALL)).iloc[0]
    assert found["health_value"] / found["dalys_averted"] == pytest.approx(38_500 / 0.854, rel=1e-3)


def test_options_that_tie_share_the_draw():
    assert chance_of_being_best(np.array([[1, 2, 2], [3, 1, 0]])).tolist() == [0.5, 0.25, 0.25]


def test_the_value_of_information_on_two_normal_inputs():
    first, second, idle, other = np.random.default_rng(1).standard_normal((4, 200_000))
    inputs = {"p1": 1 + first, "p2": 2 * second, "idle": idle, "follows p2": 0.8 * second + 0.6 * other}
    found = information_table(inputs, (inputs["p1"] - inputs["p2"])[:, None]).set_index("input").iloc[:, 0]
    expected = {"all": 0.47981, "p2": 0.39559, "p1": 0.08332, "idle": 0, "follows p2": 0}
    assert found.to_dict() == pytest.approx(expected, abs=0.005)


def test_between_close_policies_only_inputs_that_act_are_worth_knowing(tmp_path):
    floor = {"name": "floor", "minimum_price": {"rand_per_drink": 8.5}}
    results = run(
        "midnight", floor, region="western-cape-2027", draws=128, out=tmp_path, **SMALL | {"years": 3}
    )
    wins = results.draws.pivot(index="draw", columns="scenario", values="deaths_change").idxmin(axis=1)
    assert figures(results)["probability_best"].to_dict() == wins.value_counts(normalize=True).to_dict()
    assert 0.2 < (wins == "floor").mean() < 0.8
    worth = read_results(tmp_path).information.set_index("input")["value_of_information"]
    assert set(worth.index[1:3]) == {"closing_time.elasticity", "price.elasticity"}
    idle = worth.filter(
        regex="^(income|money|harm_elasticity|advertising|outlet|offsite_hours|brief|excise)|cancer"
    )
    assert len(idle) > 30
    assert idle.max() < 0.02 * worth["all"]
    long, wide = (
        pd.read_csv(tmp_path / "draws_long.csv", keep_default_na=False),
        results.draws.set_index(["draw", "scenario"]),
    )
    long = long.set_index(["draw", "scenario", "name"])["value"]
    assert long[5, "floor", "deaths_change"] == pytest.approx(wide["deaths_change"][5, "floor"])
    assert long[7, "", "gbd.weight"] == pytest.approx(wide["gbd.weight"][7, "floor"])


def test_each_replication_is_kept_and_their_mean_is_the_runs():
    late = {"name": "late", "start": 2020, "minimum_price": {"rand_per_drink": 15}}
    one, several = (run("midnight", late, agents=200_000, years=4, replications=each) for each in (1, 5))
    assert one.replications is None
    table = several.replications
    columns = [name for name in table.columns if name not in ("scenario", "replication")]
    pd.testing.assert_frame_equal(table.query("replication == 0")[columns], one.comparison[columns])
    sums = [name for name in columns if not name.endswith("percent")]
    np.testing.assert_allclose(table.groupby("scenario", sort=False)[sums].mean(), several.comparison[sums])
    drawn = charts(several)["replications"].data.query("scenario == 'late'")
    deaths = table.query("scenario == 'late'")["deaths_averted"]
    assert drawn["mean"].tolist() == pytest.approx((deaths.cumsum() / np.arange(1, 6)).tolist())
    assert (drawn["high"] - drawn["mean"]).iloc[-1] == pytest.approx(1.96 * deaths.sem())
