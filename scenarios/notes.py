"""Notes: what a reader should know about some figures. Code goes by a note's fields, and never by its wording."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Any


class Level(StrEnum):
    WARNING = auto()
    """The figures may be wrong or may mislead. The brief prints every one."""
    LIMIT = auto()
    """What the figures rest on or leave out, even when all is well. The brief prints these too."""
    METHOD = auto()
    """How the work was done, for an analyst."""


@dataclass(frozen=True)
class Note:
    """`text` may name keys and commands. `plain` is for somebody who has not read the manual.

    A note with no `scenarios` is of the whole run.
    """

    code: str
    level: Level
    text: str
    plain: str = ""
    scenarios: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{', '.join(self.scenarios)}: {self.text}" if self.scenarios else self.text


def warning(code: str, text: str, plain: str = "") -> Note:
    return Note(code, Level.WARNING, text, plain or capital(text))


def limit(code: str, text: str, plain: str = "") -> Note:
    return Note(code, Level.LIMIT, text, plain or capital(text))


def method(code: str, text: str) -> Note:
    return Note(code, Level.METHOD, text)


def notes_of(run: Mapping[str, Any]) -> list[Note]:
    """From a run's record. One from version 1.1 or earlier has only sentences, which count as limits."""
    if "note_records" not in run:
        return [limit("unknown", text, text) for text in run["notes"]]
    return [
        Note(**each | {"level": Level(each["level"]), "scenarios": tuple(each["scenarios"])})
        for each in run["note_records"]
    ]


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
