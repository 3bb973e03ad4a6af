from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import row, study_and_setup

from lastround.calibration.triangulation.posterior import Posterior, write_posterior
from lastround.scenarios import InputError
from lastround.scenarios.parameters import value_at
from lastround.scenarios.uncertainty import Distribution
from lastround.sim import run
from lastround.sim.engine import plan
from lastround.sim.engine.set_up import draw_scores

SMALL = {"agents": 3000, "years": 3}
DEATHS = "measure == 'deaths' and condition == 'all' and by == 'all'"


def test_distributions_have_their_textbook_quantiles():
    for share in (0.05, 0.3, 0.9):
        score = stats.norm.ppf(share)
        assert Distribution(distribution="triangular", low=0.3, high=1).at(0.6, score) == pytest.approx(
            stats.triang.ppf(share, 3 / 7, 0.3, 0.7)
        )
        assert Distribution(distribution="lognormal", log_sd=0.3).at([-2], score) == pytest.approx(
            [-stats.lognorm.ppf(share, 0.3, scale=2)]
        )
        assert Distribution(distribution="uniform", low=1, high=3).at(2, score) == pytest.approx(
            1 + 2 * share
        )


def test_draws_are_correlated_where_a_covariance_is_given():
    study, _ = study_and_setup()
    scores = pd.DataFrame([draw_scores(study, number) for number in range(1500)]).corr(numeric_only=True)
    slope, fatality = (f"conditions.liver_cirrhosis.risk.{name}.male" for name in ("slope", "fatality_slope"))
    assert scores.loc[slope, fatality] == pytest.approx(
        -0.0359478 / (0.0359478 * 0.07174495) ** 0.5, abs=0.04
    )
    assert abs(scores.loc[slope, "closing_time.elasticity"]) < 0.08


def test_each_draw_is_recalibrated_and_uses_its_own_values():
    results = run(["midnight", "midnight-0.6"], draws=30, method="expected", agents=20_000, years=1)
    drawn, fixed = (results.draws.query("scenario == @name") for name in ("midnight", "midnight-0.6"))
    ratio = drawn["onsite_drinks_change"].to_numpy() / fixed["onsite_drinks_change"].to_numpy()
    assert ratio == pytest.approx(drawn["closing_time.elasticity"].to_numpy() / 0.6, rel=1e-4)
    assert row(results.results, "deaths", "tb", scenario="midnight")["baseline"] == pytest.approx(
        1648, rel=0.01
    )
    deaths = results.uncertainty.query(DEATHS).iloc[0]
    assert [deaths["low"], deaths["high"]] == pytest.approx(
        np.percentile(drawn["deaths_change"], [2.5, 97.5])
    )
    assert deaths["parameter_sd"] > 3 * deaths["noise_sd"]
    assert results.results.query(DEATHS)["se"].iloc[0] == pytest.approx(
        drawn["deaths_change"].std() / 30**0.5
    )


def test_setting_one_row_of_a_table_leaves_the_others_drawn():
    study, _ = study_and_setup(scenarios="mup-10", set={"price.elasticity.heavy": -0.5})
    moderate, _, heavy = np.array(
        [
            study.inputs.checked(study.inputs.values_at(draw_scores(study, n)))[1][0].price.elasticity
            for n in range(40)
        ]
    ).swapaxes(0, 1)
    assert (heavy == -0.5).all()
    assert np.log(-moderate[:, 0]).std() == pytest.approx(0.3, rel=0.3)


def test_the_assumed_effects_of_levers_and_the_harm_elasticity_are_drawn():
    keys = {
        "fewer-outlets": "outlet_density.elasticity",
        "shorter-offsite-hours": "offsite_hours.elasticity",
        "advertising-ban": "advertising.elasticity",
        "brief-intervention": "brief_intervention.reduction",
        "midnight-harm-elasticity": "harm_elasticity.deaths",
    }
    results = run(list(keys), draws=20, method="expected", agents=10_000, years=1)
    for name, key in keys.items():
        own = results.draws.query("scenario == @name")
        assert own[key].corr(own["deaths_change" if "harm" in name else "drinks_change"]) < -0.9, name
    assert "held fixed" not in " ".join(results.run["notes"])


def test_with_every_parameter_fixed_the_draws_differ_by_noise(monkeypatch):
    study, _ = study_and_setup()
    monkeypatch.setattr(plan, "_DRAWS_WITH_CONTRASTS", 60)
    fixed = fixed_values(study)
    results = run("no-alcohol", draws=80, set=fixed, **SMALL)
    assert results.run["drawn"] == []
    assert results.uncertainty.query(DEATHS)["noise_sd"].item() == pytest.approx(
        results.draws["deaths_change"].std(), rel=0.3
    )


def fixed_values(study):
    return {key: value_at(study.inputs.values, key) for key in study.inputs.uncertain.distributions}


def test_replications_bring_new_people_and_shrink_the_standard_error():
    one, many = (run("no-alcohol", replications=count, agents=20_000, years=3).results for count in (1, 16))
    assert row(one, "drinks")["baseline"] != row(many, "drinks")["baseline"]
    assert row(many, "new_cases")["se"] == pytest.approx(row(one, "new_cases")["se"] / 4, rel=0.4)


def test_the_intervals_cover_the_expected_answer():
    settings = {"scenarios": "no-alcohol", "years": 3}
    truth = run(**settings, method="expected", agents=400_000).results.query(
        "measure == 'new_cases' and condition == 'all' and by != 'drinker'"
    )
    covered = []
    for seed in range(12):
        found = run(**settings, agents=10_000, seed=seed).uncertainty.loc[truth.index]
        covered += truth["change"].between(found["low"], found["high"]).tolist()
    assert 0.88 <= np.mean(covered) <= 0.995


def test_a_target_stops_at_the_first_replication_that_meets_it():
    settings = {"scenarios": "no-alcohol", "agents": 20_000, "years": 3}
    target = row(run(**settings).results, "deaths")["se"] / 2
    one, two = (run(**settings, target_se=target, workers=workers) for workers in (1, 2))
    assert row(one.results, "deaths")["se"] <= target
    assert 2 <= one.run["replications_done"] <= 8
    pd.testing.assert_frame_equal(one.results, two.results, check_exact=True)
    with pytest.raises(InputError, match="past the limit"):
        run(**settings, target_se=1e-3)


def test_sensitivity_finds_the_parameters_that_matter(cli):
    keep = (
        "closing_time.elasticity",
        "conditions.tb.risk.slope",
        "price.elasticity",
        "conditions.road_injury.risk.slope",
    )
    fixed = [
        f"--set={key}={value}" for key, value in fixed_values(study_and_setup()[0]).items() if key not in keep
    ]
    assert (
        cli("sensitivity", "--samples", 16, "--agents", 2000, "--years", 2, "--draws", 4, *fixed).status == 0
    )
    table = pd.read_csv("sensitivity/sensitivity.csv").set_index("parameter")
    elasticity = table.loc["closing_time.elasticity"]
    assert elasticity["at_high"] / elasticity["central"] == pytest.approx(
        stats.triang.ppf(0.975, 3 / 7, 0.3, 0.7) / 0.6, rel=0.1
    )
    assert table.loc["price.elasticity", "total"] == 0
    central = run("midnight", method="expected", agents=2000, years=2).comparison["deaths_averted"].item()
    assert elasticity["central"] == pytest.approx(central, rel=1e-9)
    assert table.loc[list(keep[:2]), "total"].min() > 0.15 > table.loc[keep[3], "total"] > 0
    page = Path("sensitivity/report.html").read_text()
    assert all(f'id="chart-{name}"' in page for name in ("tornado", "sobol", "draws"))


def test_a_posterior_sets_drinking_and_its_draws_reach_the_deaths(tmp_path):
    grams = np.array([10.0, 30.0])[:, None, None] * np.ones((2, 2, 6))
    write_posterior(Posterior(grams * 0 + 0.4, grams, grams * 0 + 2, 2016, True, False, "made up"), tmp_path)
    settings = {
        "region": "south-africa",
        "posterior": tmp_path,
        "method": "expected",
        "agents": 30_000,
        "years": 1,
    }
    central = run("no-alcohol", **settings)
    assert row(central.results, "drinks")["baseline"] * 12 / 364 / row(central.results, "adults")[
        "baseline"
    ] == pytest.approx(0.4 * 20, rel=0.03)
    assert "says nothing about real drinking" in " ".join(central.run["notes"])
    assert "did not converge" in " ".join(central.run["notes"])
    draws = run("no-alcohol", **settings, draws=12).draws
    lighter = draws["drinks_change"] > draws["drinks_change"].mean()
    assert draws["drinks_change"][~lighter].mean() / draws["drinks_change"][lighter].mean() == pytest.approx(
        3, rel=0.1
    )
    assert draws["deaths_change"][~lighter].mean() < draws["deaths_change"][lighter].mean()
