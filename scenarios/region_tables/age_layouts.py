"""Which column is which in a table by age and sex, as Stats SA, the UN, IHME or Lastround itself lays it out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import InputError
from ..files.age_bands import is_age_band, parse_age_band
from ..files.columns import as_text
from ..files.headers import REMARKS, Header, filled_sheets
from ..files.sheets import MAX_ROWS, SPACES, TITLE_ROWS, Sheet, read_sheets
from ..files.typed_values import normal_name, plain
from .thousands import IN_THOUSANDS

_LABEL_HEADINGS = {
    "sex": "sex sexname gender",
    # First ages come before bands, because Excel cannot turn them into dates.
    "age": "agefrom agegrpstart agestart agename agegroupname agegroup agegroups agegrp ageband agex ageyears age",
    "year": "year yearid time period timelabel referencedateasof1july",
    "location": "locationname location regionsubregioncountryorarea name municipality district province region country",
    "variant": "variant",
    "population_group": "populationgroupname populationgroup race",
    "cause": "causename cause",
    "measure": "measurename measure",
    "metric": "metricname metric",
    "risk": "reiname rei",
    "width": "agegrpspan ageintervaln ageinterval ageto ageend n",
}
"""The headings of the columns that say what a row is about, as `heading_key` spells them, best first."""
_LABEL_OF_HEADING = {key: label for label, keys in _LABEL_HEADINGS.items() for key in keys.split()}
_BESIDE_VALUES = ("upper", "lower", "total", "both", "bothsexes", "persons", *REMARKS)
_ALSO_COUNTS = ("total", "persons", "n")

NOT_CHOICES = ("sex", "age", "width")
"""The labels that are read in full. One value of any other is picked."""
SEX_WORDS = {
    **dict.fromkeys(("male", "males", "men", "m"), "male"),
    **dict.fromkeys(("female", "females", "women", "f"), "female"),
}
_YEAR = re.compile(r"(19|20|21)[0-9]{2}(-(19|20|21)[0-9]{2})?")
_AFTER_A_LABEL = re.compile(
    r"(?<=[a-z])[ _,]*([(\[]|\bin |(?<=[ _]))(completed |single )?(years|yrs)[)\]]?$|\.[xy]$"
)
_FEWEST_AGE_COLUMNS = 3
_ROWS_TO_SHOW_AGES = 3
_MISPLACED_NAMES = (
    "it is not clear which columns each name above this row stands over. Put each name over the first of its "
    "columns, or merge its cell across them, and give each name the same columns."
)


@dataclass(frozen=True)
class ValueColumn:
    """`quantity` is what the heading calls the numbers: `pop` for `PopMale`, and nothing for `Male` or `2018`."""

    position: int
    quantity: str
    labels: dict[str, str]
    """What the heading says of every number under it, such as `{"sex": "male"}`."""
    is_last_resort: bool = False


@dataclass(frozen=True)
class Layout:
    header: Header
    title: tuple[str, ...]
    """The cells above the header that have text."""
    label_columns: dict[str, int]
    other_columns: dict[str, ValueColumn]
    """Whatever else the file has, by heading. The reader of each table picks its numbers from these."""
    fault: str = ""
    """Why the table cannot be read under this header. It matters only if this header is the one used."""
    footnotes: tuple[str, ...] = ()

    def has(self, label: str) -> bool:
        return label in self.label_columns or any(
            label in each.labels for each in self.other_columns.values()
        )


def heading_key(heading: str) -> str:
    """A heading with only its letters and digits, so that `Age (x)` is `agex`."""
    return re.sub("[^a-z0-9]", "", plain(heading))


def label_named(heading: str) -> str | None:
    """The label that a heading stands for, such as `location` for `Province`."""
    return _LABEL_OF_HEADING.get(_label_key(heading))


def _label_key(heading: str) -> str:
    """A label's heading may have a unit after it, or the ending that R gives to a joined table's columns."""
    key = heading_key(heading)
    return key if key in _LABEL_OF_HEADING else heading_key(_AFTER_A_LABEL.sub("", plain(heading)))


def read_layouts(path: Path, expected: str) -> list[Layout]:
    """The layout of each sheet that has ages and sexes. `expected` names the usual columns, for a refusal."""
    sheets = filled_sheets(path, read_sheets(path, lambda cell: is_heading(as_text(cell)), MAX_ROWS))
    if found := [layout for sheet in sheets if (layout := layout_of(path, sheet))]:
        return found
    partial = [layout for sheet in sheets for layout in _possible_layouts(path, sheet)]
    has_age = any(layout.has("age") for layout in partial)
    has_sex = any(layout.has("sex") for layout in partial)
    if has_age and not has_sex:
        raise InputError(
            f"{path}: no column gives the sex. Add a sex column, or one column for males and one for females. "
            "The UN's workbooks hold one sex each, so use its CSV files, which hold both."
        )
    problem = "no column gives the age" if has_sex and not has_age else "no header was found"
    raise InputError(f"{path}: {problem}. Start the table with a row that names {expected}.")


def layout_of(path: Path, sheet: Sheet) -> Layout | None:
    """The first complete layout, unless it is only a title such as "People by province, sex, age"."""
    best = None
    for layout in _possible_layouts(path, sheet):
        if best and _has_ages_between(best.header, layout.header):
            break
        if layout.has("age") and layout.has("sex") and layout.other_columns:
            if best and "age" not in layout.label_columns:
                break
            best = layout
    return best


def _has_ages_between(upper: Header, lower: Header) -> bool:
    between = range(upper.row + 1, lower.row)
    return any(is_age_band(as_text(cell)) for row in between for cell in upper.sheet.row(row))


def is_heading(text: str) -> bool:
    return bool(label_named(text)) or bool(_sex_in(text)[0])


def _possible_layouts(path: Path, sheet: Sheet) -> Iterator[Layout]:
    """The layout under each of the top rows, were that row the header."""
    rows = [[as_text(cell) for cell in sheet.row(row)] for row in range(min(len(sheet.lines), TITLE_ROWS))]
    for row, names in enumerate(rows):
        above = [*(rows[row - 1] if row else []), *[""] * len(names)][: len(names)]
        inner = [heading for name in names if (heading := _sex_or_year(name))]
        is_repeated = len(inner) > len(set(inner))
        if (is_repeated or {"male", "female"} <= set(inner)) and "age" not in _label_columns(names):
            # A header of two rows has "Age" in the upper one.
            names = [name or upper for name, upper in zip(names, above, strict=True)]
            names = _with_age_heading(names, rows[row + 1 : row + 1 + _ROWS_TO_SHOW_AGES])
        if not any(map(is_heading, names)):
            continue
        header = Header(path, sheet, row, names)
        lines = [[" ".join(cells)] for cells in rows[:row]] if sheet.delimiter == SPACES else rows[:row]
        title = tuple(cell for cells in lines for cell in cells if cell)
        labels = _label_columns(names)
        has_names_above = is_repeated and any(above[1:])
        groups = _spread_right(above) if has_names_above else None
        fault = _MISPLACED_NAMES if has_names_above and not _starts_each_block(above, rows[row]) else ""
        yield Layout(header, title, labels, _other_columns(header, labels, groups), fault)


def _sex_or_year(heading: str) -> str:
    """The headings that a table may repeat under each of several names."""
    text = plain(heading)
    return text if _YEAR.fullmatch(text) else SEX_WORDS.get(text, "")


def _with_age_heading(names: list[str], rows: list[list[str]]) -> list[str]:
    """Name a column of bands that has no heading. Bare numbers will not do, since they may count the rows."""
    if "age" not in _label_columns(names):
        for row in rows:
            for position, (name, cell) in enumerate(zip(names, row, strict=False)):
                if not name and is_age_band(cell) and parse_age_band(cell).end is not None:
                    return [*names[:position], "Age", *names[position + 1 :]]
    return names


def _starts_each_block(above: list[str], names: list[str]) -> bool:
    """Whether each name in the upper row stands at the start of its own columns, and not in their middle."""
    groups = _spread_right(above)
    blocks: dict[str, set[str]] = {}
    for group, name in zip(groups, names, strict=True):
        if heading := _sex_or_year(name):
            blocks.setdefault(group, set()).add(heading)
    first_group, first_block = next(iter(blocks.items()))
    under_first = names[groups.index(first_group)]
    is_over_values = bool(_sex_or_year(under_first)) or heading_key(under_first) in _BESIDE_VALUES
    is_over_spacer = not under_first and groups[-1] in blocks
    is_placed = bool(first_group) and (is_over_values or is_over_spacer)
    return is_placed and all(block == first_block for block in blocks.values())


def _label_columns(names: list[str]) -> dict[str, int]:
    keys = [_label_key(name) for name in names]
    found = {
        label: [keys.index(key) for key in headings.split() if key in keys]
        for label, headings in _LABEL_HEADINGS.items()
    }
    return {label: positions[0] for label, positions in found.items() if positions}


def _other_columns(
    header: Header, labels: dict[str, int], groups: list[str] | None
) -> dict[str, ValueColumn]:
    """`groups` has the heading over each column, where the sexes or the years come once for each of several."""
    named = {at: name for at, name in enumerate(header.names) if name and at not in labels.values()}
    # In a long table, these may be the only figures. Beside a column for each sex or age, they are sums or widths.
    may_be_counts = {
        at: name
        for at, name in enumerate(header.names)
        if heading_key(name) in _ALSO_COUNTS and {"sex", "age"} <= labels.keys()
    }
    has_age_columns = "age" not in labels and sum(map(is_age_band, named.values())) >= _FEWEST_AGE_COLUMNS
    upper_label = _upper_label(header.names, labels, groups) if groups else ""
    columns: dict[str, ValueColumn] = {}
    for position, name in named.items():
        if heading_key(name) in _BESIDE_VALUES:
            continue
        sex, rest = ("", name) if "sex" in labels else _sex_in(name)
        quantity = normal_name(IN_THOUSANDS.sub("", plain(rest)))
        column = ValueColumn(position, quantity, {"sex": sex} if sex else {})
        if _YEAR.fullmatch(plain(rest)) and "year" not in labels:
            column = _labelled(column, "year", plain(rest))
        elif has_age_columns and is_age_band(rest):
            column = _labelled(column, "age", rest)
        if groups and column.labels:
            column = replace(column, labels=column.labels | {upper_label: groups[position]})
            name = f"{groups[position]} {name}"
        columns[name if name not in columns else f"{name} (column {position + 1})"] = column
    if not any(column.labels for column in columns.values()):
        columns |= {
            name: ValueColumn(at, heading_key(name), {}, is_last_resort=True)
            for at, name in may_be_counts.items()
        }
    return columns


def _upper_label(names: list[str], labels: dict[str, int], groups: list[str]) -> str:
    """What the upper row of a header gives: the year, the sex, or else a place or group."""
    pairs = [
        (plain(group), plain(name)) for group, name in zip(groups, names, strict=True) if _sex_or_year(name)
    ]
    is_over_sexes = any(name in SEX_WORDS for _, name in pairs)
    if is_over_sexes and "year" not in labels and all(_YEAR.fullmatch(group) for group, _ in pairs):
        return "year"
    if not is_over_sexes and "sex" not in labels and any(group in SEX_WORDS for group, _ in pairs):
        return "sex"
    return "group"


def _labelled(column: ValueColumn, label: str, value: str) -> ValueColumn:
    return ValueColumn(column.position, "", column.labels | {label: value})


def _sex_in(heading: str) -> tuple[str, str]:
    """The sex that a heading such as `PopMale` or `Female deaths` names, if any, and the rest of it."""
    if plain(heading) in SEX_WORDS:
        return SEX_WORDS[plain(heading)], ""
    words = re.split(
        r"[ _,]+", re.sub("(?<=[a-z])(?=Male|Female)|^(?i:(pop|deaths?))(?=(?i:(fe)?male))", r"\1 ", heading)
    )
    for word in words:
        if (bare := plain(word).strip("()")) in SEX_WORDS and len(bare) > 1:
            return SEX_WORDS[bare], " ".join(each for each in words if each != word)
    return "", heading


def _spread_right(cells: list[str]) -> list[str]:
    """A merged cell has its text in the first of its columns only."""
    spread: list[str] = []
    for cell in cells:
        spread.append(cell or (spread[-1] if spread else ""))
    return spread
