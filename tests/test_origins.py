"""An input says whose it is, and never cites the source of a value that it replaced."""

from pathlib import Path

import pytest

from lastround.sim import run


def inputs(**settings):
    return {each["key"]: each for each in run("midnight", agents=50, years=1, **settings).run["parameters"]}


def origin(row):
    return row["origin"], row["inherited_from"]


def test_a_value_is_the_regions_own_or_inherited_or_scaled_or_set():
    found = inputs(region="western-cape-2027", set={"homebrew.switching": 0.1})
    assert origin(found["tables.population"]) == ("own", "")
    assert origin(found["tables.venues"]) == ("inherited", "western-cape")
    assert origin(found["nights.hours_at_risk"]) == ("inherited", "the nights extra")
    assert origin(found["money.crime_cost"]) == ("scaled", "")
    assert origin(found["homebrew.switching"]) == ("set", "")


@pytest.mark.parametrize("is_copy", [True, False])
def test_a_replaced_table_loses_the_shipped_source(cli, is_copy):
    cli("copy-region", "western-cape", "mine")
    if not is_copy:
        Path("mine/conditions.toml").unlink()
        Path("mine/region.toml").write_text('based_on = "western-cape"')
    life, people = Path("mine/life_table.csv"), Path("mine/population.csv")
    life.write_bytes(life.read_bytes().replace(b"\n", b"\r\n"))
    people.write_text(people.read_text().rstrip() + "0\n")
    found = inputs(region="mine")
    assert "Stats SA" not in found["tables.population"]["source"]
    assert (found["tables.population"]["status"], *origin(found["tables.population"])) == (
        "assumed",
        "own",
        "",
    )
    assert "Thembisa" in found["tables.life_table"]["source"]
    assert origin(found["tables.life_table"]) == ("inherited", "western-cape")


def test_an_edited_value_loses_the_shipped_source_and_keeps_its_draw(cli):
    cli("copy-region", "western-cape", "mine")
    path = Path("mine/region.toml")
    path.write_text(path.read_text().replace("elasticity = { value = 0.6,", "elasticity = { value = 0.5,"))
    edited = inputs(region="mine")["closing_time.elasticity"]
    assert (edited["value"], edited["status"]) == (0.5, "assumed")
    assert "Filby" not in edited["source"]
    assert "triangular" in edited["draw"]


def test_an_edited_range_loses_its_shipped_basis(cli):
    cli("copy-region", "western-cape", "mine")
    path = Path("mine/region.toml")
    path.write_text(path.read_text().replace("low = 0.3, high = 1.0", "low = 0.59, high = 0.61"))
    edited = inputs(region="mine")["closing_time.elasticity"]
    assert ("Filby" in edited["source"], "Filby" in edited["draw"], edited["origin"]) == (True, False, "own")


@pytest.mark.parametrize(
    ("own_figures", "is_said"), [("", True), ("value = 0.25, source = 'Our trial'", False)]
)
def test_what_is_said_of_a_shipped_input_goes_with_it(tmp_path, own_figures, is_said):
    own = [
        f"{lever}.elasticity = {{ {own_figures} }}"
        for lever in ("closing_time", "outlet_density")
        if own_figures
    ]
    (tmp_path / "region.toml").write_text("\n".join(['based_on = "south-africa"', *own]))
    notes = " ".join(run("midnight", "fewer-outlets", region=tmp_path, agents=50, years=1).run["notes"])
    assert ("borrowed from abroad" in notes, "none is South African" in notes) == (is_said, is_said)
    assert all(
        words in notes for words in ("the papers' setting", "taken to be the Western Cape's", "did not fall")
    )
