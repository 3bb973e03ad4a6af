"""Our own tables, as CSV files that are safe to open in a spreadsheet."""

from pathlib import Path
from typing import Any

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")

# Later versions of pandas read a float exactly without being asked, and warn if they are asked.
_PANDAS = tuple(int(part) for part in pd.__version__.split(".")[:2])
_TO_THE_LAST_BIT: dict[str, Any] = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a table. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    import pyarrow as pa
    from pyarrow import csv

    texts = {column: _texts(table, column) for column in table.columns}
    risky = {
        column: {text: "'" + text for text in own if text.startswith(_FORMULA_STARTS)}
        for column, own in texts.items()
    }
    safe = table.assign(**{name: table[name].replace(swaps) for name, swaps in risky.items() if swaps})
    # Arrow writes ten times as fast as pandas, but quotes either all text or none.
    needs_quotes = any(set(text) & set(',"\r\n') for own in texts.values() for text in own)
    options = csv.WriteOptions(include_header=False, quoting_style="needed" if needs_quotes else "none")
    with path.open("wb") as file:
        file.write(table.head(0).to_csv(index=False, lineterminator="\n").encode())
        csv.write_csv(pa.Table.from_pandas(safe, preserve_index=False, nthreads=1), file, options)


def read_csv(path: Path, text_columns: tuple[str, ...], whole_columns: tuple[str, ...]) -> pd.DataFrame:
    """Read back what `write_csv` wrote."""
    names = pd.read_csv(path, nrows=0).columns
    texts = [name for name in names if name in text_columns]
    table = pd.read_csv(
        path,
        dtype={name: str if name in texts else int if name in whole_columns else float for name in names},
        keep_default_na=False,
        na_values={name: [""] for name in names if name not in texts},
        **_TO_THE_LAST_BIT,
    )
    return table.assign(**{name: table[name].str.removeprefix("'") for name in texts})


def _texts(table: pd.DataFrame, column: str) -> list[str]:
    if pd.api.types.is_numeric_dtype(table[column]):
        return []
    return [value for value in table[column].unique() if isinstance(value, str)]
