"""A run's tables and its record, in memory and as files."""

from dataclasses import dataclass, fields
from functools import cached_property
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...scenarios.errors import InputError
from ...scenarios.files.csv_tables import read_csv, write_csv
from ...scenarios.files.publishing import put_right
from .result_folder import PEOPLE, Write, has_changed, read_record, replace_run
from .tables.repeats import long_draws_table
from .tables.units import units_table

_TEXT = (
    "scenario",
    "measure",
    "condition",
    "by",
    "group",
    "statistic",
    "channel",
    "beverage",
    "parameter",
    "figure",
    "input",
)
_CHANGED = (
    "the file is no longer as it was written: it was edited, or is from another run. "
    "Restore it, or run the scenarios again."
)
_WHOLE = ("year", "draw", "replication", "first_policy_year", "last_policy_year", "last_year", "price_year")


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """Each table is written to the CSV file of its name. `run` is the contents of run.json."""

    run: dict[str, Any]
    results: pd.DataFrame
    yearly: pd.DataFrame
    rates: pd.DataFrame
    uncertainty: pd.DataFrame
    deaths_so_far: pd.DataFrame
    equity: pd.DataFrame
    comparison: pd.DataFrame
    spread: pd.DataFrame | None = None
    products: pd.DataFrame | None = None
    draws: pd.DataFrame | None = None
    sensitivity: pd.DataFrame | None = None
    gains: pd.DataFrame | None = None
    life_expectancy: pd.DataFrame | None = None
    worth: pd.DataFrame | None = None
    information: pd.DataFrame | None = None
    replications: pd.DataFrame | None = None

    @cached_property
    def units(self) -> pd.DataFrame:
        """The unit, period and rand of every figure in the other tables."""
        tables = [name for name in TABLES if getattr(self, name) is not None]
        return units_table(self.run, [*self.results["measure"].unique(), *self.comparison.columns], tables)

    @cached_property
    def draws_long(self) -> pd.DataFrame | None:
        """`draws` with one value to a row, for programs such as Stata that cannot take its long names as columns."""
        return None if self.draws is None else long_draws_table(self.draws)

    def __repr__(self) -> str:
        return import_module("...ui.summary", __package__).as_text(self)

    def _repr_html_(self) -> str:
        return import_module("...ui.summary", __package__).as_html(self)


TABLES = tuple(field.name for field in fields(Results) if field.name != "run")
ALWAYS = tuple(field.name for field in fields(Results) if field.name != "run" and field.default is not None)
UNITS = "units"


def write_results(results: Results, folder: Path, write_more: Write | None = None) -> None:
    """The tables and whatever `write_more` adds: all of them, or none."""
    tables = {
        name: table
        for name in (*TABLES, UNITS, "draws_long")
        if (table := getattr(results, name)) is not None
    }

    def write(scratch: Path) -> None:
        for name, table in tables.items():
            write_csv(table, scratch / f"{name}.csv")
        if write_more:
            write_more(scratch)

    replace_run(folder, results.run | {"rows": {name: len(table) for name, table in tables.items()}}, write)


def read_results(folder: str | PathLike[str]) -> Results:
    """Open a result folder. One whose files are not all from the same run is refused."""
    folder = Path(folder)
    put_right(folder)
    record = read_record(folder)
    names = [name for name in TABLES if name in ALWAYS or f"{name}.csv" in record["files"]]
    files = [*(f"{name}.csv" for name in (*names, UNITS)), PEOPLE]
    if changed := [str(folder / name) for name in files if has_changed(folder, name, record)]:
        raise InputError(f"{', '.join(changed)}: {_CHANGED}")
    results = Results(
        record, **{name: _read_table(folder / f"{name}.csv", record["rows"].get(name)) for name in names}
    )
    if not _tables_agree(results):
        raise InputError(
            f"{folder}: its tables disagree, so they are not all from one run. Run the scenarios again."
        )
    return results


def _read_table(path: Path, rows: int | None) -> pd.DataFrame:
    try:
        table = read_csv(path, _TEXT, _WHOLE)
    except (OSError, ValueError) as error:
        problem = "is missing" if isinstance(error, FileNotFoundError) else "cannot be read"
        raise InputError(f"{path}: the file {problem}. Restore it, or run the scenarios again.") from None
    if not {"scenario", "input"} & set(table.columns) or len(table) != rows:
        raise InputError(f"{path}: {_CHANGED}")
    return table


def _tables_agree(results: Results) -> bool:
    """Whether the tables have the same deaths. It is all that can be checked of a folder with no digests."""
    overall = "measure == 'deaths' and condition == 'all' and by == 'all'"
    try:
        changes = [
            -results.comparison.set_index("scenario")["deaths_averted"],
            *(
                each.query(overall).groupby("scenario")["change"].sum()
                for each in (results.results, results.yearly, results.uncertainty)
            ),
            results.deaths_so_far.groupby("scenario")["change"].last(),
            -results.equity.query("measure == 'deaths_averted' and statistic == 'count'")
            .groupby("scenario")["value"]
            .sum(),
        ]
        names = [policy["name"] for policy in results.run["policies"]]
        return all(np.allclose(each[names], changes[0][names], rtol=1e-6, atol=1e-6) for each in changes)
    except (KeyError, NameError, TypeError):
        return False
