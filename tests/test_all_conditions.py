"""The all-conditions extra, and what alcohol costs today."""

import numpy as np
import pandas as pd
import pytest
from support import CONDITIONS, ROOT, relative_change, row, study_and_setup

from lastround.agents import response
from lastround.agents.blocks import KIND, STOP
from lastround.agents.census import COHORT, SEX, schedule_of_bands
from lastround.agents.risk import relative_risks
from lastround.scenarios import InputError
from lastround.scenarios.groups import SEXES
from lastround.sim import run
from lastround.sim.checks.burden import burden

ALL = {"extras": "all-conditions"}
REGIONS = ["western-cape", "south-africa", "western-cape-2027"]
BANDS = {"all": range(6), "15-34": (0, 1), "35-64": (2, 3, 4), "65+": (5,)}


def setup_of(changes=None, region="south-africa"):
    return study_and_setup(region=region, set=ALL | {"drinking.cap_litres_per_year": 70} | (changes or {}))[1]


def risks(setup, name, grams, sex=0, band=0, binges=False, former=False):
    """As the kernel has them."""
    block = np.zeros((1, KIND + 1), np.int64)
    block[0, [COHORT, SEX, STOP]] = band, sex, len(grams)
    behaviour = np.zeros((1, response.FIELDS_WITH_NIGHTS, 32), np.float32)
    behaviour[0, response.DRINKS, : len(grams)] = np.array(grams) * 7 / 12
    behaviour[0, response.PEAK], behaviour[0, response.FORMER] = 6 if binges else 1, former
    found = np.zeros((1, len(setup.model.curves.form), 32), np.float32)
    relative_risks(setup.model.curves, block, schedule_of_bands(6, 1), behaviour, found)
    return found[0, setup.model.rates.death_curve[[*setup.conditions].index(name)], : len(grams)]


def test_every_curve_has_whos_risks_at_fourteen_doses():
    """The file has WHO's curves, worked out apart from this code."""
    setup, table = setup_of(), pd.read_csv(ROOT / "tests/who_risks_at_doses.csv")
    grams = table.columns[4:].astype(float)
    for name, binges, sex, age, *published in table.itertuples(index=False):
        for own in (
            ["falls", "drowning", "fire", "poisoning", "other_injuries"] if name == "falls" else [name]
        ):
            for code in [SEXES.index(sex)] if sex in SEXES else [0, 1]:
                for band in BANDS[age]:
                    found = risks(setup, own, grams, code, band, binges)
                    assert found == pytest.approx(published, abs=6e-4), (own, sex, age)
    wholly = {"alcohol_use_disorders", "alcoholic_cardiomyopathy"}
    injuries = set(setup.region.groups["injuries"])
    assert set(table["condition"]) | wholly | injuries | set(CONDITIONS) == set(setup.conditions)


def test_bingeing_removes_protection_and_former_drinkers_keep_some_risk():
    setup = setup_of()
    for name in ("ischaemic_heart_disease", "ischaemic_stroke"):
        steady, bingeing = (risks(setup, name, [10, 150], binges=each) for each in (False, True))
        assert steady[0] < 1 == bingeing[0]
        assert steady[1] == bingeing[1] > 1
    assert risks(setup, "diabetes", [10], sex=1, binges=True) < 1
    assert [risks(setup, "bowel_cancer", [0], sex, former=True) for sex in (0, 1)] == pytest.approx(
        [2.19, 1.05]
    )


def test_gbds_curves_are_one_setting_and_their_scores_reach_their_intervals():
    gbd = setup_of({"gbd.weight": 1})
    assert risks(gbd, "tb", [0, 30, 150]) == pytest.approx([1, 1.91, 5.19], abs=1e-3)
    assert risks(gbd, "ischaemic_stroke", [10, 150], sex=1, binges=True) == pytest.approx(
        [0.827, 1.495], abs=1e-3
    )
    assert risks(gbd, "liver_cirrhosis", [0, 100], former=True) == pytest.approx([1, 25.223], abs=1e-3)
    assert risks(gbd, "fire", [100], binges=True) == pytest.approx(1.372, abs=1e-3)
    assert risks(setup_of({"gbd.weight": 0.5}), "tb", [150]) == pytest.approx((5.19 + 14.812) / 2, abs=1e-3)
    ends = [
        risks(setup_of({"gbd.weight": 1, "gbd.scores.tb": score}), "tb", [150]) for score in (-1.96, 1.96)
    ]
    assert np.ravel(ends) == pytest.approx([2.597, 8.793], abs=1e-3)


@pytest.mark.parametrize("region", REGIONS)
def test_the_first_year_has_each_conditions_deaths_and_the_same_deaths_from_all_causes(region):
    settings = {
        "scenarios": "no-change",
        "region": region,
        "method": "expected",
        "agents": 1_000_000,
        "years": 1,
    }
    study, setup = study_and_setup(**settings, set=ALL)
    whole, six = (
        run(**settings, set={"extras": each}).results for each in ("all-conditions", "-all-conditions")
    )
    assert len(setup.conditions) == 26
    for name, condition in setup.conditions.items():
        found = [row(whole, "deaths", name, sex)["baseline"] for sex in SEXES]
        assert found == pytest.approx(condition.deaths, rel=0.03), name
    for group in (*SEXES, "15-24", "35-44", "65+"):
        both = [
            sum(row(each, "deaths", name, group)["baseline"] for name in ("all", "other"))
            for each in (whole, six)
        ]
        assert both[0] == pytest.approx(both[1], rel=0.005)
    life_table = (setup.adults.sum(axis=1) * study.inputs.tables.death_probability).sum()
    everything = row(whole, "deaths")["baseline"] + row(whole, "deaths", "other")["baseline"]
    # The nation's HIV deaths among young women exceed its life table, with the extra or without.
    assert everything == pytest.approx(life_table, rel=0.03 if region == "south-africa" else 0.002)


def test_deaths_are_the_national_rates_times_the_provinces_ratio():
    nation, province = (setup_of(region=each).conditions for each in ("south-africa", "western-cape"))
    assert nation["ischaemic_heart_disease"].deaths == pytest.approx([15733, 16166], rel=0.03)
    assert nation["tb"].deaths == pytest.approx([12952, 5860], rel=0.03)
    assert province["tb"].deaths == (1104, 544)
    level = setup_of({"conditions.*.times_pattern": 1}, "western-cape").conditions
    ratios = [
        province[name].deaths[0] / level[name].deaths[0]
        for name in ("liver_cancer", "ischaemic_stroke", "falls")
    ]
    assert ratios == pytest.approx([1.34, 1.2, 1])
    assert province["liver_cancer"].gradient == province["breast_cancer"].gradient


@pytest.fixture(scope="module")
def floor():
    return run("mup-15", method="expected", agents=50_000, years=12, set=ALL)


def test_groups_add_up_and_what_is_not_costed_is_never_zero(floor):
    table = floor.results.query("by == 'all'")
    for measure in ("deaths", "dalys"):
        groups = table.query(f"measure == '{measure}_by_group'")
        assert list(groups["condition"]) == [
            "infections",
            "cancers",
            "heart_and_stroke",
            "other_chronic",
            "injuries",
        ]
        assert groups["change"].sum() == pytest.approx(row(table, measure)["change"])
    for measure in ("hospital_cost", "case_years", "new_cases"):
        assert list(table.query(f"measure == '{measure}'")["condition"]) == ["all", *CONDITIONS]
    assert (
        "20 conditions that are not costed"
        in floor.units.set_index("figure").loc["hospital_cost_saved", "caveat"]
    )
    disability = [
        row(floor.results, each, "epilepsy", "male")["baseline"]
        for each in ("dalys", "years_of_life_lost", "deaths")
    ]
    rate = setup_of().conditions["epilepsy"].disability_per_death[0]
    assert disability[0] - disability[1] == pytest.approx(rate * disability[2])


def test_each_condition_follows_its_lag(floor):
    def change(name, year):
        return relative_change(floor.yearly, "deaths", name, year=year)

    assert change("liver_cancer", 2027) >= 0 > change("mouth_and_throat_cancer", 2029)
    at_once = run(
        "mup-15",
        method="expected",
        agents=50_000,
        years=12,
        set=ALL | {"conditions.pneumonia.lag_percent": [100]},
    )
    share = change("pneumonia", 2018) / relative_change(at_once.yearly, "deaths", "pneumonia", year=2018)
    assert share == pytest.approx(0.606, abs=0.01)


def test_with_nights_the_new_injuries_follow_occasions_and_sampled_agrees_with_expected():
    settings = {
        "scenarios": ["mup-15", "no-alcohol"],
        "agents": 400_000,
        "set": {"extras": "all-conditions,nights"},
    }
    sampled, smooth = (run(**settings, method=method).results for method in ("sampled", "expected"))
    chosen = (sampled["measure"] == "deaths") & (sampled["by"] == "all") & (smooth["change"].abs() > 400)
    scores = ((sampled["change"] - smooth["change"]) / sampled["se"])[chosen]
    assert len(scores) > 20
    assert abs(scores).max() < 4
    assert len(study_and_setup(**settings)[1].region.follow_occasions) == 7


def test_the_cohort_method_agrees_too():
    settings = {"agents": 300_000, "years": 10, "assumptions": "published", "set": ALL}
    cohort, people = (run("mup-10", method=method, **settings).results for method in ("cohort", "expected"))
    for measure in ("deaths", "dalys"):
        assert row(cohort, measure)["change"] == pytest.approx(row(people, measure)["change"], rel=0.05)


def test_a_users_region_gains_no_condition_and_keeps_its_own_under_the_extra(tmp_path):
    (tmp_path / "region.toml").write_text(
        'based_on = "western-cape"\n[conditions.diabetes]\nkind = "yearly"\ncases = 900\ndeaths = 90\n'
        'risk = { form = "log_linear", slope = 0.01 }\n'
    )
    assert list(study_and_setup(region=tmp_path)[1].conditions) == [*CONDITIONS, "diabetes"]
    whole = setup_of(region=tmp_path).conditions
    assert (len(whole), whole["diabetes"].deaths, whole["liver_cancer"].times_pattern) == (26, (90, 90), 1.34)
    assert len(setup_of(region=ROOT / "tests/format_1/region").conditions) >= 26


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"extras": "all-conditions,example-conditions"}, "same deaths twice"),
        ({"gbd.weight": 1}, "extras=all-conditions"),
        (ALL | {"conditions.diabetes.rand_per_case": 100}, "diabetes.*need cases"),
        (ALL | {"conditions.diabetes.risk.log_risk": "a * y"}, "diabetes.risk.*unknown 'y'"),
        (ALL | {"conditions.diabetes.risk.log_risk": "ln(50 - x)"}, "diabetes.risk.log_risk.*undefined"),
        (ALL | {"conditions.liver_cancer.gradient_of": "brest_cancer"}, "gradient_of.*breast_cancer"),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(changes, named):
    with pytest.raises(InputError, match=named):
        run(agents=100, years=1, set=changes)


def test_the_burden_is_each_curves_attributable_fraction(cli):
    found = burden({"region": "western-cape", "set": ALL}, None)
    baseline = found.figures.results.results
    assert (
        found.caused("deaths", "alcohol_use_disorders")
        == row(baseline, "deaths", "alcohol_use_disorders")["baseline"]
    )
    # Lasting conditions count too, though nobody's illness could change within a year.
    assert found.caused("deaths", "hiv") > 0.1 * row(baseline, "deaths", "hiv")["baseline"]
    assert found.caused("deaths", "injuries", "male") > found.caused("deaths", "injuries", "female") > 0
    printed = cli("burden", "--markdown").out
    assert all(
        text in printed
        for text in ("in 2027 alcohol causes", "| - Liver cancer |", "DALYs in 2027", "held at 2018")
    )
