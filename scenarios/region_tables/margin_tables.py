"""A region's margins: the shares of its adults in each population group, quintile and so on."""

from pathlib import Path

import numpy as np

from ..errors import Problems, nearest
from ..files.tables import Column, read_table
from ..files.typed_values import normal_name, quoted
from ..groups import POPULATION_GROUPS, QUINTILES, SEXES
from ..notes import Note, method, warning
from .age_tables import Floats

MARGIN_CATEGORIES = {
    "population_group": POPULATION_GROUPS,
    "drinker": ("no", "yes"),
    "wealth": QUINTILES,
    "published_sex": SEXES,
}
NUMBERED_QUINTILES = {str(number): name for number, name in enumerate(QUINTILES, 1)}

_TOLERANCE = 0.005
"""How far rounding may leave a margin's total from the true one. Two margins may differ by twice this."""
_SAME_PLACE = 0.1
"""Estimates of one place in nearby years differ by less than this."""


def read_margins(path: Path, adults: float | None, notes: list[Note]) -> dict[str, Floats]:
    """Each margin's shares. `adults` is None where their totals are not to be checked against it."""
    problems = Problems()
    counts = _read_counts(path, problems)
    problems.raise_any()
    totals = {name: sum(people.values()) for name, people in counts.items()}
    if adults is not None:
        _check_totals(path, counts, totals, adults, problems)
        problems.raise_any()
        furthest = max(totals.values(), key=lambda total: abs(total - adults))
        if abs(furthest / adults - 1) > _TOLERANCE:
            notes.append(_scaling_note(path, furthest, adults))
    people = {
        name: np.array([counts[name].get(category, 0.0) for category in categories])
        for name, categories in MARGIN_CATEGORIES.items()
        if name in counts
    }
    return {name: each / (each.sum() or 1) for name, each in people.items()}


def _read_counts(path: Path, problems: Problems) -> dict[str, dict[str, float]]:
    columns = [
        Column("variable", "choice", tuple(MARGIN_CATEGORIES)),
        Column("category", "text"),
        Column("people", "number", low=0, is_count=True),
    ]
    table = read_table(path, columns, problems=problems)[[column.name for column in columns]]
    counts: dict[str, dict[str, float]] = {}
    for line, name, category, people in table.itertuples(name=None):
        if not name or normal_name(category) in ("", "total"):
            continue
        categories = {normal_name(each): each for each in MARGIN_CATEGORIES[name]}
        found = categories.get(normal_name(category.replace("/", " "))) or NUMBERED_QUINTILES.get(category)
        if found not in categories.values() or found is None:
            hint = nearest(category, categories.values())
            problems.add(f"{path}, line {line}, category: {name} has no {quoted(category)}. {hint}")
        elif found in counts.setdefault(name, {}):
            problems.add(f"{path}, line {line}: {name} {found} is there twice. Keep one row.")
        else:
            counts[name][found] = people
    if not counts and not problems.found:
        problems.add(f"{path}: category: there are only totals. Give a row for each category.")
    return counts


def _check_totals(
    path: Path,
    counts: dict[str, dict[str, float]],
    totals: dict[str, float],
    adults: float,
    problems: Problems,
) -> None:
    """Margins may all count another number of adults than the population does, but not each its own."""

    def agreeing(name: str) -> int:
        return sum(abs(total - totals[name]) <= 2 * _TOLERANCE * totals[name] for total in totals.values())

    trusted = max(totals, key=lambda name: (agreeing(name), -abs(totals[name] - adults)))
    if all(abs(total / adults - 1) <= _TOLERANCE for total in totals.values()):
        return
    for name, total in totals.items():
        absent = [each for each in MARGIN_CATEGORIES[name] if each not in counts[name] and each != "other"]
        if total == 0:
            problems.add(f"{path}: people: {name} adds up to 0. Give its counts, or remove its rows.")
        elif abs(total - totals[trusted]) > 2 * _TOLERANCE * totals[trusted]:
            problems.add(
                f"{path}: the margins disagree: {name} adds up to {total:,.0f}, and {trusted} to "
                f"{totals[trusted]:,.0f}. Make them agree within {2 * _TOLERANCE:.0%}."
            )
        elif absent and len(totals) == 1:
            problems.add(
                f"{path}: {name} adds up to {total:,.0f} of {adults:,.0f} adults, and has no row for "
                f"{', '.join(absent)}. Add each, with 0 if there is nobody."
            )


def _scaling_note(path: Path, total: float, adults: float) -> Note:
    text = (
        f"The margins in {path.name} add up to {total:,.0f}, and the population table has {adults:,.0f} adults. "
        "The margins were scaled to the population, keeping their shares."
    )
    if abs(total / adults - 1) > _SAME_PLACE:
        return warning("table_in_doubt", f"{text} Check that those shares describe this population.")
    return method("table_read", text)
