"""Two reasons to doubt a count of deaths averted: the luck of one run, and the uncertain inputs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...agents.compiled.arrays import Floats
from ..engine.plan import Plan
from ..engine.reuse import shared_setup
from ..engine.study import Study, study_with_settings
from ..jobs.tasks import do_task
from ..jobs.workers import open_local_pool
from ..outcomes.measures import DEATHS_KEY, measure_keys
from ..outcomes.tables.changes import PERCENTILES

ON_OTHER_LUCK = {"agents": 100_000, "replications": 10}
ON_OTHER_INPUTS = {"method": "expected", "agents": 2_000, "draws": 128}
"""The settings of the two runs. They are small, so that somebody can wait for them."""


class Doubt(NamedTuple):
    """One policy's deaths averted up to each year."""

    replications: Floats  # [year, replication]
    low: Floats  # [year]
    high: Floats


def doubts(study: Study, workers: int, progress: Callable[[int, int], None]) -> list[Doubt]:
    """For each of the study's policies. Whatever `progress` raises stops the work."""
    runs = [study_with_settings(study, settings) for settings in (ON_OTHER_LUCK, ON_OTHER_INPUTS)]
    rounds = [Plan.of(run.settings).rounds for run in runs]
    found = []
    for run, count in zip(runs, rounds, strict=True):
        with open_local_pool(run, workers) as submit:
            for each in [submit(_averted_so_far, number) for number in range(count)]:
                found.append(each.result())
                progress(len(found), sum(rounds))
    replications, draws = np.split(np.stack(found, axis=-1), rounds[:1], axis=-1)
    return list(map(Doubt, replications, *np.percentile(draws, PERCENTILES, axis=-1)))


def _averted_so_far(study: Study, round_number: int) -> Floats:
    """[scenario, year] in one replication or draw."""
    tasks = Plan.of(study.settings).tasks_per_round
    deaths = measure_keys(shared_setup(study)).index(DEATHS_KEY)
    tallies = (do_task(study, round_number * tasks + task) for task in range(tasks))
    averted = [each.baseline[:, 0, :-1, deaths] - each.policy[:, 0, :-1, deaths] for each in tallies]
    return np.cumsum(np.sum(averted, axis=0), axis=1)
