"""The inputs that move one policy's answer most, found by moving each alone on the same people.

The draws cannot tell. They have more inputs than they can keep apart, so an idle one may follow one that matters.
"""

from dataclasses import replace
from typing import NamedTuple

from ...scenarios.policy import LEVERS, Policy
from ..engine.set_up import set_up
from ..engine.study import Study
from ..jobs.tasks import one_quick_sample
from ..jobs.workers import Submit
from ..outcomes.figures import PolicyFigures
from ..outcomes.measures import DEATHS_KEY, measure_keys
from .sensitivity import ends_of_range

_AGENTS = 5_000
_LARGE_PART = 0.1
"""The inputs of a condition are tried only if it has this share of the change in deaths."""
_CLEAR_MOVE = 0.05
"""An input moves the answer if the ends of its range are this share of the answer apart."""
_SOME_MOVE = 0.005
"""Its low end is tried only if its high end moves the answer by this share."""


class Influence(NamedTuple):
    """How far the deaths averted fall below and rise above the central figure, across an input's 95% range."""

    key: str
    fall: float
    rise: float


def influences(study: Study, figures: PolicyFigures, submit: Submit) -> list[Influence]:
    """Those that move the answer, the widest first."""
    policy = next(each for each in study.inputs.policies if each.name == figures.name)
    at_centre = submit(_deaths_averted, policy, {})
    keys = [key for key in study.uncertain_for(policy) if _could_matter(key, policy, figures)]
    ends = {key: ends_of_range(study.inputs.uncertain, key) for key in keys}
    at_high = {key: submit(_deaths_averted, policy, high) for key, (_, high) in ends.items()}
    central = at_centre.result()
    at_low = {
        key: submit(_deaths_averted, policy, low)
        for key, (low, _) in ends.items()
        if abs(at_high[key].result() - central) > _SOME_MOVE * abs(central)
    }
    moves = {key: [end[key].result() - central for end in (at_low, at_high)] for key in at_low}
    found = [Influence(key, -min(*own, 0), max(*own, 0)) for key, own in moves.items()]
    clear = [each for each in found if each.fall + each.rise > _CLEAR_MOVE * abs(central)]
    return sorted(clear, key=lambda each: -(each.fall + each.rise))


def _deaths_averted(study: Study, policy: Policy, scores: dict[str, float]) -> float:
    method = "cohort" if study.settings.method == "cohort" else "expected"
    alone = replace(
        study,
        settings=study.settings.model_copy(
            update={"agents": _AGENTS, "draws": 0, "by": (), "method": method}
        ),
        inputs=replace(study.inputs, scenarios=(study.as_written(policy),), policies=(policy,)),
    )
    setup = set_up(alone, scores=scores, roughly=True)
    tally = one_quick_sample(alone, setup)
    return float((tally.baseline - tally.policy)[0, 0, -1, measure_keys(setup).index(DEATHS_KEY)])


def _could_matter(key: str, policy: Policy, figures: PolicyFigures) -> bool:
    table, *below = key.split(".")
    if table in LEVERS:
        return table in policy.levers
    if key.startswith(("conditions.", "gbd.scores.")):
        name = below[0] if table == "conditions" else below[1]
        part = figures.averted("deaths", name).value if figures.has("deaths", name) else 0
        return abs(part) >= _LARGE_PART * abs(figures.averted().value)
    return True
