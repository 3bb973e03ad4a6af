"""The commands and snippets of the README and the manual, and the examples."""

import ast
import json
import re
import runpy
import shlex
import textwrap
import tomllib
from pathlib import Path

import pytest
import typer
from support import ROOT

from lastround.sim import run
from lastround.ui import cli as command_line

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# These need licensed files, a cluster, a browser or minutes. Their flags are checked here, and other tests run them.
ONLY_PARSED = re.compile(
    r"\.DTA|my-survey|\.xlsx|triangulat|--scheduler|gauteng|lastround (validate|sensitivity|bridge|explore|brief$)"
)
SMALL = ["--agents", "2000", "--years", "3"]
FEWER = {"--draws": "3", "--replications": "2", "--target-se": "5000"}


@pytest.fixture
def small_runs(monkeypatch):
    def smaller(*scenarios, **settings):
        most = {"agents": 2000, "draws": 2, "replications": 2}
        return run(
            *scenarios, **settings | {key: min(settings[key], most[key]) for key in most.keys() & settings}
        )

    monkeypatch.setattr("lastround.sim.run", smaller)


def check_command(cli, line):
    name, *arguments = shlex.split(line, comments=True)[1:]
    if ONLY_PARSED.search(line):
        command = typer.main.get_command(command_line.app).commands[name]
        command.make_context(name, command_line._one_survey_each([name, *arguments])[1:])
        return
    smaller = SMALL * (name in ("run", "story", "sweep", "brief")) + ["--draws", "2"] * (name == "brief")
    for flag in FEWER.keys() & set(arguments):
        smaller = [*smaller, flag, FEWER[flag]]
    outcome = cli(name, *arguments, *smaller)
    assert outcome.status == 0, f"{line}: {outcome.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_commands_and_snippets_work(cli, page, monkeypatch, small_runs):
    # Drawing charts is most of a small run's time, and has its own tests.
    monkeypatch.setattr("lastround.ui.reports.drawing.draw", lambda *_: b"")
    monkeypatch.setattr("altair.TopLevelMixin.save", lambda *_, **__: None)
    names = {}
    for language, indented in re.findall(
        r"^ *```(\w+)\n(.*?)^ *```", page.read_text(), re.MULTILINE | re.DOTALL
    ):
        text = textwrap.dedent(indented)
        if language == "python":
            exec(text, names)
        elif language == "toml":
            assert tomllib.loads(text)
            if named := re.match(r"# (\S+\.toml)\n", text):
                Path(named[1]).write_text(text)
        elif language == "csv":
            Path("venues.csv").write_text(text)
            assert (
                run("midnight", agents=2000, years=1, set={"tables.venues": "venues.csv"})
                .comparison["drinks_percent"]
                .item()
                < 0
            )
        for line in text.splitlines() if language == "sh" else ():
            if line.startswith("lastround "):
                check_command(cli, line)
            if line.startswith("make "):
                assert f"\n{line.split()[1]}:" in (ROOT / "Makefile").read_text()


def test_links_and_named_files_exist():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
                assert anchor in [
                    re.sub("['?,.]", "", each.lower().replace(" ", "-")) for each in headings
                ], f"{page.name}: {anchor}"
        assert all(
            (page.parent / each).exists() for each in re.findall(r'<img src="(.*?)"', page.read_text())
        )
        for name in re.findall(
            r"`((?:scenarios|agents|calibration|sim|ui|tests|examples)/[\w/.]*)`", page.read_text()
        ):
            assert (ROOT / name).exists(), f"{page.name}: {name}"
    assert all(page.relative_to(ROOT).as_posix() in PAGES[0].read_text() for page in PAGES[1:])


@pytest.mark.parametrize(
    ("name", "expected"),
    [("equity", "Concentration index"), ("step_the_model", "2037:"), ("own_rule", "own rule Backslider")],
)
def test_the_examples_run(name, expected, capsys, small_runs):
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    assert expected in " ".join(capsys.readouterr().out.split())


def test_the_notebook_runs_and_each_cell_shows_something(capsys, small_runs):
    names, shown = {}, []
    for cell in json.loads((ROOT / "examples/first_look.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            *body, last = ast.parse("".join(cell["source"])).body
            exec(ast.unparse(body), names)
            value = (eval if isinstance(last, ast.Expr) else exec)(ast.unparse(last), names)
            show = getattr(value, "_repr_html_", None) or getattr(value, "to_html", None)
            shown.append(show() if show else capsys.readouterr().out)
    wanted = ["Deaths averted", "vega-lite", "Q5", "own rule YoungIgnoreIt", "2031:"]
    assert [text in each for text, each in zip(wanted, shown, strict=True)] == [True] * 5
