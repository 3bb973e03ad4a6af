"""Tables as people save them, checked against the columns that they should have."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from .columns import Column, as_text, decimal_evidence, decimal_mark, match_key, read_cell
from .errors import InputError, nearest
from .sheets import TITLE_ROWS, Cell, Sheet, read_sheets, too_many_rows
from .typed import normal_name, quoted

__all__ = ["Column", "read_table"]

Other = Literal["refuse", "ignore", "numbers"]

_REMARKS = ("note", "notes", "source", "comment", "comments", "remarks")


@dataclass(frozen=True)
class _Header:
    """The row of a sheet that names its columns."""

    path: Path
    sheet: Sheet
    row: int
    names: list[str]

    def error(self, row: int, problem: str, column: str = "") -> InputError:
        """An error in the row that is `row` rows under this one."""
        field = f", {column}" if column else ""
        return InputError(f"{self.path}, line {self.sheet.lines[self.row + row]}{field}: {problem}")


def read_table(
    path: Path, columns: Sequence[Column], *, other: Other = "refuse", max_rows: int = 5_000_000
) -> pd.DataFrame:
    """Read a CSV, TSV, Excel or Parquet table. The index is each row's line number in the file.

    `other` says what becomes of columns that are not listed: refused, ignored, or kept as numbers.
    """
    wanted = {match_key(column.name): column for column in columns}
    header = _find_header(path, read_sheets(path, lambda cell: match_key(cell) in wanted, max_rows), wanted)
    placed = _place_columns(header, wanted, other)
    lines = header.sheet.lines[header.row + 1 :]
    if len(lines) > max_rows:
        raise too_many_rows(path, max_rows)
    if not len(lines):
        raise InputError(f"{path}: there are no rows under the header. Add at least one.")
    _check_row_lengths(header, placed)
    _check_unnamed_columns(header, other)
    return pd.DataFrame(_read_columns(header, placed), index=pd.Index(lines, name="line"), copy=False)


def _find_header(path: Path, sheets: list[Sheet], wanted: dict[str, Column]) -> _Header:
    required = {key for key, column in wanted.items() if column.required}
    found = [_best_row(path, sheet, set(wanted), required) for sheet in sheets if len(sheet.lines)]
    if not found:
        raise InputError(f"{path}: the file is empty. It needs a header and at least one row.")
    complete = [header.sheet.name for count, header in found if count >= max(len(required), 1)]
    if len(complete) > 1:
        names = " and ".join(map(quoted, complete[:2]))
        raise InputError(f"{path}: the sheets {names} could each be the table. Hide or remove one.")
    count, header = max(found, key=lambda each: each[0])
    if count == 0 and len(required) > 1:
        names = ", ".join(column.name for column in wanted.values() if column.required)
        raise InputError(f"{path}: no header was found. Start the table with a row that names {names}.")
    return header


def _best_row(path: Path, sheet: Sheet, wanted: set[str], required: set[str]) -> tuple[int, _Header]:
    """The first row with the most required headings, and how many it has. Rows above it are a title."""
    sought = required or wanted
    count, best = 0, 0
    for row in range(min(len(sheet.lines), TITLE_ROWS)):
        matches = len(sought.intersection(map(match_key, sheet.row(row))))
        if matches > count:
            count, best = matches, row
        if count == len(sought):
            break
    return count, _Header(path, sheet, best, [as_text(cell) for cell in sheet.row(best)])


def _place_columns(header: _Header, wanted: dict[str, Column], other: Other) -> dict[int, Column]:
    """The columns to read by their positions in the file: the listed ones in order, then the others."""
    positions: dict[str, int] = {}
    for position, name in enumerate(header.names):
        key = match_key(name)
        if key in wanted or (key and key not in _REMARKS and other != "ignore"):
            if key in positions:
                raise header.error(0, f"the column {quoted(name)} appears twice. Keep one.")
            positions[key] = position
    unlisted = {position: header.names[position] for key, position in positions.items() if key not in wanted}
    absent = [column for key, column in wanted.items() if key not in positions]
    if unlisted and other == "refuse":
        name = next(iter(unlisted.values()))
        advice = nearest(name, [column.name for column in absent])
        raise header.error(0, f"the column {quoted(name)} is not known. {advice}")
    if missing := [column.name for column in absent if column.required]:
        raise header.error(0, f"no column is named {', '.join(missing)}. Add it, or correct its heading.")
    listed = {positions[key]: column for key, column in wanted.items() if key in positions}
    return listed | {at: Column(normal_name(name), "number", blank_ok=True) for at, name in unlisted.items()}


def _check_row_lengths(header: _Header, placed: dict[int, Column]) -> None:
    """Refuse a row whose cells may have slipped sideways, as an unquoted decimal comma makes them."""
    sheet, width = header.sheet, len(header.names)
    if not sheet.delimiter:
        return
    widths = sheet.widths[header.row + 1 :]
    slipped = widths <= max(placed, default=0)
    # Spare empty cells are harmless unless the last column's own empty cell could have been pushed there.
    last = placed.get(max(position for position, name in enumerate(header.names) if name))
    if sheet.delimiter == "," and (last is None or last.blank_ok):
        slipped |= widths > width
    if slipped.any():
        raise _ragged(header, int(slipped.argmax()) + 1)


def _check_unnamed_columns(header: _Header, other: Other) -> None:
    """Refuse a value that has no heading. The first column may have none: R and pandas number rows there."""
    sheet, width = header.sheet, len(header.names)
    last_named = max(position for position, name in enumerate(header.names) if name)
    unnamed = [position for position in range(1, width) if not header.names[position]]
    for position in unnamed:
        if position > last_named or other != "ignore":
            codes = sheet.column(position, header.row)
            filled = np.isin(codes, [code for code in np.unique(codes) if as_text(sheet.cells[code])])
            if filled.any():
                problem = f"column {position + 1} has a value but no heading. Name the column or empty it."
                raise header.error(int(filled.argmax()) + 1, problem)
    for row in map(int, np.flatnonzero(sheet.widths[header.row + 1 :] > width) + 1):
        if any(map(as_text, sheet.row(header.row + row)[width:])):
            raise _ragged(header, row)


def _ragged(header: _Header, row: int) -> InputError:
    cells, width = header.sheet.widths[header.row + row], len(header.names)
    if cells < width:
        fix = "Give every column a cell, even an empty one, or remove the row."
    elif header.sheet.delimiter == ",":
        fix = 'Remove the extra cells, or put quotes around a value that has a comma, as in "10,50".'
    else:
        fix = "Remove the extra cells."
    return header.error(row, f"the header has {width} cells and this row has {cells}. {fix}")


def _read_columns(header: _Header, placed: dict[int, Column]) -> dict[str, np.ndarray]:
    sheet = header.sheet
    numeric = [position for position, column in placed.items() if column.kind in ("number", "integer")]

    @cache
    def own_evidence(position: int) -> set[str]:
        return decimal_evidence(sheet.cells[code] for code in pd.unique(sheet.column(position, header.row)))

    @cache
    def evidence(position: int) -> set[str]:
        return own_evidence(position) or set().union(*map(own_evidence, numeric))

    def reader(position: int, column: Column) -> Callable[[Cell], float | str]:
        def read(cell: Cell) -> float | str:
            try:
                return read_cell(cell, column, None)
            except ValueError:  # Few cells are ambiguous, so the evidence is gathered only when one fails.
                return read_cell(cell, column, decimal_mark(cell, evidence(position), sheet.delimiter))

        return read

    return {
        column.name: _read_column(header, position, column, reader(position, column))
        for position, column in placed.items()
    }


def _read_column(
    header: _Header, position: int, column: Column, read: Callable[[Cell], float | str]
) -> np.ndarray:
    rows, distinct = pd.factorize(header.sheet.column(position, header.row))
    values: list[float | str] = []
    for code in distinct.tolist():
        try:
            values.append(read(header.sheet.cells[code]))
        except ValueError as error:
            raise header.error(int(np.argmax(rows == len(values))) + 1, str(error), column.name) from error
    if column.kind in ("text", "choice"):
        return np.array(values, dtype=object)[rows]
    return np.array(values, dtype=np.float64 if column.kind == "number" or column.blank_ok else np.int64)[
        rows
    ]
