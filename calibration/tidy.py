"""The tidy survey layout in CSV, Excel and Parquet files: one row for each respondent."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from ..scenarios.errors import InputError
from ..scenarios.groups import ADULT_AGE, OLDEST_AGE, POPULATION_GROUPS, QUINTILES, SEXES
from ..scenarios.output import staged, write_csv
from ..scenarios.tables import Column, read_table
from .answers import DAYS, FREQUENCIES, LAYOUT, MAX_RESPONDENTS, contradictions

# Under the 77, 88, 98 and 99 that questionnaires use for no answer, so that those are never read as drinks.
_MOST_DRINKS_A_DAY = 75
_NO_ANSWER_CODES = (97, 98, 99)
_EXCEL_ROWS = 1_048_576

_UNKNOWN = {"don't know": "", "dont know": "", "dk": "", "unknown": "", "refused": "", "missing": ""}
_YES_NO = {"0": "no", "n": "no", "false": "no", "1": "yes", "y": "yes", "true": "yes"} | _UNKNOWN
_SEXES = {"m": "male", "man": "male", "men": "male", "f": "female", "woman": "female", "women": "female"}
_GROUPS = {
    **dict.fromkeys(("black", "african", "black/african"), "black_african"),
    **dict.fromkeys(("indian", "asian", "indian/asian"), "indian_asian"),
    "colored": "coloured",
}


def _numbered(choices: tuple[str, ...], first: int) -> dict[str, str]:
    return {str(number): choice for number, choice in enumerate(choices, start=first)}


def _yes_no(name: str) -> Column:
    return Column(name, "choice", ("no", "yes"), _YES_NO, blank_ok=True)


_COLUMNS = (
    Column("sex", "choice", SEXES, _SEXES),
    Column("age", "integer", low=ADULT_AGE, high=OLDEST_AGE),
    Column("wealth", "choice", QUINTILES, _numbered(QUINTILES, 1)),
    Column(
        "population_group", "choice", POPULATION_GROUPS, _GROUPS | _UNKNOWN, required=False, blank_ok=True
    ),
    Column("weight", "number", low=0),
    _yes_no("ever_drank"),
    _yes_no("drank_last_year"),
    Column("frequency", "choice", FREQUENCIES, _numbered(FREQUENCIES, 0) | _UNKNOWN, blank_ok=True),
    *(Column(day, "number", blank_ok=True, low=0, high=_MOST_DRINKS_A_DAY) for day in DAYS),
    Column("homebrew_drinks", "number", blank_ok=True, low=0, high=len(DAYS) * _MOST_DRINKS_A_DAY),
    _yes_no("binge"),
)
_CHOICES = {column.name: column.choices for column in _COLUMNS if column.choices}


def read_tidy(path: Path) -> pd.DataFrame:
    """One file's answers as floats in the columns of `LAYOUT`, with NaN for any unknown."""
    table = read_table(path, _COLUMNS, other="ignore", max_rows=MAX_RESPONDENTS)
    coded = {name: _positions(table[name], choices) for name, choices in _CHOICES.items() if name in table}
    raw = table.assign(**coded).reindex(columns=list(LAYOUT)).astype(float)
    homebrew = raw["homebrew_drinks"].to_numpy()
    faults = {
        "drank_last_year: a non-drinker here reports drinking in another column. Correct one of the two.": (
            contradictions(raw)
        ),
        "frequency: a drinker cannot have frequency 0. Give 1 to 4, or leave it empty if unknown.": (
            (raw["drank_last_year"].to_numpy() == 1) & (raw["frequency"].to_numpy() == 0)
        ),
        "homebrew_drinks: this looks like a code for no answer. Leave the cell empty if unknown.": (
            np.isin(homebrew, _NO_ANSWER_CODES) & (homebrew > np.nansum(raw[DAYS].to_numpy(), axis=1))
        ),
    }
    for fault, who in faults.items():
        if who.any():
            raise InputError(f"{path}, line {raw.index[int(who.argmax())]}, {fault}")
    return raw


def write_tidy(answers: pd.DataFrame, path: Path) -> None:
    """Write answers in the format that the file's extension names."""
    writers = {".csv": write_csv, ".xlsx": _write_excel, ".parquet": _write_parquet}
    suffix = path.suffix.lower()
    if suffix not in writers:
        raise InputError(f"{path}: cannot tell the format. End the name with .csv, .xlsx or .parquet.")
    if suffix == ".xlsx" and len(answers) >= _EXCEL_ROWS:
        raise InputError(f"{path}: Excel holds only {_EXCEL_ROWS:,} rows. Write .csv or .parquet.")
    # Frequencies stay numbers, which are quicker to type into a template than their descriptions.
    words = {
        name: np.array(choices, dtype=object)[answers[name].to_numpy(int)]
        for name, choices in _CHOICES.items()
        if name != "frequency"
    }
    with staged(path.parent) as scratch:
        writers[suffix](answers.assign(**words), scratch / path.name)


def _positions(values: pd.Series | pd.DataFrame, choices: tuple[str, ...]) -> np.ndarray:
    positions = pd.Index(choices).get_indexer(pd.Index(np.asarray(values)))
    return np.where(positions < 0, np.nan, positions)


def _write_parquet(table: pd.DataFrame, path: Path) -> None:
    table.to_parquet(path, index=False)


def _write_excel(table: pd.DataFrame, path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet("survey")

    def exact(value: object) -> object:
        """openpyxl rounds a float to 16 digits, one short of what it takes to read the same float back."""
        if not isinstance(value, float) or value.is_integer():
            return value
        if math.isnan(value):
            return None
        cell = WriteOnlyCell(sheet, repr(value))
        cell.data_type = "n"
        return cell

    sheet.append(list(table.columns))
    for row in table.itertuples(index=False):
        sheet.append([exact(value) for value in row])
    book.save(path)
