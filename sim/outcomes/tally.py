"""One task's contribution to a run: its people's measures, in each scenario and group."""

from typing import NamedTuple

import numpy as np

from ...agents.compiled.arrays import Floats
from ..engine.grouping import Grouping
from ..engine.set_up import Setup
from .ledger import ledger_of
from .measures import BY_NAME, Years, measure_values


class Tally(NamedTuple):
    """Some people's measures [scenario, group, year and then the whole run, measure], weighted to the region.

    `baseline` has one scenario if they all start together. `contrast` is the change in one half of the people less
    the change in the other, and is empty without halves. Its square, summed over separate sets of people, estimates
    the variance of the change in them all.
    """

    baseline: Floats
    policy: Floats
    contrast: Floats
    ledger: Floats  # from `ledger_of`
    drawn: Floats = np.empty(0)
    """From the last task of a parameter draw: its `Setup.drawn`."""
    burden: Floats = np.empty(0)
    """And its `attributable`."""


def tally(setup: Setup, grouping: Grouping, totals: Floats) -> Tally:
    """`totals` [slot, arm, year, row] are already weighted to the region."""
    by_half = totals.reshape(-1, len(grouping.labels), *totals.shape[1:])
    by_half[:, 0] = by_half[:, grouping.positions("sex")].sum(axis=1)
    named = measure_values(setup, np.ascontiguousarray(by_half.transpose(4, 2, 0, 1, 3)))
    of_first_year = np.array([BY_NAME[name].years is Years.FIRST_POLICY_YEAR for name, _ in named])
    starts = [policy.start - setup.region.first_year for policy in setup.policies.values()]

    def with_whole_run(yearly: Floats, starts: list[int]) -> Floats:
        result = np.empty((len(starts), len(grouping.labels), setup.years + 1, len(named)))
        result[:, :, :-1] = yearly
        for own, start in zip(result, starts, strict=True):
            own[:, -1] = np.where(of_first_year, own[:, start], own[:, :-1].sum(axis=1))
        return result

    halves = np.moveaxis(np.array([*named.values()]), (0, 2), (-1, 0))  # [half, arm, group, year, measure]
    whole, contrast = halves[0], np.empty(0)
    if len(halves) == 2:
        whole = halves[0] + halves[1]
        contrast = with_whole_run(np.subtract(*(halves[:, 1:] - halves[:, :1])), starts)
    baseline = with_whole_run(whole[0], starts if len(set(starts)) > 1 else starts[:1])
    ledger = ledger_of(setup, [*named], whole[:1, 0], whole[1:, 0])
    return Tally(baseline, with_whole_run(whole[1:], starts), contrast, ledger)
