"""The raw cells of a delimited text, Excel or Parquet file, before any meaning is given to them."""

import csv
import datetime
import io
import itertools
import re
import warnings
import zipfile
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO, Self

import numpy as np

from ..errors import InputError
from .text import opened, read_text

Cell = str | float
Row = tuple[int, Sequence[Cell]]
"""A line number and the cells on that line."""

TITLE_ROWS = 100
"""How far down a file the header may be."""

MAX_ROWS = 5_000_000

SPACES = " "
"""As a delimiter, any number of them."""
_DELIMITERS = ",;\t|"
_FORMAT_PADDING = re.compile(r"[_*].")
_FORMAT_TEXT = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]')
"""The parts of an Excel number format that are shown as they stand, and do nothing to the number."""
_LAST_EXCEL_EPOCH = 1904
"""Excel stores 24:00 as a date: one day after its calendar begins, in 1900 or in 1904."""


@dataclass(frozen=True)
class Sheet:
    """Rows of cells. Each distinct cell is stored once, so that it is also parsed only once."""

    cells: list[Cell]
    """The distinct cells. The first is the empty one."""
    codes: np.ndarray
    """Positions in `cells`, row after row."""
    starts: np.ndarray
    widths: np.ndarray
    lines: np.ndarray
    delimiter: str = ""
    """Empty for Excel and Parquet, whose cells cannot slip into the wrong column."""
    name: str = ""

    def row(self, row: int) -> list[Cell]:
        start = self.starts[row]
        return [self.cells[code] for code in self.codes[start : start + self.widths[row]].tolist()]

    def column(self, column: int, below: int) -> np.ndarray:
        """Codes of one column's cells under the row `below`. A row that stops short has an empty cell."""
        starts = self.starts[below + 1 :]
        widths = self.widths[below + 1 :]
        return np.where(column < widths, self.codes.take(starts + column, mode="clip"), 0)

    def between(self, first: int, stop: int, header: int) -> Self:
        """Only these columns. The rows under `header` that are then blank are left out."""
        is_blank = np.array([not str(cell).strip() for cell in self.cells])
        is_kept = ~np.all([is_blank[self.column(at, header)] for at in range(first, stop)], axis=0)
        rows = np.append(np.ones(header + 1, bool), is_kept)
        widths = np.clip(self.widths - first, 0, stop - first)
        return replace(self, starts=self.starts[rows] + first, widths=widths[rows], lines=self.lines[rows])


def read_sheets(path: Path, is_heading: Callable[[Cell], bool], max_rows: int) -> list[Sheet]:
    """The sheets of a file, less their blank rows. The kind of file is told by content, not by name."""
    with opened(path) as file:
        signature = file.read(4)
        file.seek(0)
        if signature == b"PAR1":
            return [_parquet_sheet(file, path, max_rows)]
        if signature.startswith(b"\x1f\x8b") or (signature == b"PK\x03\x04" and _is_plain_zip(file)):
            raise InputError(
                f"{path}: this is a compressed download. Unzip it, and give the table inside it."
            )
        if signature == b"PK\x03\x04":
            return _excel_sheets(file, path, max_rows)
    if signature == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path}: an old or password-protected Excel file. Save it as plain .xlsx or CSV.")
    text = read_text(path)
    delimiter = _delimiter(text, is_heading)
    return [_pack(_text_rows(text, delimiter, path), path, max_rows, delimiter=delimiter)]


def sheet_of_columns(columns: Sequence[tuple[str, Sequence[object], np.ndarray]]) -> Sheet:
    """A sheet from each column's name, its distinct values and each row's position among those.

    The names are line 0, so that the first record is line 1.
    """
    cells: list[Cell] = [""]
    codes = np.empty((len(columns[0][2]) + 1 if columns else 0, len(columns)), np.int32)
    for position, (name, values, indices) in enumerate(columns):
        codes[0, position] = len(cells)
        codes[1:, position] = indices + len(cells) + 1
        cells += [name, *map(_as_cell, values)]
    lines = np.arange(len(codes))
    return Sheet(cells, codes.ravel(), lines * len(columns), np.full(len(codes), len(columns)), lines)


def too_many_rows(path: Path | str, max_rows: int) -> InputError:
    return InputError(f"{path}: over the limit of {max_rows:,} rows. Use a sample of them.")


def _is_plain_zip(file: BinaryIO) -> bool:
    """Excel's and OpenDocument's workbooks are ZIP files too, and each has a member that marks it."""
    try:
        with zipfile.ZipFile(file) as archive:
            return {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError, OSError, ValueError):
        return False


def _pack(rows: Iterable[Row], path: Path, max_rows: int, delimiter: str = "", name: str = "") -> Sheet:
    code_of: defaultdict[Cell, int] = defaultdict(itertools.count(1).__next__, {"": 0})
    codes = array("i")
    widths = array("q")
    lines = array("q")
    for line, row in rows:
        if any(str(cell).strip() for cell in row):
            codes.extend(map(code_of.__getitem__, row))
            widths.append(len(row))
            lines.append(line)
            if len(lines) > max_rows + TITLE_ROWS:
                raise too_many_rows(path, max_rows)
    starts = np.cumsum(widths) - widths
    return Sheet(
        list(code_of), np.asarray(codes), starts, np.asarray(widths), np.asarray(lines), delimiter, name
    )


def _delimiter(text: str, is_heading: Callable[[Cell], bool]) -> str:
    """The delimiter that a `sep=` line declares, or else the one that reveals the most headings."""
    if declared := re.match(r'"?sep ?=([^\w\n"])', text, re.IGNORECASE):
        return declared[1]
    top = text[:100_000].lstrip().split("\n", TITLE_ROWS)[:TITLE_ROWS]
    candidates = [each for each in _DELIMITERS if any(each in line for line in top)] or [","]

    def headings(delimiter: str) -> int:
        return max(sum(is_heading(cell.strip(' "')) for cell in line.split(delimiter)) for line in top)

    best = max(candidates, key=headings)
    # Spaces are the last resort, since the words of any title would pass for headings.
    return (
        SPACES
        if headings(best) < 2 <= headings(SPACES) and not all(best in line for line in top[-3:-1])
        else best
    )


def _text_rows(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    if delimiter == SPACES:
        for number, row in enumerate(text.splitlines(), 1):
            yield number, [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', row)]
        return
    # Strict, because otherwise an unclosed quote swallows the rest of the file without a word.
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in reader:
            yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{path}, line {line}: a quote is not closed at the end of its cell, or a cell is far too long. "
            "Close or remove the quote."
        ) from error


def _excel_sheets(file: BinaryIO, path: Path, max_rows: int) -> list[Sheet]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            # A workbook gives formulas or their results, never both. Only together do they tell an empty
            # cell from a formula that was never calculated.
            typed, results = (
                openpyxl.load_workbook(file, read_only=True, data_only=each) for each in (False, True)
            )
            return [
                _pack(_excel_rows(sheet, results[sheet.title]), path, max_rows, name=sheet.title)
                for sheet in typed.worksheets
                if sheet.sheet_state == "visible"
            ]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its ZIP and XML readers raise.
        raise InputError(f"{path}: not a readable Excel workbook. Save it again as .xlsx or CSV.") from error


def _excel_rows(typed: Any, results: Any) -> Iterator[Row]:
    # Some programs record a sheet's size wrongly, and trusting it would drop rows.
    typed.reset_dimensions()
    results.reset_dimensions()
    result_rows = enumerate(results.iter_rows(), start=1)
    for line, row in enumerate(typed.iter_rows(), start=1):
        if any(cell.data_type == "f" for cell in row):
            calculated = next(cells for number, cells in result_rows if number == line)
            row = [
                cell if result.value is None and result.data_type == "n" else result
                for cell, result in zip(row, calculated, strict=True)
            ]
        yield line, [_excel_cell(cell) for cell in row]


def _excel_cell(cell: Any) -> Cell:
    value = _as_cell(cell.value)
    if not isinstance(value, float) or "%" not in cell.number_format:
        return value
    # A percentage is passed on as it is shown. Excel stores 30% as 0.3, unless the sign is mere text.
    number_format = _FORMAT_PADDING.sub("", cell.number_format)
    if "%" in _FORMAT_TEXT.sub("", number_format):
        return f"{value * 100:.15g}%"
    return f"{value:.15g}%" if "%" in number_format else value


def _as_cell(value: object) -> Cell:
    if value is None or value != value:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.datetime) and value.year <= _LAST_EXCEL_EPOCH:
        return str(value.time())
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value)


def _parquet_sheet(file: BinaryIO, path: Path, max_rows: int) -> Sheet:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        source = pq.ParquetFile(file)
        if source.metadata.num_rows > max_rows:
            raise too_many_rows(path, max_rows)
        names = [name for name in source.schema_arrow.names if not name.startswith("__index_level_")]
        table = source.read(names)
        named = zip(table.column_names, table.columns, strict=True)
        return sheet_of_columns([(name, *_distinct(column)) for name, column in named])
    except (pa.ArrowException, OSError, UnicodeDecodeError, OverflowError) as error:
        raise InputError(
            f"{path}: not a readable Parquet table of plain columns. Export it again."
        ) from error


def _distinct(column: Any) -> tuple[list[object], np.ndarray]:
    """An Arrow column's distinct values, and each row's position among them."""
    import pyarrow as pa

    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_float32(column.type) or pa.types.is_decimal(column.type):
        column = column.cast(pa.string()).cast(pa.float64())  # Through text, so that 0.1 stays 0.1.
    encoded = column.combine_chunks().dictionary_encode(null_encoding="encode")
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
