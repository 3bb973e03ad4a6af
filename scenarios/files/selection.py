"""Picking one year, place or cause from a published table that holds several."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError, nearest
from .columns import match_key
from .typed_values import plain, quoted

TOTAL = re.compile(r"(grand |sub-?)?totals?|all( ages| sexes)?|both( sexes)?|persons|age.standardi[sz]ed.*")
_NAMED_TOTAL = re.compile(r"(.* )?\(?(sub-?)?totals?\b.*|all (?!causes).*")
_MOST_CHOICES_SHOWN = 30


@dataclass(frozen=True)
class TableSource:
    """A region's table, with what `[select.<name>]` picks from its file."""

    name: str
    path: Path
    picks: Mapping[str, str]
    likely: Collection[str] = ()
    """Choices that make a good example in a question, such as the region's own name and year."""

    def picked(
        self, label: str, choices: Sequence[str], may_add: bool = False, may_list: bool = False
    ) -> list[str]:
        """The choices to read: the one that is picked, or the only one.

        `A+B` picks both, if they may be added up or may be listed apart.
        """
        if label not in self.picks:
            if len(choices) > 1:
                raise InputError(self._question(label, choices, may_add))
            return list(choices)
        wanted = self.picks[label]
        by_key = {match_key(choice): choice for choice in choices}
        names = [wanted] if match_key(wanted) in by_key else wanted.split("+")
        if len(names) > 1 and not (may_add or may_list):
            raise InputError(
                f"{self.path}: select.{self.name}.{label}: these cannot be added up. "
                f"Pick one of: {_listed(choices)}."
            )
        for name in names:
            if match_key(name) not in by_key:
                is_near = nearest(name, choices).endswith("?") and not name.strip().isdigit()
                advice = nearest(name, choices) if is_near else f"Choose from: {_listed(choices)}."
                raise InputError(
                    f"{self.path}: select.{self.name}.{label}: the file has no {quoted(name)}. {advice}"
                )
        chosen = list(dict.fromkeys(by_key[match_key(name)] for name in names))
        if len(chosen) > 1 and not may_list and (total := next(filter(is_total, chosen), None)):
            raise InputError(
                f"{self.path}: select.{self.name}.{label}: {quoted(total)} is a total, so adding to it would "
                "count people twice. Pick it alone, or join only its parts."
            )
        return chosen

    def _question(self, label: str, choices: Sequence[str], may_add: bool) -> str:
        likely = (
            choice for each in self.likely for choice in choices if match_key(choice) == match_key(each)
        )
        example = next(likely, choices[0])
        value = example if example.isdigit() and example[0] != "0" else f'"{example}"'
        parts = [choice for choice in choices if choice and not is_total(choice)]
        adding = ""
        if may_add and len(parts) > 1:
            adding = f' To add several up, join them with +, as in "{"+".join(parts[:2])}".'
        return (
            f"{self.path}: {label}: the file holds {len(choices):,}: {_listed(choices)}. Pick one with "
            f"--set select.{self.name}.{label}={value}, or with {label} = {value} under [select.{self.name}] "
            f"in region.toml.{adding}"
        )


def is_total(label: str) -> bool:
    """Whether a label stands for a sum of other rows, as `Total`, `Total Limpopo` and `All groups` do."""
    return bool(TOTAL.fullmatch(plain(label)) or _NAMED_TOTAL.fullmatch(plain(label)))


def _listed(choices: Sequence[str]) -> str:
    shown = [quoted(choice) if "," in choice or not choice else choice for choice in choices]
    if len(shown) > _MOST_CHOICES_SHOWN:
        shown[_MOST_CHOICES_SHOWN - 1 : -1] = [f"{len(shown) - _MOST_CHOICES_SHOWN:,} more"]
    return ", ".join(shown)
