"""Choosing between the editions, and what the terminal shows of a run."""

import shlex
from pathlib import Path

import pytest
import typer

from lastround.scenarios import InputError
from lastround.sim import AlcoholModel, read_results, run, sweep
from lastround.ui import cli as command_line
from lastround.ui.commands import terminal
from lastround.ui.explorer.levers import STRONGEST
from lastround.ui.explorer.province import Province

SMALL = {"method": "expected", "agents": 500, "years": 1}
FLAGS = ["--method", "expected", "--agents", 500, "--years", 1]
FLOOR = {"region": 2027, "minimum_price": {"rand_per_drink": 15}}


def test_a_year_stands_for_its_edition_unless_a_region_of_ones_own_has_that_name(cli):
    assert run("mup-15", region=2027, **SMALL).run["settings"]["region"] == "western-cape-2027"
    assert cli("copy-region", "2018", "2027").status == 0
    assert cli("run", "mup-15", "--region", "2027", *FLAGS).status == 0
    assert read_results("results").run["first_year"] == 2018


def test_a_scenario_runs_in_the_region_that_it_names_unless_another_is_given(cli):
    assert run(FLOOR, "midnight", **SMALL).run["first_year"] == 2027
    assert AlcoholModel(FLOOR, agents=10).year in (2026, 2027)
    assert (
        sweep(FLOOR, {"minimum_price.rand_per_drink": (10, 20)}, steps=2, agents=500, years=1).run[
            "first_year"
        ]
        == 2027
    )
    Path("mine.toml").write_text(STRONGEST._replace(floor=0).as_file(Province().today.inputs.values))
    assert "written for" not in cli("run", "mine.toml", *FLAGS).out
    assert read_results("results").run["first_year"] == 2027
    Path("floor.toml").write_text("region = 2027\nminimum_price.rand_per_drink = 15")
    assert "written for" not in cli("run", "floor.toml", "--place", "George", *FLAGS).out
    assert (
        "Warning: floor: it was written for western-cape-2027"
        in cli("run", "floor.toml", "--region", "western-cape", *FLAGS).out
    )
    with pytest.raises(InputError, match="for different ones"):
        run(FLOOR, FLOOR | {"region": "2018"}, **SMALL)


def test_the_terminal_shows_every_warning_last_and_three_limits(cli):
    printed = cli("run", "mup-15", "advertising-ban", "--region", "2027", *FLAGS).out
    notes = read_results("results").run["note_records"]
    warnings = [note["text"] for note in notes if note["level"] == "warning"]
    assert (printed.count("Note:"), printed.count("Warning:")) == (3, len(warnings))
    assert printed.rindex("Note:") < printed.index("Warning:")
    assert f"{len(notes) - 3 - len(warnings)} more notes are in results/report.html" in printed


def test_help_is_whole_and_its_examples_can_be_typed(cli):
    assert "..." not in cli("-h").out.partition("Commands:")[2]
    commands = typer.main.get_command(command_line.app).commands
    for name in set(commands) - {"scenarios", "validate"}:
        _, own, *arguments = shlex.split(cli(name, "-h").out.partition("Example:")[2])
        assert own == name
        commands[name].make_context(name, arguments)


def test_a_story_and_the_inputs_say_which_edition_they_are_of(cli):
    for region, is_old in (("2018", True), ("2027", False)):
        printed = " ".join(cli("story", "midnight", "--region", region, *FLAGS[2:]).out.split())
        assert ("use --region 2027" in printed) == is_old
        assert f"from {region}" in cli("params", "money.vat", "--region", region).err


def test_a_table_too_wide_for_the_terminal_goes_on_below_with_its_figures_whole(capsys):
    figures = [f"+R{number}.5bn" for number in range(10, 22)]
    terminal.show_table(["Policy", *["Spending"] * 12], [["mine", *figures]], most_width=60)
    printed = capsys.readouterr().out
    assert max(map(len, printed.splitlines())) <= 60
    assert [word for word in printed.split() if word.startswith("+")] == figures
    assert printed.count("mine") == 3
