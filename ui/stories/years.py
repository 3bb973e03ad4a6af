"""The years that matter in a person's two lives, as a short table."""

from collections.abc import Iterator
from enum import IntEnum, auto

from ...scenarios.region import WEEKS_PER_YEAR
from ...sim.outcomes.stories.two_lives import Life, Row, TwoLives
from ..words import plural
from .sentences import label_of

HEADER = ["Year", "Age", "Without the policy", "With the policy"]
_MOST_YEARS = 10


class _Reason(IntEnum):
    """Why a year matters, from most to least."""

    LANDMARK = auto()
    LIVES_DIFFER = auto()
    DRINKING_TURNS = auto()
    ILLNESS = auto()


def years_that_matter(lives: TwoLives) -> tuple[list[list[str]], str]:
    """Rows under `HEADER`, and a sentence on the years that are left out."""
    both = [lives.baseline, lives.policy]
    longer = max(both, key=len)
    reasons = {at: reason for at in range(len(longer)) if (reason := _reason(lives, both, at))}
    shown = sorted(reasons, key=reasons.__getitem__)[:_MOST_YEARS]
    rows = [
        [str(longer[at]["year"]), str(longer[at]["age"]), *_cells(lives, both, at)] for at in sorted(shown)
    ]
    if hidden := len(reasons) - len(shown):
        return rows, f"Left out: {plural(hidden, 'more year')} in which health, harm or drinking changes."
    return rows, ""


def _reason(lives: TwoLives, both: list[Life], at: int) -> _Reason | None:
    is_parting = lives.parting is not None and lives.parting.year == both[0][0]["year"] + at
    if at == 0 or is_parting or any(at == len(life) - 1 for life in both):
        return _Reason.LANDMARK
    without, under = _news(lives, both, at)
    if _is_shared(both, at) and without != under:
        return _Reason.LIVES_DIFFER
    if _drinking_turns(both, at):
        return _Reason.DRINKING_TURNS
    return _Reason.ILLNESS if without or under else None


def _cells(lives: TwoLives, both: list[Life], at: int) -> Iterator[str]:
    shows_drinks = at == 0 or _drinking_turns(both, at)
    is_last_year = at == max(map(len, both)) - 1
    for life, news in zip(both, _news(lives, both, at), strict=True):
        if at >= len(life):
            yield ""
            continue
        parts = [_weekly(life[at]), *news] if shows_drinks else news
        if cause := life[at]["cause_of_death"]:
            parts.append(f"DIES ({label_of(lives, cause)})")
        elif is_last_year or not parts:
            parts.append("alive")
        yield "; ".join(parts)


def _is_shared(both: list[Life], at: int) -> bool:
    return all(at < len(life) for life in both)


def _news(lives: TwoLives, both: list[Life], at: int) -> list[list[str]]:
    """What is new in each life, short of death. Harms such as days off work are common, so show only if they differ."""
    names = [
        name
        for name, condition in lives.conditions.items()
        if condition.domain == "health"
        or (_is_shared(both, at) and len({life[at].get(f"{name}_cases") for life in both}) > 1)
    ]
    return [
        [text for name in names if (text := _event(lives, life, at, name))] if at < len(life) else []
        for life in both
    ]


def _event(lives: TwoLives, life: Life, at: int, name: str) -> str:
    condition, label = lives.conditions[name], label_of(lives, name)
    cases = life[at].get(f"{name}_cases", 0)
    if condition.kind == "lasting":
        before = life[at - 1].get(f"{name}_cases", 0) if at else 0
        return "" if cases == before else f"has {label}" if cases else f"recovered from {label}"
    if not cases or life[at]["cause_of_death"] == name:
        return ""
    text = f"commits {label}" if condition.domain == "crime" else label
    return f"{text} ({cases:.0f})" if cases > 1 else text


def _drinking_turns(both: list[Life], at: int) -> bool:
    """Whether drinking moves by a tenth this year, or the policy begins or ceases to matter to it."""
    without, under = both
    life = without if at < len(without) else under
    if abs(life[at]["drinks"] - life[at - 1]["drinks"]) > 0.1 * life[at - 1]["drinks"]:
        return True
    if not _is_shared(both, at):
        return False
    differed, differs = (without[each]["drinks"] != under[each]["drinks"] for each in (at - 1, at))
    return differed != differs


def _weekly(row: Row) -> str:
    drinks = row["drinks"] / WEEKS_PER_YEAR
    return f"{drinks:.{1 if drinks >= 1 else 2}f} drinks a week" if drinks else "no drinking"
