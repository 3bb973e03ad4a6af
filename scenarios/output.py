"""Writing files whole or not at all."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from .errors import InputError

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


@contextmanager
def staged(folder: Path, last: str = "") -> Iterator[Path]:
    """Yield a scratch folder whose files move into `folder` once the block ends without an error.

    The file named `last` moves after the others, so its presence shows that they are all there.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
        try:
            yield scratch
            files = [path for path in scratch.rglob("*") if path.is_file()]
            moves = {path: folder / path.relative_to(scratch) for path in files}
            for target in moves.values():
                if target.is_dir():
                    raise InputError(f"{target}: a folder is in the way of this file. Move it first.")
            for path in sorted(files, key=lambda path: path.name == last):
                moves[path].parent.mkdir(parents=True, exist_ok=True)
                path.replace(moves[path])
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot write here ({error.strerror}). Choose another folder.") from error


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
    )
    return table.assign(**{name: table[name].str.removeprefix("'") for name in texts})


def _texts(table: pd.DataFrame, column: str) -> list[str]:
    if pd.api.types.is_numeric_dtype(table[column]):
        return []
    return [value for value in table[column].unique() if isinstance(value, str)]
