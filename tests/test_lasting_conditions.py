"""A lasting condition's deaths follow its curve, with one delay."""

import pytest
from support import relative_change, row

from lastround.sim import run

REDRAWN = {"assumptions.disease_states": "published"}


@pytest.mark.parametrize("years", [20, 80])
def test_a_lagged_condition_averts_the_deaths_of_its_published_curve_and_lag(years):
    lasting, redrawn = (
        run("midnight", method="expected", agents=10_000, years=years, set=each).results
        for each in ({}, REDRAWN)
    )
    for name in ("liver_cirrhosis", "breast_cancer"):
        for column in ("baseline", "change"):
            assert row(lasting, "deaths", name)[column] == pytest.approx(
                row(redrawn, "deaths", name)[column], rel=0.02
            )


def test_without_a_lag_the_time_spent_ill_is_the_delay_and_the_whole_curve_is_reached():
    risk = {"form": "power", "slope": 1, "fatality_slope": 1, "power": 1}
    added = {
        f"conditions.{kind}": {"kind": kind, "cases": 2000, "deaths": 100, "remission": 0.2, "risk": risk}
        for kind in ("lasting", "yearly")
    }
    yearly = run(
        "mup-15",
        method="expected",
        agents=10_000,
        years=40,
        set=added | {"assumptions.life_course": "published"},
    ).yearly

    def share_of_the_curve(year):
        # Not the youngest group: those who are ill on turning 15 are ill in every scenario.
        lasting, curve = (
            relative_change(yearly, "deaths", name, "25-34", year=year) for name in ("lasting", "yearly")
        )
        return lasting / curve

    assert abs(share_of_the_curve(2018)) < 0.01
    assert share_of_the_curve(2057) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("remission", [0, 0.3])
def test_onsets_replace_those_who_recover_so_that_prevalence_holds(remission):
    added = {"kind": "lasting", "cases": 50_000, "deaths": 10, "remission": remission}
    added["risk"] = {"form": "log_linear", "slope": 0.001}
    yearly = run(
        "no-change", method="expected", agents=10_000, years=10, set={"conditions.new": added}
    ).yearly
    first, last = (
        row(yearly, "case_years", "new", year=year)["baseline"] / row(yearly, "adults", year=year)["baseline"]
        for year in (2018, 2027)
    )
    assert last == pytest.approx(first, rel=0.03)
