"""What a published table has among its figures: footnotes, totals, further headings and uneven spelling."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..errors import InputError
from ..files.age_bands import is_age_band
from ..files.columns import as_text
from ..files.selection import is_total
from ..files.typed_values import plain, quoted
from .age_layouts import NOT_CHOICES, SEX_WORDS, Layout, is_heading
from .thousands import is_unit_line


def refuse_stacked_tables(layout: Layout) -> None:
    """Headings that come again begin another table, unless a column says which place or year each row is."""
    if layout.label_columns.keys() - set(NOT_CHOICES) and not layout.has("group"):
        return
    header = layout.header
    for position, name in enumerate(header.names):
        if is_heading(name) and len(again := header.lines[header.texts(position) == name]):
            raise InputError(
                f"{header.path}, line {again[0]}: the heading {quoted(name)} comes again, so several tables are "
                "stacked here. Copy the one that you want, with its headings, to a sheet or file of its own."
            )


def without_footnotes(layout: Layout) -> Layout:
    """Set aside rows such as "Source: Stats SA", which have text in one cell only, and a first row of units.

    So too figures with no label at all, where each row should say its sex. They are sums or checks.
    """
    header = layout.header
    filled = sum((header.texts(position) != "").astype(int) for position in range(len(header.names)))
    footnotes: dict[int, str] = {}
    for row in np.flatnonzero((filled == 1) | (np.arange(len(header.lines)) == 0)).tolist():
        text, *others = [each for cell in header.sheet.row(header.row + 1 + row) if (each := as_text(cell))]
        is_lone_remark = not others and not is_age_band(text) and plain(text) not in SEX_WORDS
        if is_lone_remark or all(map(is_unit_line, (text, *others))):
            footnotes[row] = text
    is_labelled = np.any(
        [header.texts(at) != "" for label, at in layout.label_columns.items() if label != "width"], axis=0
    )
    is_kept = is_labelled if "sex" in layout.label_columns else np.ones(len(header.lines), bool)
    kept = np.setdiff1d(np.flatnonzero(is_kept), list(footnotes))
    return replace(layout, header=header.with_rows(kept), footnotes=tuple(footnotes.values()))


def in_one_spelling(texts: np.ndarray) -> np.ndarray:
    """Labels that differ only in case or spacing are the same label, spelt as it first appears."""
    rows, distinct = pd.factorize(texts)
    first: dict[str, str] = {}
    return np.array([first.setdefault(plain(text), " ".join(text.split())) for text in distinct], object)[
        rows
    ]


def without_bare_totals(cells: pd.DataFrame) -> pd.DataFrame:
    """Leave out rows that lack the sex or the age, if they say Total or are of nothing that has rows by age."""
    bare = cells.loc[(cells["sex"] == "") | (cells["age"] == "")]
    if bare.empty:
        return cells
    says_total = bare.iloc[:, 3:].map(lambda text: is_total(str(text))).any(axis=1).to_numpy(bool)
    labels = [label for label in cells.columns[3:] if label not in ("age", "width")]
    by_age = pd.MultiIndex.from_frame(cells.loc[cells["age"] != "", labels])
    is_apart = ~pd.MultiIndex.from_frame(bare[labels]).isin(by_age) if len(by_age) else False
    return cells.drop(bare.index[says_total | is_apart])
