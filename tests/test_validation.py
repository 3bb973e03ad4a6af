import re
from dataclasses import replace

import pytest
from support import ROOT, row

from lastround.sim import run
from lastround.sim.checks import burden, happened, validation
from lastround.sim.checks.bridge import bridge
from lastround.ui.reports import validation_text
from lastround.ui.reports.validation_text import Folded, Heading, Table, validation_parts

BAN = happened.Comparison(
    "A ban", "", (-26, -14), ("0%", "50%"), {"a": [-30, -9], "b": [-9, -3], "c": [9, 3], "d": None}
)


def test_validate_passes_and_the_docs_hold_its_short_form(cli, monkeypatch):
    given = []
    monkeypatch.setattr(
        validation_text, "validation_parts", lambda *inputs: given.extend(inputs) or validation_parts(*inputs)
    )
    outcome = cli("validate", "--markdown")
    assert outcome.status == 0
    # The short form is printed from the same runs.
    rows, explanations, observed, variants, estimates, *_ = given
    monkeypatch.setattr(validation, "validate", lambda *_: (rows, explanations, []))
    monkeypatch.setattr(happened, "against_what_happened", lambda *_: observed)
    monkeypatch.setattr(burden, "beside_estimates", lambda *_: (variants, estimates))
    short = cli("validate", "--short", "--markdown").out
    assert short.strip() in (ROOT / "docs/validation.md").read_text(), "Run: make docs"
    assert all(f"| {label} |" in short for label in validation_text._HEADLINES)
    assert all(f"{each.label.replace('_', ' ')} (" in short for each in rows if each.verdict != "ok")
    # The headline figures must be within tolerance themselves, not explained away.
    headlines = ["midnight-0.6: deaths averted", "midnight-0.6: case-years averted", "R10: drinks, %"]
    headlines += ["R10: spend, %", "midnight: deaths averted, all", "national R10: deaths averted, all"]
    # These are within tolerance too, but only because errors in their parts offset.
    totals = [
        "midnight-0.6: hospital savings, Rm",
        "R10: deaths averted, all",
        "R10: case-years averted, all",
    ]
    verdicts = {
        cells[0]: cells[2]
        for line in outcome.out.splitlines()
        if len(cells := line.strip("| ").split(" | ")) > 2
    }
    assert [verdicts[label] for label in headlines] == ["ok"] * len(headlines)
    assert [verdicts[label] for label in totals] == ["parts miss"] * len(totals)
    assert verdicts["R10: deaths averted, liver cirrhosis"] == "miss: cirrhosis"
    folded = re.findall(r"<details>.*?</details>", outcome.out, re.DOTALL)
    assert {tuple(line.split(" | ")[1:3]) for line in "".join(folded).splitlines() if "| fitted" in line} == {
        ("fitted", "ok")
    }


def test_validate_fails_on_a_miss_that_is_not_explained(cli, tmp_path, monkeypatch):
    (tmp_path / "published.toml").write_text(
        """
        runs.closing = { method = "cohort", scenarios = "midnight", years = 1 }
        explanations = {}
        [[sections]]
        title = "One"
        each = { run = "closing", status = "predicted", measure = "drinks", per = "drinks", scale = 100 }
        figures = [{ label = "drinks", published = -2.0, within = 0.1 }]
        """
    )
    monkeypatch.setattr(validation, "PUBLISHED", tmp_path / "published.toml")
    monkeypatch.setattr(happened, "against_what_happened", lambda *_: [BAN])
    monkeypatch.setattr(burden, "beside_estimates", lambda *_: ([], []))
    assert cli("validate").status == 0
    outcome = cli("validate", "--set", "drinking.onsite_share=0.5")
    assert outcome.status == 1
    assert "MISS" in outcome.out


def test_predictions_come_first_and_only_fitted_matches_are_folded_away():
    match = validation.Row("A study", "", 100, 100, True, 5, "", "a cause", 60)
    rows = [
        replace(match, label=f"{status} {name}", status=status, ours=ours)
        for status in ("fitted", "partly fitted", "cross-check", "predicted")
        for name, ours in (("match", 100), ("miss", 150))
    ]
    parts = list(validation_parts(rows, {"a cause": "Why."}, [BAN], [], [], []))
    assert parts[0] == Heading("How the predictions did")
    assert "Of 2 predictions, the model is within tolerance on 1 and misses 1." in parts[1]
    tables = [part for part in parts if isinstance(part, Table) and part.header[0] == "Figure"]
    assert [[cells[0] for cells in table.rows] for table in tables] == [
        ["predicted match", "predicted miss"],
        ["partly fitted match", "partly fitted miss"],
        ["cross-check match", "cross-check miss"],
        ["fitted miss"],
    ]
    folded = [cells[0] for part in parts if isinstance(part, Folded) for cells in part.table.rows]
    assert folded == ["fitted match"]


def test_an_explanation_does_not_cover_a_larger_miss():
    known = validation.Row("", "", 100, 150, True, 35, "predicted", "thresholds", 60)
    assert (known.verdict, replace(known, ours=170).verdict) == ("explained miss", "MISS")


def test_the_bridge_runs_from_the_cohort_answer_to_the_default_one():
    shared = {"scenarios": "mup-10", "agents": 20_000, "years": 5}
    table = bridge(shared | {"set": {}}, None, lambda *_: None)[0].set_index("switch")
    ends = {
        "--method cohort": {"method": "cohort", "assumptions": "published"},
        "disease_states": {"method": "expected"},
        "--method sampled": {},
        "nights.illicit.share": {"method": "expected", "set": {"extras": "nights"}},
        "price_year": {"method": "expected", "region": "western-cape-2027"},
    }
    for step, settings in ends.items():
        assert table.loc[step, "deaths_averted"] == pytest.approx(
            -row(run(**shared, **settings).results, "deaths")["change"]
        )
    assert (
        table.loc["nights.illicit.share", "moved"] < 0 < table.loc["nights.injuries.*.others_share", "moved"]
    )
    assert table.loc["nights.unlicensed_share", "moved"] == 0
    drinks = table["drinks_percent"]
    assert drinks["--region western-cape-2027"] == pytest.approx(drinks["closing_time.elasticity"], rel=0.06)
    assert table.loc["tb_cases", "deaths_averted"] == table.loc["homebrew", "deaths_averted"]
    assert table.loc["tb_cases", "case_years_averted"] < table.loc["homebrew", "case_years_averted"] / 3


def test_the_model_misses_what_happened_unless_its_span_meets_the_observed_one():
    assert [*map(BAN.verdict, "abcd")] == ["in range", "miss: too small", "miss: wrong way", "no test"]


def test_a_figure_just_outside_the_observed_range_is_a_miss():
    figures = {"above": [54.1], "at the edge": [54.0], "below": [51.9]}
    blood = happened.Comparison("Alcohol in the blood", "", (52, 54), ("",), figures, is_change=False)
    assert [*map(blood.verdict, figures)] == ["miss: too large", "in range", "miss: too small"]
