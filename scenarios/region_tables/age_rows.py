"""The numbers of a table by age and sex, one for each sex and band, whatever the table's layout."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import InputError, Problems, nearest
from ..files.age_bands import AgeBand, is_part_of_infancy, narrowest_bands, parse_age_band
from ..files.columns import Column
from ..files.headers import aligned_rows
from ..files.selection import TOTAL, TableSource
from ..files.tables import read_columns
from ..files.typed_values import plain, quoted
from ..groups import OLDEST_AGE, SEXES
from ..notes import Note, method, warning
from .age_layouts import NOT_CHOICES, SEX_WORDS, ValueColumn, heading_key, label_named, read_layouts
from .side_by_side import PICK, own_table
from .stray_rows import in_one_spelling, refuse_stacked_tables, without_bare_totals, without_footnotes
from .thousands import scale_of

_UNSPECIFIED = re.compile(r"(age )?(unspecified|unknown|not stated)")
_NEVER_ADDED = ("year", "variant", "measure", "metric", "cause", "risk")
_UNLABELLED = "unlabelled"
_EMPTY = "the cell is empty. Fill it in, or remove the row."
_FEW_LEFT_AT_AGE = 95
_TOTAL_TOLERANCE = 0.01
"""Rounding leaves a published total a little off the sum of its rows. A missing row leaves it further off."""


@dataclass(frozen=True)
class Bands:
    """One sex's values in order of age."""

    starts: NDArray[np.int64]
    values: NDArray[np.float64]
    last_end: float | None
    """Where the last band ends, as in `AgeBand`."""
    has_ranges: bool = False
    """Whether the file gives bands such as `5-9`, and not only their first ages."""
    has_bare_ages: bool = False
    """Whether a band runs until the next begins, so that a missing row would leave no gap."""

    @property
    def edges(self) -> NDArray[np.int64]:
        """A last band with no stated end is as wide as the one before."""
        end = self.last_end
        if end is None or end == math.inf:
            end = 2 * self.starts[-1] - self.starts[-2]
        return np.append(self.starts, min(int(end), OLDEST_AGE + 1))


class AgeTable:
    """A file by age and sex. Its reader looks at the layout, then calls `select`, and then `read`."""

    def __init__(self, source: TableSource, expected: str, notes: list[Note]) -> None:
        """What the user should know about how the file was read is added to `notes`."""
        self.source = source
        self.path = source.path
        self._notes = notes
        layouts = {each.header.sheet.name: each for each in read_layouts(source.path, expected)}
        layout = own_table(layouts[source.picked("sheet", [*layouts])[0]], source)
        if layout.fault:
            raise InputError(f"{layout.header.where}: {layout.fault}")
        refuse_stacked_tables(layout)
        self.layout = without_footnotes(layout)
        self.chosen: dict[str, list[str]] = {}
        self._problems = Problems()
        self._cells = pd.DataFrame()

    def select(
        self, columns: Sequence[ValueColumn], *, may_add: bool = False, keep_apart: Collection[str] = ()
    ) -> None:
        """Narrow these columns to one year, place and so on, and record those in `chosen`.

        With `may_add`, several places may be picked, to be summed. Each value of a label in `keep_apart`
        makes a quantity of its own.
        """
        cells = self._with_picked_columns(self._aligned_cells(columns))
        labels = [name for name in cells.columns[3:] if name not in NOT_CHOICES]
        keys = self._keys_of_picks(labels)
        unused = [key for key in self.source.picks if key not in (*keys.values(), "sheet", PICK)]
        questions = Problems()
        # What is picked comes first, as it may leave nothing to ask: one year often has one variant.
        for label in sorted(labels, key=lambda label: label not in keys):
            choices = list(pd.unique(cells[label]))
            if label in keys or label not in keep_apart:
                with questions.gathering():
                    is_addable = may_add and _can_be_added(label, choices)
                    choices = self.source.picked(
                        keys.get(label, label), choices, is_addable, label in keep_apart
                    )
                    cells = cells.loc[cells[label].isin(choices)]
            self.chosen[label] = choices
        for key in unused:
            remark = f"select.{self.source.name}.{key} has no effect: {self.path.name} has no such column."
            if questions.found:
                questions.add(f"{remark} Remove it.")
            self.warn(
                f"{remark} Check that the whole file is for {self.source.picks[key]}.",
                f"Nothing in {self.path.name} shows that it is for {self.source.picks[key]}.",
            )
        questions.raise_any()
        self._ask_about_repeats(cells, labels, may_add)
        self._cells = cells.copy()
        if apart := [label for label in keep_apart if label in labels]:
            parts = [*apart, "quantity"] if cells["quantity"].nunique() > 1 else apart
            self._cells["quantity"] = [" ".join(each) for each in cells[parts].to_numpy()]
        self._note_choices(keep_apart)

    def read(self, number: Column, youngest: int | None) -> dict[str, list[Bands]]:
        """Each quantity's bands for each sex. `number` says what a value may be, and whether it is a count.

        With no `youngest` age that must be there, a sex may have any number of bands, or none.
        """
        cells = self._cells
        sexes = self._parsed("sex", _sex)
        bands = self._parsed("age", _band, _UNLABELLED if number.is_count else None)
        if "unspecified" in (*sexes, *bands):
            self.note(f"{self.path.name}: the rows of unspecified age or sex were left out.")
        has_all_labels = None not in (*sexes, *bands)
        is_used = [
            sex in SEXES and band not in (None, "part") for sex, band in zip(sexes, bands, strict=True)
        ]
        cells = cells.assign(
            sex=pd.Series(sexes, cells.index, object), band=pd.Series(bands, cells.index, object)
        )
        cells = cells.loc[is_used]
        values = self._values(cells, number)
        cells, values = self._without_unlabelled_sums(cells, values)
        repeats = cells.duplicated(["quantity", "sex", "band", *self.chosen])
        problem = "an earlier row has the same sex and age_from. Keep one."
        self._problems.add_lines(self.path, self._lines(cells.loc[repeats]), "", problem)
        result: dict[str, list[Bands]] = {}
        if has_all_labels and not repeats.any():
            grouped: defaultdict[tuple[str, str], dict[object, list[float]]] = defaultdict(dict)
            keys = cells[["quantity", "sex", "band"]].to_numpy()
            for (quantity, sex, band), value in zip(keys, values, strict=True):
                grouped[quantity, sex].setdefault(band, []).append(value)
            for quantity, sex in product(pd.unique(self._cells["quantity"]), SEXES):
                with self._problems.gathering():
                    found = self._bands(grouped[quantity, sex], sex, youngest, number, quantity)
                    result.setdefault(quantity, []).append(found)
        self._problems.raise_any()
        return result

    def only(self, label: str) -> str:
        """What `select` left of a label, in lower case, or nothing if the file lacks the label."""
        return plain("+".join(self.chosen.get(label, ())))

    def said_under(self, headings: str) -> list[str]:
        """What the selected rows say in the columns whose `heading_key` fits this pattern."""
        header, rows = self.layout.header, self._cells["row"].unique()
        positions = [at for at, name in enumerate(header.names) if re.fullmatch(headings, heading_key(name))]
        return [text for at in positions for text in pd.unique(header.texts(at)[rows])]

    def where(self, label: str) -> str:
        """The file and the heading of a label's column, with which a refusal begins."""
        return f"{self.path}: {self._heading(label)}"

    def note(self, text: str) -> None:
        """Tell the user how the file was read."""
        self._add(method("table_read", text))

    def warn(self, text: str, plain: str = "") -> None:
        """Tell the user that it may have been misread."""
        self._add(warning("table_in_doubt", text, plain))

    def _add(self, note: Note) -> None:
        if note not in self._notes:
            self._notes.append(note)

    def _aligned_cells(self, columns: Sequence[ValueColumn]) -> pd.DataFrame:
        """A row for each number: its `row`, `position` and `quantity`, and then its labels."""
        layout = self.layout
        if not len(layout.header.lines):
            raise InputError(f"{self.path}: there are no rows under the header. Add at least one.")
        positions = [*layout.label_columns.values(), *(column.position for column in columns)]
        placed = {position: Column("", "text") for position in positions}
        header = aligned_rows(layout.header, placed, "ignore", self._problems)
        if len(header.lines) < len(layout.header.lines):
            self._problems.raise_any()
        labels = {label: self._label_texts(position) for label, position in layout.label_columns.items()}
        for column in columns:
            if sum((each.quantity, each.labels) == (column.quantity, column.labels) for each in columns) > 1:
                name = quoted(header.names[column.position])
                raise InputError(f"{header.where}: the column {name} appears twice. Keep one.")
        count = len(header.lines)
        cells = {
            "row": np.tile(np.arange(count), len(columns)),
            "position": np.repeat([column.position for column in columns], count),
            "quantity": np.repeat(np.array([column.quantity for column in columns], object), count),
        }
        cells |= {label: np.tile(texts, len(columns)) for label, texts in labels.items()}
        for label in dict.fromkeys(label for column in columns for label in column.labels):
            cells[label] = np.repeat(
                np.array([each.labels.get(label, "") for each in columns], object), count
            )
        return without_bare_totals(pd.DataFrame(cells, copy=False))

    def _label_texts(self, position: int) -> np.ndarray:
        """Each row's label. A column that gives a label once for each block of rows is filled downwards."""
        header = self.layout.header
        texts = in_one_spelling(header.texts(position))
        is_filled = texts != ""
        is_ever_repeated = (is_filled[1:] & (texts[1:] == texts[:-1])).any()
        if is_ever_repeated or not is_filled[0] or is_filled.mean() > 0.5:
            return texts
        self.note(
            f"{self.path.name}: empty cells under {header.names[position]} were read as the one above them."
        )
        return texts[is_filled][np.cumsum(is_filled) - 1]

    def _spare_columns(self, cells: pd.DataFrame) -> dict[str, int]:
        """The columns that are neither numbers to read nor known labels, by the names that pick from them."""
        in_use = set(pd.unique(cells["position"]))
        spare: dict[str, int] = {}
        for column in self.layout.other_columns.values():
            label = re.sub(r"\W+", "_", column.quantity).strip("_")
            if (
                not (column.labels or column.is_last_resort)
                and label not in cells
                and column.position not in in_use
            ):
                spare.setdefault(label, column.position)
        return spare

    def _with_picked_columns(self, cells: pd.DataFrame) -> pd.DataFrame:
        for label, position in self._spare_columns(cells).items():
            if label in self.source.picks:
                cells[label] = self._label_texts(position)[cells["row"].to_numpy()]
        return cells

    def _keys_of_picks(self, labels: list[str]) -> dict[str, str]:
        """The key under `[select]` that picks each label. `province` picks the location, for example."""
        keys: dict[str, str] = {}
        for key in self.source.picks:
            where = f"{self.path}: select.{self.source.name}.{key}"
            label = key if key in labels else label_named(key)
            if label in NOT_CHOICES:
                raise InputError(f"{where}: every sex and age is read, so none can be picked. Remove it.")
            if label not in labels and label in ("location", "population_group"):
                label = "group"
            if label in keys:
                raise InputError(
                    f"{where}: {keys[label]} already picks from that column. Keep one of the two."
                )
            if label is not None and label in labels:
                keys[label] = key
        return keys

    def _ask_about_repeats(self, cells: pd.DataFrame, labels: list[str], may_add: bool) -> None:
        """A column that is neither known by name nor picked from is ignored, unless it tells repeated rows apart."""
        keys = ["position", "sex", "age", *labels]
        for label, position in self._spare_columns(cells).items():
            repeats = cells.duplicated(keys).sum()
            if not repeats:
                break
            texts = self._label_texts(position)[cells["row"].to_numpy()]
            choices = list(pd.unique(texts))
            separates = cells.assign(**{label: texts}).duplicated([*keys, label]).sum() < repeats
            # A column of row numbers or of other figures separates rows too, but has a value for nearly each.
            is_label = len(choices) * len(SEXES) < cells["row"].nunique()
            if separates and is_label:
                self.source.picked(label, choices, may_add and _can_be_added(label, choices))

    def _note_choices(self, keep_apart: Collection[str]) -> None:
        chosen = [f"{label} {' + '.join(each)}" for label, each in self.chosen.items() if any(each)]
        if chosen:
            self.note(f"{self.path.name} was read for {'; '.join(chosen)}.")
        if any(len(each) > 1 for label, each in self.chosen.items() if label not in keep_apart):
            self.warn(f"Check that none of the parts added up from {self.path.name} includes another.")

    def _lines(self, cells: pd.DataFrame) -> np.ndarray:
        return self.layout.header.lines[np.unique(cells["row"].to_numpy(int))]

    def _heading(self, label: str) -> str:
        position = self.layout.label_columns.get(label)
        return label if position is None else self.layout.header.names[position]

    def _parsed(
        self, label: str, parse: Callable[[str], object], if_empty: str | None = None
    ) -> list[object]:
        """What each of a label's cells means, or None where that is reported as a problem."""
        meanings: dict[str, object] = {}
        for text in pd.unique(self._cells[label]):
            try:
                if not (text or if_empty):
                    raise ValueError(_EMPTY)
                meanings[text] = parse(text) if text else if_empty
            except ValueError as error:
                lines = self._lines(self._cells.loc[self._cells[label] == text])
                self._problems.add_lines(self.path, lines, self._heading(label), str(error))
        return [meanings.get(text) for text in self._cells[label].tolist()]

    def _without_unlabelled_sums(
        self, cells: pd.DataFrame, values: np.ndarray
    ) -> tuple[pd.DataFrame, np.ndarray]:
        """A count with no age is a total if the bands add up to it. Any other has lost its label."""
        is_unlabelled = (cells["band"] == _UNLABELLED).to_numpy(bool)
        if is_unlabelled.any():
            in_bands = pd.Series(
                np.where([isinstance(each, AgeBand) for each in cells["band"]], values, 0), cells.index
            )
            sums = in_bands.groupby([cells[label] for label in ("quantity", "sex", *self.chosen)]).transform(
                "sum"
            )
            is_lost = is_unlabelled & ~np.isclose(values, sums, rtol=_TOTAL_TOLERANCE)
            self._problems.add_lines(self.path, self._lines(cells.loc[is_lost]), self._heading("age"), _EMPTY)
            self._problems.raise_any()
        return cells.loc[~is_unlabelled], values[~is_unlabelled]

    def _values(self, cells: pd.DataFrame, number: Column) -> np.ndarray:
        """Only the rows that are used are read, since others may hold marks such as `...`."""
        header = self.layout.header
        oldest = math.inf if number.is_count else _FEW_LEFT_AT_AGE
        is_needed = np.array(
            [isinstance(band, AgeBand) and band.first < oldest for band in cells["band"]], bool
        )
        values = np.full(len(cells), np.nan)
        # A total or unspecified row serves only as a check, so a fault in it is not the user's problem.
        # Nor is a rate that is missing or wild at an age that hardly anybody reached.
        for wanted, problems in ((is_needed, self._problems), (~is_needed, Problems())):
            if not wanted.any():
                continue
            rows, row_of_cell = np.unique(cells["row"].to_numpy(int)[wanted], return_inverse=True)
            positions = cells["position"].to_numpy(int)[wanted]
            placed = {at: replace(number, name=header.names[at]) for at in np.unique(positions).tolist()}
            columns = read_columns(header.with_rows(rows), placed, problems)
            values[wanted] = [columns[at][row] for at, row in zip(positions, row_of_cell, strict=True)]
        if number.is_count:
            positions = cells["position"].tolist()
            scales = {at: self._scale(header.names[at], values[is_needed]) for at in set(positions)}
            values *= [scales[at] for at in positions]
        return values

    def _scale(self, heading: str, counts: np.ndarray) -> int:
        try:
            scale = scale_of(heading, self.layout.title, self.layout.footnotes, counts)
        except ValueError as error:
            raise InputError(f"{self.path}: {heading}: {error}") from error
        if scale.why:
            (self.warn if scale.is_in_doubt else self.note)(f"{self.path.name} {scale.why}")
        return scale.times

    def _bands(
        self,
        by_band: dict[object, list[float]],
        sex: str,
        youngest: int | None,
        number: Column,
        quantity: str,
    ) -> Bands:
        """`by_band` has a value for each of the places or groups that are added up."""
        where = self.where("age")
        if self._cells["quantity"].nunique() > 1 and youngest is None:
            where += f", {quantity}"
        try:
            bands = narrowest_bands(tuple(band for band in by_band if isinstance(band, AgeBand)))
        except ValueError as error:
            raise InputError(f"{where}: for {sex}, {error}") from error
        unread = [
            band.first for band in bands if band.first >= _FEW_LEFT_AT_AGE and np.isnan(by_band[band]).any()
        ]
        if unread and not number.is_count and unread[0] > bands[0].first:
            self.note(
                f"{self.path.name} has no usable {sex} rate at age {unread[0]}, so the one before is used from there."
            )
            *bands, last = (band for band in bands if band.first < unread[0])
            bands.append(AgeBand(last.first, math.inf))
            by_band = by_band | {bands[-1]: by_band[last]}
        if (
            bands
            and youngest == 0
            and bands[0].first == 1
            and any(map(is_part_of_infancy, self._cells["age"]))
        ):
            raise InputError(
                f"{where}: the first year of life is given only in parts, in days or months, which are not read. "
                "Download the age group <1 year or <5 years as well."
            )
        if youngest is not None and (len(bands) < 2 or bands[0].first > youngest):
            raise InputError(f"{where}: give two or more rows for {sex}, from age {youngest} up.")
        if len({len(by_band[band]) for band in bands}) > 1:
            raise InputError(
                f"{where}: the parts to be added have different {sex} bands. Give them the same."
            )
        values = np.array([sum(by_band[band]) for band in bands])
        total = sum(by_band.get("total", [0]))
        found = values.sum() + sum(by_band.get("unspecified", []))
        if number.is_count and total > 0 and abs(found / total - 1) > _TOTAL_TOLERANCE:
            raise InputError(
                f"{where}: the {sex} rows add up to {found:,.0f}, and their total row says {total:,.0f}. "
                "Add the missing rows, or correct the total."
            )
        has_ranges = any(band.end not in (None, math.inf) for band in bands)
        starts = np.array([band.first for band in bands])
        has_bare_ages = len(bands) > 1 and bands[-2].end is None
        return Bands(starts, values, bands[-1].end if bands else None, has_ranges, has_bare_ages)


def _can_be_added(label: str, choices: list[str]) -> bool:
    """Places and groups can be. Years cannot, even under names such as `Census 2011` and `Census 2022`."""
    years = {year for choice in choices for year in re.findall(r"\b(?:19|20)[0-9]{2}\b", choice)}
    are_years = len(years) == len(choices) > 1
    return label not in _NEVER_ADDED and not are_years


def _sex(text: str) -> str:
    if TOTAL.fullmatch(plain(text)):
        return "total"
    if _UNSPECIFIED.fullmatch(plain(text)):
        return "unspecified"
    if plain(text) not in SEX_WORDS:
        raise ValueError(f"{quoted(text)} is not known. {nearest(text, SEXES)}")
    return SEX_WORDS[plain(text)]


def _band(text: str) -> object:
    """An `AgeBand`, or else a word for a row that is not one."""
    if TOTAL.fullmatch(plain(text)):
        return "total" if "standard" not in plain(text) and "sub" not in plain(text) else "part"
    if _UNSPECIFIED.fullmatch(plain(text)):
        return "unspecified"
    return "part" if is_part_of_infancy(text) else parse_age_band(text)
