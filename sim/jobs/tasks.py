"""A run as tasks that any thread or machine can do, in any order, with the same outcome."""

import numpy as np

from ...agents.compiled.arrays import Floats
from ..engine import draw_sample
from ..engine.cohort_method import cohort_totals
from ..engine.grouping import Grouping
from ..engine.kernel.years import MOST_ARMS
from ..engine.lives import add_lives, row_count
from ..engine.plan import Plan
from ..engine.reuse import shared_setup, thread_buffer
from ..engine.sample import Sample
from ..engine.set_up import Setup
from ..engine.stepping.batches import add_lives_under_rule
from ..engine.study import Study
from ..outcomes.attributable import attributable
from ..outcomes.tally import Tally, tally


def do_task(study: Study, number: int) -> Tally:
    """Tasks count through the parts of a replication, then through replications and draws."""
    plan = Plan.of(study.settings)
    count = number // plan.tasks_per_round
    setup = shared_setup(study, count if plan.has_draws else None)
    replication, part = divmod(number, plan.parts)
    halves = 1 + (plan.with_contrasts(count + 1) > count)
    is_weighted = plan.has_draws and _can_be_weighted(study, setup)
    done = (_do_part_of_draw if is_weighted else do_part)(study, setup, replication, part, plan.parts, halves)
    if plan.has_draws and (number + 1) % plan.tasks_per_round == 0:
        return done._replace(drawn=setup.drawn, burden=attributable(setup))
    return done


def _can_be_weighted(study: Study, setup: Setup) -> bool:
    return study.settings.method != "cohort" and draw_sample.suits(setup.agents, setup.census)


def one_quick_sample(study: Study, setup: Setup, narrow: bool = False) -> Tally:
    """For comparing setups on the same people, where no standard error is wanted."""
    if not _can_be_weighted(study, setup):
        return do_part(study, setup, 0, 0, 1, 1)
    grouping, sample = (
        Grouping.of(study.settings.by),
        Sample.of_draw(setup, study.settings.seed, narrow=narrow),
    )
    return tally(setup, grouping, _totals(sample, grouping, 1))


def do_part(study: Study, setup: Setup, replication: int, part: int, parts: int, halves: int) -> Tally:
    grouping = Grouping.of(study.settings.by)
    if study.settings.method == "cohort":
        return tally(setup, grouping, cohort_totals(setup, grouping))
    sample = Sample.of(setup, study.settings.seed, replication, halves).part(part, parts)
    return tally(setup, grouping, _totals(sample, grouping, halves) * setup.people_per_agent)


def _do_part_of_draw(
    study: Study, setup: Setup, replication: int, part: int, parts: int, halves: int
) -> Tally:
    """A draw that has a contrast takes a second sample, only to show how far one sample is from another."""
    grouping, seed = Grouping.of(study.settings.by), study.settings.seed
    samples = (Sample.of_draw(setup, seed, replication, half).part(part, parts) for half in range(halves))
    tallies = [tally(setup, grouping, _totals(sample, grouping, 1)) for sample in samples]
    if halves == 1:
        return tallies[0]
    first, second = (each.policy - each.baseline for each in tallies)
    return tallies[0]._replace(contrast=(first - second) / np.sqrt(2))


def _totals(sample: Sample, grouping: Grouping, halves: int) -> Floats:
    """Memory is that of one chunk of people in a few arms, however many there are of either."""
    setup, totals = sample.setup, []
    add, at_once = (add_lives_under_rule, 1) if setup.rule else (add_lives, MOST_ARMS - 1)
    for first in range(1, len(setup.arms), at_once):
        arms = [0, *range(first, min(first + at_once, len(setup.arms)))]
        batch: Floats = np.zeros((halves * len(grouping.labels), len(arms), setup.years, row_count(setup)))
        add(sample, arms, grouping, batch, thread_buffer())
        totals.append(batch[:, 1:] if totals else batch)
    return np.concatenate(totals, axis=1) if len(totals) > 1 else totals[0]
