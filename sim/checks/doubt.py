"""Two reasons to doubt a count of deaths averted: the luck of one run, and the uncertain inputs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...agents.compiled.arrays import Floats
from ..engine.plan import Plan
from ..engine.reuse import shared_setup
from ..engine.study import Study, study_with_settings
from ..jobs.tasks import do_part, do_task
from ..jobs.workers import open_local_pool
from ..outcomes.measures import DEATHS_KEY, measure_keys
from ..outcomes.tables.changes import PERCENTILES
from ..outcomes.tally import Tally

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
    found = []
    rounds = int(ON_OTHER_LUCK["replications"]) + int(ON_OTHER_INPUTS["draws"])
    for settings, work in ((ON_OTHER_LUCK, _replication), (ON_OTHER_INPUTS, _draw)):
        varied = study_with_settings(study, settings)
        with open_local_pool(varied, workers) as submit:
            for each in [submit(work, number) for number in range(Plan.of(varied.settings).rounds)]:
                found.append(each.result())
                progress(len(found), rounds)
    replications, draws = np.split(np.stack(found, axis=-1), [ON_OTHER_LUCK["replications"]], axis=-1)
    return list(map(Doubt, replications, *np.percentile(draws, PERCENTILES, axis=-1)))


def _replication(study: Study, number: int) -> Floats:
    return _averted_so_far(study, do_part(study, shared_setup(study), number, 0, 1, 2))


def _draw(study: Study, number: int) -> Floats:
    parts = Plan.of(study.settings).parts
    return np.sum(
        [_averted_so_far(study, do_task(study, number * parts + part)) for part in range(parts)], axis=0
    )


def _averted_so_far(study: Study, done: Tally) -> Floats:
    """[scenario, year]"""
    deaths = measure_keys(shared_setup(study)).index(DEATHS_KEY)
    return np.cumsum(done.baseline[:, 0, :-1, deaths] - done.policy[:, 0, :-1, deaths], axis=1)
