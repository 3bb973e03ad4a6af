"""Putting a year's question to a user's own rule, and checking its answers."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ....agents import response
from ....agents.compiled.arrays import Floats, Ints
from ....scenarios.errors import InputError
from .drinkers import Drinkers, Memory
from .own_rule import OwnRule, has_yearly_step
from .population import BASELINE, POLICY, SteppedPopulation

MOST_DRINKS = 100_000
"""A week. It is far past anybody's drinking, and keeps the sums finite."""


def ask(
    rule: OwnRule, population: SteppedPopulation, view: Callable[[int], Any], kept: dict[str, Floats]
) -> None:
    """Set this year's drinking by the rule. `view` gives a person's `Drinker`, and `kept` is the rule's memory."""
    if not population.is_in_force:
        return
    usual, proposed = (population.field(arm, response.DRINKS) for arm in (BASELINE, POLICY))
    asked = np.flatnonzero(population.living(POLICY) & (usual > 0))
    if not len(asked):
        return
    question = usual[asked].astype(float), proposed[asked].astype(float)
    if rule.on_arrays:
        answers = _ask_all(rule, population, asked, kept, *question)
    else:
        answers = _ask_each(rule, population.ids[asked], view, *question)
    wrong = ~((answers >= 0) & (answers <= MOST_DRINKS))
    if wrong.any():
        raise _wrong_answer(rule, repr(answers[wrong][0].item()))
    if (changed := answers != proposed[asked]).any():
        rule.has_differed = True
        population.set_drinks(asked[changed], answers[changed])


def end_year(drinker: type, population: SteppedPopulation, view: Callable[[int], Any]) -> None:
    """Take in the year's events. If `drinker` has its own `step`, every adult who was alive in either arm takes it."""
    stepping = population.ids[population.living(BASELINE) | population.living(POLICY)]
    population.note_events()
    if has_yearly_step(drinker):
        for person in stepping.tolist():
            view(person)._take_models_step()


def _ask_each(
    rule: OwnRule, people: Ints, view: Callable[[int], Any], usual: Floats, proposed: Floats
) -> Floats:
    answers = []
    for person, *question in zip(people.tolist(), usual.tolist(), proposed.tolist(), strict=True):
        answer = view(person).respond(*question)
        answer = answer.item() if isinstance(answer, np.ndarray) and answer.ndim == 0 else answer
        if not isinstance(answer, int | float | np.integer | np.floating):
            raise _wrong_answer(rule, repr(answer))
        answers.append(answer)
    return np.array(answers, float)


def _ask_all(
    rule: OwnRule,
    population: SteppedPopulation,
    asked: Ints,
    kept: dict[str, Floats],
    usual: Floats,
    proposed: Floats,
) -> Floats:
    memory = Memory(kept, len(population.ids), asked)
    answer = rule.drinker.respond_all(Drinkers(population, asked, memory), usual, proposed)
    answers = np.asarray(answer)
    if answers.dtype.kind not in "iuf":
        raise _wrong_answer(rule, f"an array of {answers.dtype}" if answers.ndim else repr(answer))
    if answers.shape not in ((), usual.shape):
        raise _wrong_answer(rule, f"an array of shape {answers.shape} for {len(usual):,} people")
    memory.keep()
    return np.broadcast_to(answers.astype(float), usual.shape)


def _wrong_answer(rule: OwnRule, what: str) -> InputError:
    whose = "each person's " if rule.on_arrays else ""
    return InputError(
        f"{rule.name}.{rule.method_name} returned {what}. Return {whose}drinks a week, from 0 to {MOST_DRINKS:,}."
    )
