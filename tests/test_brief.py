"""What the brief says in words. Its figures are tested in test_brief_figures.py."""

import json
import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from printed import Page, between, numbers, pages_of, rand
from support import ROOT

from lastround.scenarios.settings import checked_settings
from lastround.sim import read_results, run
from lastround.sim.checks.influence import influences
from lastround.sim.engine.study import read_study
from lastround.sim.jobs.workers import open_local_pool
from lastround.sim.outcomes.figures import figures_of
from lastround.ui import words
from lastround.ui.brief.content import Brief, content

NAMES = ["=1+1", '#panic("x") *b* $', "x" * 150]
SMALL = ["--agents", 1000, "--years", 2, "--draws", 3]


@pytest.fixture
def brief(cli, monkeypatch):
    """Writes a small brief of these scenarios, given by name, and returns its two pages."""
    monkeypatch.setattr("lastround.ui.reports.report.result_charts", lambda _: {})

    def write(scenarios, *options):
        files = [Path(f"{number:02}.toml") for number in range(len(scenarios))]
        for path, (name, levers) in zip(files, scenarios.items(), strict=True):
            path.write_text(f"name = '{name}'\n{levers}")
        outcome = cli("brief", *files, *SMALL, *options)
        assert outcome.status == 0, outcome.err
        first, second = pages_of("results/brief.pdf")
        return first, second

    return write


def test_the_default_brief_is_two_clean_pages_and_its_comparison_is_as_stored(cli):
    outcome = cli("brief")
    assert (outcome.status, "Warning" in outcome.out + outcome.err) == (0, False)
    pages = pages_of("results/brief.pdf")
    assert len(pages) == 2
    assert not re.search(r"Warning|\u2020|n/a|\bnan\b|--[a-z]|[a-z]_[a-z]|mup-15", " ".join(pages))
    stored = pd.read_csv(ROOT / "tests/default_brief.csv")
    pd.testing.assert_frame_equal(pd.read_csv("results/comparison.csv"), stored, rtol=1e-3)
    central = run(
        list(stored["scenario"]), region="western-cape-2027", method="expected", agents=200_000
    ).comparison
    assert stored["deaths_averted"].tolist() == pytest.approx(central["deaths_averted"].tolist(), rel=0.1)
    poorest_lead = [
        (each["deaths_averted_per_100000_q1"] > each["deaths_averted_per_100000_q5"]).tolist()
        for each in (stored, central)
    ]
    assert poorest_lead[0] == poorest_lead[1]
    report = Path("results/report.html").read_text()
    assert "Alcohol policy" in between(report, "<h1>", "</h1>")
    assert "mup-15" not in report.split('id="appendix"')[0]


def test_thirteen_odd_policies_make_two_pages_and_a_workbook_with_no_formula(brief):
    levers = ["minimum_price.rand_per_drink = 14", "price_change.percent = -20", ""]
    scenarios = dict(zip(NAMES, levers, strict=True))
    for hour in range(15, 24):
        scenarios[f"Policy {hour}"] = (
            f"closing_time.at = '{hour}:00'\nexcise.percent.wine = {hour}\nstart = 2028"
        )
    first, second = brief(scenarios | {"The last": "minimum_price.rand_per_drink = 90"})
    assert re.search(r"The last. averts the most deaths.*panic.* adds about", first)
    assert "Only 12 of the 13" in first
    assert not re.search(r"--[a-z]|\bnan\b|[a-z]_[a-z]", first + second)
    assert {"brief.pdf", "results.xlsx", "report.html"} <= set(read_results("results").run["files"])
    book = openpyxl.load_workbook("results/results.xlsx", read_only=True)
    cells = [
        cell for name in ("Summary", "Findings", "Comparison") for row in book[name].rows for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}


def test_every_warning_is_printed_and_on_the_first_page_if_it_is_of_the_headline(brief):
    first, second = brief(
        {
            "Floor": "minimum_price.rand_per_drink = 12",
            "Floor, high": "minimum_price.rand_per_drink = 60",
            "Duty": "excise = { percent = 1000, pass_through = 0 }",
            "Weak": "closing_time = { at = '00:00', elasticity = 0.3 }",
            "Strong": "closing_time = { at = '00:00', elasticity = 1 }",
        }
    )
    assert "\u201cFloor, high\u201d: This goes beyond the evidence" in first
    assert "\u201cFloor\u201d: This goes" not in first + second
    assert "\u201cDuty\u201d: The tax would be more than all that people spend" in second
    assert "\u201cWeak\u201d and \u201cStrong\u201d: These cannot be compared" in second
    assert re.findall(r"(\w+) \u2020", between(first, "VAT and excise Floor", "Each figure")) == [
        "high",
        "Duty",
        "Weak",
        "Strong",
    ]
    assert "(set to 0.3)" in between(first, "Weak Bars", "Strong")

    results = read_results("results")
    warnings = [each["plain"] for each in results.run["note_records"] if each["level"] == "warning"]
    in_report = " ".join(Page(Path("results/report.html").read_text()).paragraphs)
    assert len(warnings) >= 5
    assert [each for each in warnings if each not in first + second or each not in in_report] == []

    # Where a note goes cannot depend on what it says.
    notes = [
        each | {"text": f"<{at}>", "plain": f"<{at}>"} for at, each in enumerate(results.run["note_records"])
    ]
    said = json.dumps(
        content(Brief(replace(results, run=results.run | {"note_records": notes, "notes": []})))
    )
    for at, each in enumerate(results.run["note_records"]):
        said = said.replace(f"<{at}>", json.dumps(each["plain"])[1:-1])
    assert json.loads(said) == content(Brief(results))


def test_renaming_a_scenario_changes_nothing_but_its_name(brief):
    def pages(first, second):
        found = brief(
            {first: "minimum_price.rand_per_drink = 12", second: "minimum_price.rand_per_drink = 60"}
        )
        return [page.replace(second, "B").replace(first, "A") for page in found]

    assert pages("mup-10", "mup-10, high") == pages("Alpha", "Beta")


def test_a_policy_with_no_effect_has_no_headline_and_no_causes(brief):
    first, second = brief({"Nothing": ""}, "--region", "western-cape", "--method", "cohort")
    assert "This policy has no measurable effect on deaths." in first
    assert "Nothing 0 0 to 0 0% R0 R0 Each" in first
    assert "No single assumption stands out" in second


def test_a_region_without_the_cancer_that_lends_its_gradient_is_warned_of(tmp_path):
    (tmp_path / "region.toml").write_text(
        'based_on = "western-cape-2027"\nwithout = ["conditions.breast_cancer"]'
    )
    notes = run("midnight", region=tmp_path, agents=500, years=1).run["note_records"]
    (note,) = (each for each in notes if each["code"] == "gradient_lost")
    assert note["level"] == "warning"
    assert "Liver cancer" in note["plain"]


@pytest.mark.parametrize(("seed", "draws"), [(2018, 4), (1, 8)])
def test_the_inputs_that_matter_are_of_the_policys_own_levers_and_large_conditions(seed, draws):
    settings = {"region": "western-cape-2027", "method": "expected", "agents": 2000, "years": 2, "seed": seed}
    study = read_study(checked_settings(scenarios=["midnight", "mup-15"], draws=draws, **settings))
    midnight, floor = figures_of(run("midnight", "mup-15", draws=draws, **settings))
    with open_local_pool(study, 2) as pool:
        of_hours, of_price = (
            [each.key for each in influences(study, own, pool)] for own in (midnight, floor)
        )
    assert "closing_time.elasticity" in of_hours[:2]
    assert of_price[0] == "price.elasticity"
    assert not [key for key in of_hours if key.startswith("price")]
    assert not [key for key in of_price if re.search("closing_time|cancer|stroke", key)]


@pytest.mark.parametrize(
    ("show", "value", "text"),
    [
        (words.rate, 6.9455, "6.9"),
        (words.rate, 2.04, "2.0"),
        (words.rate, 9.96, "10"),
        (words.count, 1185.3, "1,190"),
        (words.rough, 1185.3, "1,200"),
        (words.rough, -0.004, "0"),
        (words.rough, 0.123, "0.12"),
        (words.rand, 1185.3, "R1,190"),
        (words.rand, 9.5, "R9.50"),
        (words.rand, -999.6e6, "-R1bn"),
        (words.percent, -0.004, "0%"),
    ],
)
def test_a_figure_is_rounded_once(show, value, text):
    assert show(value) == text


def test_python_can_write_the_report_which_keeps_flags_and_unused_inputs_out(tmp_path, monkeypatch):
    monkeypatch.setattr("lastround.ui.reports.drawing.draw", lambda *_: b"")
    run("midnight", agents=2000, years=2, method="expected", out=tmp_path, report=True)
    findings, appendix = (tmp_path / "report.html").read_text().split('id="appendix"')
    assert not re.search(r"--[a-z]|raking", findings)
    assert all(
        words in findings
        for words in ("Today&#39;s rules", "by kind of drinker", "by sex", "by age at the start")
    )
    assert "closing_time.non_compliance" in appendix
    assert "advertising.elasticity" not in appendix


def test_long_names_stand_whole_once_and_lead_to_the_right_rows(brief):
    name = "Provincial package number {} as agreed by the committee on liquor regulation".format
    first, _ = brief(
        {name(at): f"minimum_price.rand_per_drink = {rand}" for at, rand in enumerate((12, 14, 10))}
    )
    assert f"\u201c[B] {name(1)}\u201d averts the most" in first
    assert f"[C] {name(2)} A minimum price for each standard drink: R10." in first


def test_a_harmful_policy_adds_deaths_and_other_assumptions_are_owned_up_to(brief):
    options = ["--assumptions", "published", "--region", "south-africa", "--set", "conditions.*.gradient=1"]
    first, second = brief({"Cheap": "price_change.percent = -10"}, *options, "--set", "money.vat=0.2")
    assert "the earlier studies' simpler assumptions" in first
    assert "What alcohol costs in 2018" in first
    assert "the rate of VAT (set to 0.2)" in first
    assert re.search(r"Cheap. adds \d[\d,]* deaths a year\. Moving one [^-]*Before you", second)
    assert "national surveys" not in second


def test_letters_that_no_font_has_are_warned_of(cli, monkeypatch):
    monkeypatch.setattr("lastround.ui.reports.report.result_charts", lambda _: {})
    Path("odd.toml").write_text(
        'name = "Kroe\u00eb \u0416 \U00016a40"\nclosing_time.at = "00:00"', encoding="utf-8"
    )
    assert (
        "letters such as \U00016a40, so" in cli("brief", "odd.toml", *SMALL, "--region", "western-cape").err
    )


def test_a_dead_heat_is_called_one_and_what_was_set_for_all_is_listed_once(brief):
    floors = {
        name: f"minimum_price.rand_per_drink = {rand}"
        for name, rand in {"A": 15, "B": 15.05, "C": 11}.items()
    }
    first, _ = brief(floors, "--set", "price.elasticity=-0.9")
    assert re.search(r"B. averts the most.* too close to call against .A.\.", first)
    assert "own assumption" not in first
    assert re.search(r"set by hand[^.]*price", first)


def test_a_policy_that_is_not_worth_its_stated_cost_is_said_not_to_be(brief):
    first, _ = brief({"Costly": "cost_a_year = 50e9\nminimum_price.rand_per_drink = 15"}, "--agents", 20_000)
    worth = read_results("results").worth.set_index("figure")["value"]
    said = between(first, "leaves society", "healthy life")
    assert "worse off at its stated cost" in said
    assert numbers(said) == [rand(-worth["net_benefit"]), rand(worth["cost_per_daly"])]
    assert "worse off" in between(Path("results/report.html").read_text(), "<nav>", "</nav>")
