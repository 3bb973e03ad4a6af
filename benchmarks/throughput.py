"""Time per person-year and scenario on one core, beside Starsim, Mesa and NumPy; and the gain from two.

    pip install starsim && python benchmarks/throughput.py

Each contender has its own warmed process. They take turns, and each one's best time counts.
"""

import multiprocessing
import os
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack

import rivals

ROUNDS = 5


def with_lastround(people, scenarios=(), workers=1, method="sampled"):
    """Calibrating, drawing people, their behaviour and risks, the years and the totals are all timed."""
    from lastround.scenarios.settings import checked_settings
    from lastround.sim.experiment import run_tasks
    from lastround.sim.study import read_study
    from lastround.sim.workers import open_workers

    # A new seed each time keeps the calibration from being remembered.
    settings = checked_settings(
        scenarios=scenarios, agents=people, method=method, seed=time.time_ns() % 10**9
    )
    study = read_study(settings)
    with open_workers(study, workers, None) as pool:
        sums = run_tasks(study, pool, None, None)
    adults = (sums.baseline[0, 0, :-1, 0].sum() + sums.policy[:, 0, :-1, 0].sum()).item()
    return adults * people / PROVINCE


PROVINCE = 7_136_538
CONTENDERS = {
    "Lastround, default run": (with_lastround, PROVINCE, {}),
    "Lastround, default run, two cores": (with_lastround, PROVINCE, {"workers": 2}),
    "Lastround, one policy": (with_lastround, PROVINCE, {"scenarios": "midnight"}),
    "Lastround, `expected`": (with_lastround, PROVINCE, {"method": "expected"}),
    "NumPy": (rivals.with_numpy, 1_000_000, {}),
    "Starsim": (rivals.with_starsim, 1_000_000, {}),
    "Mesa, an object a person": (rivals.with_mesa, 30_000, {}),
}


def timed(name, warming):
    work, people, options = CONTENDERS[name]
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: options.get("workers", 1)])
    began = time.perf_counter()
    person_years = work(2000 if warming else people, **options)
    nanoseconds = (time.perf_counter() - began) * 1e9 / person_years
    return nanoseconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main():
    with ExitStack() as stack:
        context = multiprocessing.get_context("spawn")
        pools = {name: stack.enter_context(ProcessPoolExecutor(1, context)) for name in CONTENDERS}
        turns = [
            {name: pool.submit(timed, name, turn == 0).result() for name, pool in pools.items()}
            for turn in range(1 + ROUNDS)
        ]
    best = {name: min(turn[name][0] for turn in turns[1:]) for name in CONTENDERS}
    print("| | People | ns per person-year and scenario | Slowest turn | Times Starsim's speed | Peak MB |")
    print("| --- | --: | --: | --: | --: | --: |")
    for name, (_, people, _) in CONTENDERS.items():
        slowest, speed = max(turn[name][0] for turn in turns[1:]), best["Starsim"] / best[name]
        print(
            f"| {name} | {people:,} | {best[name]:,.1f} | {slowest:,.1f} | {speed:.3g} | {turns[-1][name][1]:,.0f} |"
        )
    one, two = list(best.values())[:2]
    print(f"\nTwo cores are {one / two:.2f} times as fast as one.")


if __name__ == "__main__":
    main()
