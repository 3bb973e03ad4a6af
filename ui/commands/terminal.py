"""Tables, notes and progress in the terminal. Users' text is never read as markup."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from itertools import zip_longest
from pathlib import Path

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from ...scenarios.errors import printable
from ...scenarios.notes import Level, Note

_WIDTH_OF_A_FILE = 120
_MOST_LIMITS = 3
_BETWEEN_COLUMNS = 2
_SECONDS_BETWEEN_LINES = 3
_COMPILING = "Compiling, which happens once"


def say(*lines: str) -> None:
    console = _console()
    for line in lines:
        console.print(_plain(line), soft_wrap=not console.is_terminal)


def show_table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    *,
    text_columns: int = 1,
    markdown: bool = False,
    most_width: int | None = None,
) -> None:
    """The first `text_columns` are set to the left, and the rest to the right."""
    if markdown:
        rule = ["---" if at < text_columns else "--:" for at in range(len(header))]
        print(
            "\n".join(
                f"| {' | '.join(printable(cell).replace('|', '/') for cell in row)} |"
                for row in (header, rule, *rows)
            ),
            end="\n\n",
        )
        return
    console, cells = _console(), [header, *rows]
    for columns in _groups_that_fit(cells, text_columns, min(console.width, most_width or console.width)):
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
        for at in columns:
            side = "left" if at < text_columns else "right"
            table.add_column(_plain(header[at]), justify=side, overflow="fold")
        for row in cells[1:]:
            table.add_row(*(_plain(row[at]) for at in columns if at < len(row)))
        console.print(table, width=most_width)


def _groups_that_fit(cells: list[Sequence[str]], text_columns: int, room: int) -> list[list[int]]:
    """Rather than break a figure in two, go on in another table with the same text columns."""
    needs = [
        _BETWEEN_COLUMNS + max((len(word) for cell in column for word in cell.split()), default=0)
        for column in zip_longest(*cells, fillvalue="")
    ]
    groups = [[*range(text_columns)]]
    for at in range(text_columns, len(needs)):
        if len(groups[-1]) > text_columns and sum(needs[each] for each in (*groups[-1], at)) > room:
            groups.append([*range(text_columns)])
        groups[-1].append(at)
    return groups


def show_notes(notes: Iterable[Note], rest_in: Path | None = None) -> None:
    """Warnings come last, where the eye rests. Given a file that has them all, only the first limits are shown."""
    notes = list(notes)
    warnings = [note for note in notes if note.level is Level.WARNING]
    others = [note for note in notes if note.level is not Level.WARNING]
    shown = [note for note in others if note.level is Level.LIMIT][:_MOST_LIMITS] if rest_in else others
    say(*(f"Note: {_one_line(note)}" for note in shown))
    if left_out := len(others) - len(shown):
        say(f"{left_out} more {'note is' if left_out == 1 else 'notes are'} in {rest_in}")
    console = _console()
    for note in warnings:
        line = Text.assemble("\n", ("Warning:", "bold reverse yellow"), " ", (_one_line(note), "bold"))
        console.print(line, soft_wrap=not console.is_terminal)
    if warnings:
        console.print()


def _one_line(note: Note) -> str:
    return printable(" ".join(str(note).split()))


def width() -> int:
    return _console().width


def columns_that_fit(label_width: int, column_width: int) -> int:
    return max((width() - label_width) // column_width, 1)


@contextmanager
def progress_bar(doing: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on standard error, or a line now and then where that is a file. It shows any compiling first."""
    from ...agents.compiled.progress import watching_compiler

    console, shown = Console(stderr=True), time.monotonic()

    def print_line(what: str, share: float) -> None:
        nonlocal shown
        if time.monotonic() - shown > _SECONDS_BETWEEN_LINES and share < 1:
            print(f"{what}: {share:.0%}", file=sys.stderr, flush=True)
            shown = time.monotonic()

    def move_bar(what: str, share: float) -> None:
        bar.update(task, description=what, completed=share, total=1)

    columns = (TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    bar = Progress(*columns, console=console, transient=True, refresh_per_second=5)
    task = bar.add_task(doing, total=None)
    show = move_bar if console.is_terminal else print_line
    if not console.is_terminal:
        print(f"{doing}...", file=sys.stderr, flush=True)
    with bar if console.is_terminal else nullcontext(), watching_compiler(partial(show, _COMPILING)):
        yield lambda done, total: show(doing, done / total) if done else None


def _console() -> Console:
    return Console(width=None if sys.stdout.isatty() else _WIDTH_OF_A_FILE, highlight=False)


def _plain(text: str) -> Text:
    return Text("\n".join(map(printable, text.split("\n"))))
