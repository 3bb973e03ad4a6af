"""Where on a sheet a table is: others may stand beside it, and so may somebody's working."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..errors import InputError
from ..files.columns import as_text
from ..files.headers import Header
from ..files.selection import TableSource
from .age_layouts import Layout, heading_key, label_named, layout_of

PICK = "table"


def own_table(layout: Layout, source: TableSource) -> Layout:
    """The layout of the only table under this header, or of the one that is picked."""
    header = layout.header
    edges = [*_starts(layout), max(at for at, name in enumerate(header.names) if name) + 1]
    tables = {str(number): span for number, span in enumerate(pairwise(edges), 1)}
    if len(tables) > 1 and PICK not in source.picks:
        listed = "; ".join(
            f"{number} begins with {header.names[first]}" for number, (first, _) in tables.items()
        )
        raise InputError(
            f"{header.where}: {len(tables)} tables stand side by side ({listed}). "
            f"Pick one, counting from the left, as in --set select.{source.name}.{PICK}=1."
        )
    first, stop = tables[source.picked(PICK, [*tables])[0] if len(tables) > 1 else "1"]
    # In a text file, a row that is longer than the header may have slipped sideways. That is left to be reported.
    may_have_slipped = (
        header.sheet.delimiter and (header.sheet.widths[header.row :] != len(header.names)).any()
    )
    if len(tables) == 1:
        if may_have_slipped:
            return layout
        return replace(
            layout,
            header=replace(
                header, sheet=header.sheet.between(0, stop, header.row), names=header.names[:stop]
            ),
        )
    found = layout_of(header.path, header.sheet.between(first, stop, header.row))
    if found is None:
        raise InputError(f"{header.where}: that table lacks a column for the sex or the age. Pick another.")
    return replace(found, title=_own_title(layout, first, stop, edges[1]))


def _own_title(layout: Layout, first: int, stop: int, second_table: int) -> tuple[str, ...]:
    """The words over its own columns. A row with words over the first table alone is a title for them all."""
    title: list[str] = []
    for row in range(layout.header.row):
        cells = [as_text(cell) for cell in layout.header.sheet.row(row)]
        title += cells[first:stop] if any(cells[second_table:]) else cells
    return tuple(filter(None, title))


def _starts(layout: Layout) -> list[int]:
    """A further table begins with a run of labels that has the age again, and then repeats the columns of figures.

    Under other headings, such as another year's, it is a further table only if its labels are not the first's.
    """
    meanings = [
        (each.quantity, str(each.labels))
        for each in layout.other_columns.values()
        if not label_named(each.quantity)
    ]
    if not layout.fault and len(set(meanings)) == len(meanings) and _labels_agree(layout.header):
        return [0]
    labels = [label_named(name) for name in layout.header.names]
    runs = np.split(np.arange(len(labels)), np.flatnonzero(np.diff([bool(each) for each in labels])) + 1)
    with_age = [int(run[0]) for run in runs if any(labels[at] == "age" for at in run)]
    return [0, *with_age[1:]]


def _labels_agree(header: Header) -> bool:
    names = [heading_key(name) for name in header.names]
    return all(
        (header.texts(at) == header.texts(names.index(name))).all()
        for at, name in enumerate(names)
        if label_named(name) and names.index(name) < at
    )
