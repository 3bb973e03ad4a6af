"""Handing out a run's tasks and adding up what comes back, until the run is done or precise enough."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait

import numpy as np

from ...scenarios.errors import InputError
from ...scenarios.settings import MOST_REPLICATIONS
from ..engine.plan import Plan
from ..engine.reuse import shared_setup
from ..engine.study import Study
from ..outcomes.measures import measure_keys
from ..outcomes.tally import Tally
from ..outcomes.task_sums import Sums
from .checkpoint import Checkpoint
from .workers import Workers

Progress = Callable[[int, int], None]
"""Called with the tasks done and the tasks expected."""

_TASKS_AHEAD = 3
"""For each thread. Tasks are added in order, so this bounds how many finished ones can be waiting."""
_ROUNDS_WITHOUT_EVENT = 1000


def run_tasks(
    study: Study, workers: Workers, checkpoint: Checkpoint | None, progress: Progress | None
) -> Sums:
    plan = Plan.of(study.settings)
    sums = Sums(plan, measure_keys(shared_setup(study)))
    finished = checkpoint.restore(sums) if checkpoint else {}
    running: dict[Future[Tally], int] = {}
    ahead = _TASKS_AHEAD * max(workers.threads(), 1)
    wanted = _tasks_wanted(study, sums, 0)
    while sums.tasks < wanted:
        for number in range(sums.tasks, min(sums.tasks + ahead, wanted)):
            if number not in finished and number not in running.values():
                running[workers.submit(number)] = number
        if sums.tasks not in finished:
            arrived = wait(running, timeout=1, return_when=FIRST_COMPLETED).done
            if not arrived:
                ahead = _TASKS_AHEAD * max(workers.threads(), 1)
            for future in arrived:
                number = running.pop(future)
                finished[number] = future.result()
                if checkpoint:
                    checkpoint.save(number, finished[number])
        while sums.tasks in finished and sums.tasks < wanted:
            sums.add(finished.pop(sums.tasks))
            wanted = _tasks_wanted(study, sums, wanted)
        if checkpoint:
            checkpoint.fold(sums)
        if progress:
            progress(sums.tasks, wanted)
    return sums


def _tasks_wanted(study: Study, sums: Sums, so_far: int) -> int:
    """The run ends with the first round at which every scenario's deaths are precise enough.

    Until then this is a forecast, which lets workers run ahead and has no effect on the results.
    """
    plan, target = sums.plan, study.settings.target_se
    if target is None or sums.rounds < plan.rounds:
        return plan.rounds * plan.tasks_per_round
    if not sums.at_end_of_round:
        return max(so_far, (sums.rounds + 1) * plan.tasks_per_round)
    worst = float(sums.overall(sums.se)[:, sums.deaths].max())
    if worst <= target and not _no_event_yet(study, sums):
        return sums.tasks
    needed = int(np.ceil(sums.rounds * min(worst / target, 1e6) ** 2))
    most = MOST_REPLICATIONS // plan.replications_per_round
    if sums.rounds >= most or needed > 2 * most:
        raise InputError(
            f"target_se: {target:g} would take about {needed:,} rounds, past the limit of {MOST_REPLICATIONS:,} "
            f"replications; the standard error is now {worst:.3g}. Raise the target or the agents."
        )
    return min(max(needed, sums.rounds + 1), most) * plan.tasks_per_round


def _no_event_yet(study: Study, sums: Sums) -> bool:
    """A standard error of 0 means nothing if a policy changes drinking and no death has yet differed."""
    se, change = sums.overall(sums.se), sums.overall(sums.change)
    changes_drinking = abs(change[:, sums.overall_measures["drinks"]]) > 0
    blind = bool(np.any(changes_drinking & (se[:, sums.deaths] == 0)))
    return blind and study.settings.method == "sampled" and sums.rounds < _ROUNDS_WITHOUT_EVENT
