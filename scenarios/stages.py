"""Policies whose amounts are given by year. Each amount holds until the next, and a lever acts from its first."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from pydantic import Field

from .errors import InputError
from .levers.lever import Lever, Setting
from .levers.others import BriefIntervention
from .parameters import Tree, value_at, with_value
from .policy import LEVERS, Policy
from .schema import validated

_YEAR = re.compile(r"[0-9]{4}")


class Stage(Policy):
    began: dict[str, int] = Field(default_factory=dict, exclude=True)

    def since(self, lever: str) -> int:
        return self.began[lever]


class StagedPolicy(Policy):
    """Its own levers are those of its last stage, which has them all."""

    each_stage: tuple[Stage, ...] = Field((), exclude=True)

    @property
    def stages(self) -> tuple[Policy, ...]:
        return self.each_stage

    def steps(self, lever: str) -> dict[int, Lever]:
        """One lever, from each year in which it changes."""
        steps: dict[int, Lever] = {}
        for stage in (each for each in self.each_stage if lever in each.levers):
            if stage.levers[lever] not in [*steps.values()][-1:]:
                steps[stage.start] = stage.levers[lever]
        return steps

    def title(self) -> str:
        def of(lever: str) -> str:
            *earlier, (year, last) = self.steps(lever).items()
            if earlier:
                return f"{last.title()} by {year}"
            return last.title() if year == self.start else f"{last.title()} from {year}"

        return "; ".join(map(of, self.levers))

    def _words_of(self, lever: str, setting: Setting) -> Iterator[str]:
        """A lever's first sentence gives its amount. The others are said once, of its last."""
        steps = self.steps(lever)
        for year, each in steps.items():
            first = next(each.words(setting))
            yield first if [*steps] == [self.start] else f"From {year}: {first[0].lower()}{first[1:]}"
        _, *rest = self.levers[lever].words(setting)
        at_first = [*next(iter(steps.values())).words(setting)]
        if len(steps) > 1 and (changing := [each for each in rest if each not in at_first]):
            rest[rest.index(changing[0])] = f"By then, {changing[0][0].lower()}{changing[0][1:]}"
        yield from rest


def policy_of(tree: Tree, first_year: int, source: Callable[[str], str]) -> Policy:
    """Without a `start`, it begins with the first of its levers, and not before the run."""
    amounts = {
        name: value_at(tree, f"{name}.{lever.amount_key}") for name, lever in LEVERS.items() if name in tree
    }
    years = {name: _years_in(amount, f"{source(name)}: {name}") for name, amount in amounts.items()}
    if not any(years.values()):
        return validated(Policy, {"start": first_year} | tree, source)
    earliest = max(min(min(each, default=first_year) for each in years.values()), first_year)
    whole = validated(Policy, {"start": earliest} | _in_year(tree, years, 9999), source)
    stages: list[Stage] = []
    for year in sorted({whole.start, *(max(year, whole.start) for each in years.values() for year in each)}):
        if whole.end is not None and year > whole.end:
            raise InputError(
                f"{source('end')}: end: {whole.end} is before the stage of {year}. Remove one of them."
            )
        stage = validated(Policy, _in_year(tree, years, year) | {"start": year}, source)
        before = stages[-1] if stages else None
        began = {
            name: before.since(name) if before and _goes_on(before.levers.get(name), lever) else year
            for name, lever in stage.levers.items()
        }
        stages.append(Stage.model_construct(**vars(stage), began=began))
    if len(stages) == 1:
        return whole
    return StagedPolicy.model_construct(**vars(whole), each_stage=tuple(stages))


def _goes_on(before: Lever | None, now: Lever) -> bool:
    """New advice is a new round. Any other lever keeps its age, by which inflation wears a floor."""
    return before is not None and (before == now or not isinstance(now, BriefIntervention))


def _years_in(amount: Any, where: str) -> set[int]:
    if not isinstance(amount, dict):
        return set()
    years = {int(key) for key in amount if _YEAR.fullmatch(key)}
    if 0 < len(years) < len(amount):
        raise InputError(
            f"{where}: its amount mixes years with other keys. Put those inside each year's own table."
        )
    return years.union(*(_years_in(each, where) for each in amount.values()))


def _in_year(tree: Tree, years: dict[str, set[int]], year: int) -> Tree:
    for name in (name for name in years if years[name]):
        key = f"{name}.{LEVERS[name].amount_key}"
        amount = _amount_in(value_at(tree, key), year)
        tree = with_value(tree, name if amount is None else key, amount)
    return tree


def _amount_in(amount: Any, year: int) -> Any:
    """None before it begins. Years may stand outside a table by product or by night, or inside it."""
    if not isinstance(amount, dict) or not amount:
        return amount
    if all(map(_YEAR.fullmatch, amount)):
        begun = [key for key in amount if int(key) <= year]
        return _amount_in(amount[max(begun)], year) if begun else None
    return {key: own for key, each in amount.items() if (own := _amount_in(each, year)) is not None} or None
