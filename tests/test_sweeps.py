"""Sweeps across one or two settings, and solving for a target."""

from pathlib import Path

import pandas as pd
import pytest

from lastround.scenarios import InputError
from lastround.sim import run, sweep
from lastround.ui import charts

FLOOR = "minimum_price.rand_per_drink"
SMALL = {"agents": 5000, "years": 4}


def test_the_solution_meets_the_target_in_an_ordinary_run():
    found = sweep("mup-10", {FLOOR: (8, 20)}, target={"deaths_averted_a_year": 200}, steps=3, **SMALL)
    assert found.table[FLOOR].tolist() == [8, 14, 20]
    again = run("mup-10", method="expected", set={FLOOR: found.solution[FLOOR]}, **SMALL)
    assert again.comparison["deaths_averted"].item() / 4 == pytest.approx(200, rel=0.002)
    assert charts(found)["sweep"].to_dict(validate=True)


def test_a_regions_parameter_and_a_time_across_midnight_can_be_varied():
    by_share = sweep("midnight", {"drinking.onsite_share": (0.2, 0.4)}, steps=2, **SMALL).table[
        "drinks_percent"
    ]
    assert by_share[1] / by_share[0] == pytest.approx(2, rel=0.1)
    found = sweep(
        "no-change", {"closing_time.at": "22:00:02:00"}, target={"drinks_percent": -2.5}, steps=3, **SMALL
    )
    assert found.table["closing_time.at"].tolist() == ["22:00", "00:00", "02:00"]
    assert found.solution["closing_time.at"].startswith("23:")


def test_the_frontier_has_just_the_rows_that_none_beats():
    vary = {FLOOR: (8, 16), "closing_time.at": ("11pm", "2am")}
    found = sweep("mup-10", vary, target={"deaths_averted": 600}, steps=3, **SMALL)
    rows = list(found.table[["deaths_averted", "spend_change_poorest_two_quintiles"]].itertuples(index=False))
    beaten = [any(other[0] > own[0] and other[1] < own[1] for other in rows) for own in rows]
    assert found.table["on_frontier"].tolist() == [not each for each in beaten]
    assert 0 < sum(beaten) < 9
    assert found.solution["spend_change_poorest_two_quintiles"] == min(
        cost for deaths, cost in rows if deaths >= 600
    )
    budget = sweep("mup-10", vary, target={"spend_change_poorest_two_quintiles": 5e8}, steps=3, **SMALL)
    assert budget.solution["deaths_averted"] == max(deaths for deaths, cost in rows if cost <= 5e8)
    assert any(
        note.startswith("At 8 with 23:00; 12 with 23:00; 16 with 23:00: every kind") for note in found.notes
    )
    assert all(chart.to_dict(validate=True) for chart in charts(found).values())


def test_the_command_says_when_a_target_is_out_of_reach_and_keeps_a_users_file(cli):
    command = ["sweep", "mup-10", "--vary", f"{FLOOR}=5:8", "--steps", 2, "--agents", 2000, "--years", 2]
    assert "cannot be reached" in cli(*command, "--target", "deaths_averted=3000").out
    assert pd.read_csv("sweep/sweep.csv")[FLOOR].tolist() == [5, 8]
    assert "<svg" in Path("sweep/sweep.html").read_text()
    Path("sweep/sweep.html").unlink()
    assert "did not write this file" in cli(*command).err


@pytest.mark.parametrize("has_digests", [True, False])
def test_an_edited_table_is_kept(cli, monkeypatch, has_digests):
    monkeypatch.setattr("lastround.ui.reports.drawing.draw", lambda *_: b"")
    command = ["sweep", "mup-10", "--vary", f"{FLOOR}=5:8", "--steps", 2, "--agents", 500, "--years", 1]
    cli(*command)
    Path("sweep/sweep.csv").write_text("my working")
    if not has_digests:
        Path("sweep/.sweep.json").unlink()
    assert "kept as sweep/sweep-edited-1.csv" in cli(*command).err
    assert "kept" not in cli(*command, "--seed", 1).err
    assert Path("sweep/sweep-edited-1.csv").read_text() == "my working"


@pytest.mark.parametrize(
    ("vary", "more", "named"),
    [
        ({FLOOR: "10"}, {}, "two different ends"),
        ({FLOOR: (5, 5000)}, {}, "rand_per_drink"),
        ({"minimum_price.rand": (5, 10)}, {}, "rand_per_drink"),
        ({"closing_time.elasticity": (0, 1)}, {}, "does not have that lever"),
        ({FLOOR: (5, 10)}, {"set": {FLOOR: 7}}, "being varied"),
        ({FLOOR: (5, 10)}, {"target": {"deaths": 7}}, "deaths_averted"),
        ({}, {}, "one or two"),
    ],
)
def test_a_sweep_that_makes_no_sense_is_refused(vary, more, named):
    with pytest.raises(InputError, match=named):
        sweep("mup-10", vary, agents=100, years=1, steps=2, **more)


def test_draws_give_each_row_its_range_and_the_target_the_values_that_meet_it(cli):
    size = {"agents": 2000, "years": 2, "draws": 21}
    found = sweep("mup-10", {FLOOR: (6, 30)}, target={"deaths_averted": 150}, steps=13, **size)

    def in_each_draw(floor):
        results = run("mup-10", method="expected", set={FLOOR: floor}, **size)
        return -results.draws["deaths_change"]

    row = found.table.set_index(FLOOR).loc[10]
    assert in_each_draw(10).quantile([0.025, 0.975]).tolist() == pytest.approx(
        [row["deaths_averted_low"], row["deaths_averted_high"]], rel=1e-5
    )
    # Of 21 draws, the ends of the range are those of the most and the least hopeful.
    low, high = found.solution_range
    assert low < found.solution[FLOOR] < high
    assert [in_each_draw(low).max(), in_each_draw(high).min()] == pytest.approx([150, 150], rel=0.03)
    assert charts(found)["sweep"].to_dict(validate=True)
    flags = [
        "--steps",
        "2",
        "--agents",
        "2000",
        "--years",
        "2",
        "--draws",
        "21",
        "--target",
        "deaths_averted=150",
    ]
    printed = cli("sweep", "mup-10", "--vary", f"{FLOOR}=6:{high - 1}", *flags).out
    assert "to somewhere past" in printed
