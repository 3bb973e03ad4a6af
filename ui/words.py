"""Numbers, periods and notes as a reader wants them. A figure is rounded here, and only once."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..scenarios.errors import printable
from ..scenarios.notes import Note, capital
from ..sim.outcomes.figures import Figure
from ..sim.outcomes.periods import FROM_START, Period, parameter, periods_of, price_year_of, whole_run
from ..sim.outcomes.results import Results

COLUMNS = 80
_NEXT_TO_NOBODY = 0.01
"""In a small place, one death in twenty years is a finding."""
_MISSING = "n/a"
_ROUNDING_OF_COUNTS = 1e-6
_MOST_LISTED = 4


def number(value: float, digits: int = 3, signed: bool = False) -> str:
    """Rounded to significant digits, so that it claims no more than is known."""
    if not math.isfinite(value):
        return _MISSING
    if value == 0:
        return "0"
    places = digits - 1 - math.floor(math.log10(abs(value)))
    text = f"{round(value, places):{'+' if signed else ''},.{min(max(places, 0), 6)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def count(value: float) -> str:
    """People or events: whole numbers, unless there are very few."""
    return number(value) if abs(value) >= 100 else rough(value)


def rough(value: float) -> str:
    """As `count`, to the two digits that an uncertain figure can bear."""
    return "0" if abs(value) < _NEXT_TO_NOBODY else number(value, 2)


def rate(value: float) -> str:
    """Two digits and at most two decimals. A last zero stays, so that 2.0 stands beside 2.1."""
    if not abs(value) < 9.95:
        return number(value, 2)
    return f"{value:.{2 if abs(value) < 0.995 else 1}f}" if round(value, 2) else "0"


def scale_of(value: float) -> tuple[float, str]:
    """What to divide a large amount by, and the ending that says so."""
    return next((each for each in ((1e9, "bn"), (1e6, "m")) if abs(value) >= 0.9995 * each[0]), (1, ""))


def rand(value: float, signed: bool = False) -> str:
    """Three digits. Below R100 that is whole rand, and below R10 rand and cents."""
    if not math.isfinite(value):
        return _MISSING
    size, unit = scale_of(value)
    amount = abs(value) / size
    text = (
        number(amount)
        if unit or amount >= 100
        else f"{amount:.{0 if amount >= 10 else 2}f}".removesuffix(".00")
    )
    sign = "" if text == "0" else "-" if value < 0 else "+" if signed else ""
    return f"{sign}R{text}{unit}"


def percent(value: float, signed: bool = False) -> str:
    if not math.isfinite(value):
        return _MISSING
    if not round(value, 2):
        return "0%"
    return f"{value:{'+' if signed else ''}.{1 if abs(value) >= 1 else 2}f}%"


def plural(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_LISTED:
        names = [*names[: _MOST_LISTED - 1], f"{len(names) - _MOST_LISTED + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def plain_notes(notes: Iterable[Note], names: Mapping[str, str]) -> list[str]:
    """Each plain sentence once, after the policies that it is about. `names` has what to call each of them."""
    about: dict[str, set[str]] = {}
    for note in notes:
        about.setdefault(note.plain, set()).update(note.scenarios)
    return [
        f"{listed([names[name] for name in names if name in own])}: {plain}"
        if own and len(names) > 1
        else plain
        for plain, own in about.items()
    ]


def shortened(name: str, width: int) -> str:
    """The middle goes, since long names often differ only at the end. Words stay whole where they can."""
    if len(name) <= width:
        return name
    start, end = name[: width - width // 3 - 3], name[-(width // 3) :]
    return f"{start.rpartition(' ')[0] or start}...{end.partition(' ')[2] or end}"


def wrapped(paragraphs: Iterable[str], width: int = COLUMNS) -> list[str]:
    return [line for each in paragraphs for line in textwrap.wrap(printable(each), width) or [""]]


def years_of(run: dict[str, Any]) -> str:
    period = whole_run(run)
    return f"{period.start} to {period.last_year}" if period.years > 1 else str(period.start)


def describe_run(run: dict[str, Any]) -> str:
    settings = run["settings"]
    parts = [f"{run['region']}, {years_of(run)}"]
    if settings["method"] != "cohort":
        parts.append(f"{settings['agents']:,} simulated {'person' if settings['agents'] == 1 else 'people'}")
    kinds = set(run["assumptions"].values())
    parts += [f"{settings['method']} method", f"{kinds.pop() if len(kinds) == 1 else 'mixed'} assumptions"]
    if rule := run.get("rule"):
        parts.append(f"own rule {rule['name']}")
    if run["draws_done"]:
        parts.append(plural(run["draws_done"], "parameter draw"))
    elif run["replications_done"] > 1:
        parts.append(plural(run["replications_done"], "replication"))
    return "; ".join(parts)


def describe_money(run: dict[str, Any]) -> str:
    rates = {"Costs over several years": "discounting.costs"}
    if parameter(run, "qalys.rand_per_qaly") is not None:
        rates["QALYs"] = "discounting.qalys"
    sentences = [f"Money is in {price_year_of(run)} rand."]
    for what, key in rates.items():
        rate = float(parameter(run, key))
        how = f"discounted at {100 * rate:g}% a year from {run['first_year']}" if rate else "not discounted"
        sentences.append(f"{what} are {how}.")
    return " ".join(sentences)


def span(period: Period) -> str:
    """The years over which a policy's effects are added up."""
    if period.years == 1:
        return f"in {period.start}"
    return f"over {period.years} years, {period.start} to {period.last_year}"


def common_span(run: dict[str, Any]) -> str:
    first, *others = periods_of(run).values()
    if all(period.start == first.start for period in others):
        return span(first)
    return f"from each policy's start to {first.last_year}"


def common_first_year(run: dict[str, Any]) -> str:
    starts = {period.start for period in periods_of(run).values()}
    return f"in {starts.pop()}, the first policy year" if len(starts) == 1 else "in each policy's first year"


def rate_basis(results: Results) -> tuple[str, str]:
    """The ending of the names of the rates to show, and the years that those are of.

    A folder from version 1.0 has rates over the whole run only.
    """
    run = results.run
    if f"change{FROM_START}" in results.rates:
        return FROM_START, common_span(run)
    return "", span(whole_run(run))


def one_in(part: float, whole: float) -> str:
    return f"about 1 in {number(whole / part, 2)}" if part * 10 <= whole else f"{part / whole:.0%}"


def interval_meaning(run: dict[str, Any]) -> str:
    if run["draws_done"]:
        return f"95% intervals across {run['draws_done']:,} parameter draws"
    return (
        "No simulation noise, so no intervals"
        if run["settings"]["method"] == "cohort"
        else "Lines show simulation noise only (95%), and not how sure the answer is"
    )


def interval_name(run: dict[str, Any]) -> str:
    """Empty if the run has neither parameter draws nor noise."""
    if run["draws_done"]:
        return "95% interval"
    return "" if run["settings"]["method"] == "cohort" else "Simulation noise"


def interval(run: dict[str, Any], figure: Figure) -> str:
    """Of a count, to go under `interval_name`."""
    width = figure.high - figure.low
    if not width > _ROUNDING_OF_COUNTS:
        return _MISSING if interval_name(run) else ""
    return (
        f"{count(figure.low)} to {count(figure.high)}" if run["draws_done"] else f"+/-{number(width / 2, 2)}"
    )


def group_label(group: str) -> str:
    return {"other_chronic": "Other chronic illness"}.get(group) or capital(group.replace("_", " "))
