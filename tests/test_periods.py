"""Every figure says its period and whose rand it is."""

from pathlib import Path

import pandas as pd
import pytest
from support import row

from lastround.scenarios import InputError
from lastround.sim import read_results, run
from lastround.sim.outcomes.figures import figures_of
from lastround.ui import findings, words

SMALL = {"method": "expected", "agents": 5000}
LATE = {"name": "late", "start": 2027, "minimum_price": {"rand_per_drink": 10}}


@pytest.fixture(scope="module")
def results():
    return run("mup-10", LATE, **SMALL, set={"extras": "crime,work,qalys"})


def test_a_late_policy_is_reported_over_its_own_years(results):
    early, late = map(findings.answer, figures_of(results))
    assert "Over 20 years, 2018 to 2037" in early
    assert "Over 11 years, 2027 to 2037" in late
    assert "In its first year, 2027" in late
    assert dict(findings.summary_lines(figures_of(results)))["Years counted"] == ["20", "11"]


def test_rates_from_the_start_leave_out_the_empty_years(results):
    lived = results.yearly.query(
        "scenario == 'late' and measure == 'life_years' and group == 'Q1'"
    ).set_index("year")
    averted = -row(results.results, "deaths", group="Q1", scenario="late")["change"]
    late, rates = results.comparison.iloc[1], row(results.rates, "deaths", group="Q1", scenario="late")
    from_start, whole_run = (1e5 * averted / lived["baseline"].loc[first:].sum() for first in (2027, 2018))
    assert [late["deaths_averted_per_100000_q1_from_start"], -rates["change_from_start"]] == pytest.approx(
        [from_start] * 2
    )
    assert [late["deaths_averted_per_100000_q1"], -rates["change"]] == pytest.approx([whole_run] * 2)
    assert dict(findings.summary_lines(figures_of(results)))["Poorest (Q1)"][1] == words.rate(from_start)


def test_crime_costs_come_for_one_year_and_for_the_same_years_as_hospital_costs(results):
    yearly = results.yearly.query("scenario == 'late' and measure == 'crime_cost' and by == 'all'")
    saved, late = -yearly.set_index("year")["change"], results.comparison.iloc[1]
    assert late["crime_cost_saved"] == saved[2027]
    assert late["crime_cost_saved_whole_run"] == pytest.approx((saved / 1.05 ** (saved.index - 2017)).sum())
    units = results.units.query("scenario == 'late'").set_index("figure").drop(columns=["scenario", "caveat"])
    assert units.loc["crime_cost_saved"].tolist() == ["2018 rand", 2027, 2027, 0]
    for name in ("crime_cost_saved_whole_run", "hospital_cost_saved"):
        assert units.loc[name].tolist() == ["2018 rand", 2027, 2037, 0.05]


def test_every_figure_has_a_unit_and_a_period(results):
    figures = {
        *results.results["measure"],
        *results.equity["measure"],
        *results.comparison.select_dtypes(float),
    }
    assert figures <= set(results.units["figure"])
    assert "not robust" in results.units.query("figure == 'unemployment_cost_saved'")["caveat"].iloc[0]


def test_a_later_first_year_does_not_relabel_the_rand(cli):
    outcome = cli("run", "mup-10", "--agents", 500, "--years", 2, "--set", "first_year=2027")
    for text in (outcome.out, Path("results/report.html").read_text(), Path("results/units.csv").read_text()):
        assert "2018 rand" in text
        assert "2027 rand" not in text
    assert "only renames the years" in outcome.out
    pd.testing.assert_frame_equal(
        pd.read_csv("results/units.csv").iloc[:, :5], read_results("results").units.iloc[:, :5]
    )
    with pytest.raises(InputError, match="converts nothing"):
        run(set={"price_year": 2027})


@pytest.mark.parametrize(
    ("own_prices", "year"), [("", 2018), ("prices_paid.mean = 10\nprices_paid.rise_percent = 22", 2022)]
)
def test_a_region_that_states_no_price_year_has_that_of_its_prices(tmp_path, own_prices, year):
    (tmp_path / "region.toml").write_text(f'based_on = "western-cape"\nfirst_year = 2022\n{own_prices}')
    assert run("midnight", region=tmp_path, agents=100, years=1).run["price_year"] == year


def test_less_than_half_a_death_is_no_measurable_effect():
    tiny = run({"price_change": {"percent": -0.001}}, **SMALL)
    assert -0.5 < tiny.comparison["deaths_averted"].item() < 0
    assert "no measurable effect" in findings.answer(*figures_of(tiny))
    (shown,) = dict(findings.summary_lines(figures_of(tiny)))["Deaths averted"]
    assert float(shown) == pytest.approx(tiny.comparison["deaths_averted"].item(), rel=0.01)
