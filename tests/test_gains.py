"""Who gains person by person, and life expectancy, against figures worked out from every person's own rows."""

import numpy as np
import pandas as pd
import pytest
from support import ROOT, row

from lastround.agents import Drinker
from lastround.sim import read_results, run
from lastround.sim.outcomes.tables.life_expectancy import equivalent_years
from lastround.ui import charts

TODAY = {"region": "western-cape-2027", "method": "expected"}
LATE = {"name": "late", "start": 2029, "minimum_price": {"rand_per_drink": 15}}


def statistics(results, scenario, group="all"):
    own = results.gains.query("scenario == @scenario and group == @group")
    return own.set_index("statistic")["value"]


@pytest.fixture(scope="module")
def lived(tmp_path_factory):
    out = tmp_path_factory.mktemp("gains")
    results = run(LATE, agents=60_000, years=8, people=True, out=out, **TODAY)
    people = pd.read_parquet(out / "people.parquet")
    return results, people.assign(dies=people.filter(regex="_death$").astype(float).sum(axis=1))


def test_gains_and_bills_are_spread_as_in_the_rows_of_people(lived):
    results, people = lived
    people = people.assign(years=people["alive"] - people["dies"] / 2)
    years = people.pivot_table("years", "person", "is_baseline", aggfunc="sum")
    days = 365.25 * (years[False] - years[True])
    spend = people.query("year == 2029").pivot_table("spend", "person", "is_baseline")
    bill = ((spend[False] - spend[True]) / 12)[spend[True] > 0]
    weekly = people.query("is_baseline and year >= 2029").groupby("person")["drinks"].first() / 52
    is_heavy = weekly >= 15
    found = statistics(results, "late")
    assert found["people"] == pytest.approx(len(days) * people["weight"].iloc[0])
    assert found["mean_days_gained"] == pytest.approx(days.mean(), rel=0.002)
    # The table has a sample of its own, so the rest agree within the noise of the two.
    assert [found["days_gained_p90"], found["monthly_bill_p50"], found["monthly_bill_p90"]] == pytest.approx(
        [days.quantile(0.9), bill.median(), bill.quantile(0.9)], rel=0.07
    )
    shares = {
        "share_who_gain": (days >= 1 / 24).mean(),
        "share_untouched": (days.abs() < 1 / 24).mean(),
        "share_who_pay_more": (bill >= 0.01).sum() / len(days),
        "share_who_pay_and_gain_nothing": ((bill >= 0.01) & (days.loc[bill.index] < 1 / 24)).sum()
        / len(days),
        "share_of_gain_to_top_tenth": days.nlargest(len(days) // 10).sum() / days.sum(),
    }
    assert found[[*shares]].to_dict() == pytest.approx(shares, abs=0.015)
    assert statistics(results, "late", "heavy")[
        ["mean_days_gained", "mean_monthly_bill"]
    ].tolist() == pytest.approx([days[is_heavy].mean(), bill[is_heavy].mean()], rel=0.07)
    light = [statistics(results, "late", each) for each in ("moderate", "occasional_binge")]
    mean = np.average(
        [each["mean_monthly_bill"] for each in light], weights=[each["drinkers"] for each in light]
    )
    assert mean == pytest.approx(bill[~is_heavy].mean(), rel=0.07)
    assert statistics(results, "late", "abstainer")["drinkers"] == 0


def test_the_change_in_life_expectancy_is_that_of_a_life_table_made_from_the_rows_of_people(lived):
    results, people = lived
    by_age = (
        people.query("year >= 2029")
        .groupby(["sex", "is_baseline", "age"], observed=True)[["alive", "dies"]]
        .sum()
    )
    for sex in ("male", "female"):
        with_it, without = (
            (1 - by_age["dies"] / by_age["alive"]).loc[sex, each].cumprod().sum() + 0.5
            for each in (False, True)
        )
        found = results.life_expectancy.query("group == @sex")["change"].item()
        assert found == pytest.approx(with_it - without, rel=0.08)


@pytest.mark.parametrize("region", ["western-cape", "western-cape-2027"])
def test_the_baseline_is_the_life_tables_and_the_poor_die_sooner(region):
    table = pd.read_csv(ROOT / f"scenarios/regions/{region}/life_table.csv")
    found = run("midnight", region=region, agents=500, years=1).life_expectancy.set_index("group")["baseline"]
    for sex, own in table.groupby("sex"):
        dies = own.set_index("age_from")["death_probability"].reindex(range(111)).ffill()
        assert found[sex] == pytest.approx((1 - dies.loc[15:]).cumprod().sum() + 0.5, abs=0.5)
    assert found["Q5 less Q1"] == pytest.approx(found["Q5"] - found["Q1"])
    assert found["Q1"] < found["14.7"] < found["0"] < found["Q5"]
    assert found["0"] == pytest.approx(found["all"])


def test_the_equally_distributed_equivalent_of_yorks_five_groups():
    years, shares = (
        np.array([63.19885892, 67.67622058, 69.99007964, 73.18449964, 75.07027193]),
        np.full(5, 0.2),
    )
    assert equivalent_years(years, shares, 10.95) == pytest.approx(68.38578, abs=1e-5)
    assert equivalent_years(years, shares, 1) == pytest.approx(equivalent_years(years, shares, 1.00001))


@pytest.mark.parametrize("settings", [{}, {"draws": 8}, {"draws": 8, "method": "sampled", "agents": 300_000}])
def test_peoples_gains_add_up_to_the_runs_and_no_change_is_nothing(settings, tmp_path):
    results = run(
        "midnight", LATE, "no-change", **TODAY | {"agents": 5000, "years": 6} | settings, out=tmp_path
    )
    gains = results.gains.pivot_table("value", ["scenario", "by", "group"], "statistic")
    years = (gains["people"] * gains["mean_days_gained"] / 365.25).groupby(["scenario", "by"]).sum()
    rand = (gains["drinkers"] * gains["mean_monthly_bill"] * 12).groupby(["scenario", "by"]).sum()
    for name in ("midnight", "late"):
        for totals, measure in ((years, "life_years"), (rand, "spend")):
            assert totals[name].tolist() == pytest.approx(
                [row(results.results, measure, scenario=name)["change"]] * 5
            )
    nothing = gains.loc["no-change"].drop(columns=["people", "drinkers", "share_untouched"])
    assert not nothing.fillna(0).to_numpy().any()
    life = results.life_expectancy.query("scenario == 'no-change'")[["change", "low", "high"]]
    assert not life.fillna(0).to_numpy().any()
    assert results.life_expectancy["low"].notna().all() == bool(settings)
    pd.testing.assert_frame_equal(
        read_results(tmp_path).life_expectancy, results.life_expectancy, check_dtype=False
    )


def test_a_rule_moves_the_gains_or_is_refused_by_name():
    class Stubborn(Drinker):
        @staticmethod
        def respond_all(people, usual, proposed):
            return np.where(people.drinker_group == "heavy", usual, proposed)

    small = {"agents": 5000, "years": 4, "drinker": Stubborn}
    results = run("mup-10", method="expected", **small)
    heavy, moderate = (
        statistics(results, "mup-10", each)["mean_days_gained"] for each in ("heavy", "moderate")
    )
    assert abs(heavy) < moderate / 100
    assert "surplus_lost" not in set(results.worth["figure"])
    for refused in (run("mup-10", **small), run("mup-10", method="cohort", years=2)):
        assert (refused.gains, refused.life_expectancy) == (None, None)
        assert "no_gains" in [note["code"] for note in refused.run["note_records"]]


def test_the_chart_has_each_kind_of_drinker_in_each_quintile_and_can_be_bare(lived):
    chart, bare = (charts(lived[0], bare=each)["winners"] for each in (False, True))
    assert len(chart.data) == 20
    poorest = chart.data.query("label == 'poorest'")[["bill", "mean_days_gained"]].iloc[0].tolist()
    assert (
        poorest
        == statistics(lived[0], "late", "Q1,heavy")[["mean_monthly_bill", "mean_days_gained"]].tolist()
    )
    assert ("title" in chart.to_dict(), "title" in bare.to_dict()) == (True, False)
