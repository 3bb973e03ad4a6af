"""How parameter draws share the cores, and how steady their intervals are.

python benchmarks/draws.py [cores] [cluster] [precision]
"""

import gc
import sys
import time

import numpy as np

from lastround.sim import run

BRIEF = {
    "scenarios": ["midnight", "1am", "mup-15", "treasury-duties"],
    "region": "western-cape-2027",
    "method": "expected",
    "agents": 5000,
}


def seconds(**settings):
    began = time.perf_counter()
    run(**BRIEF, draws=512, **settings)
    return time.perf_counter() - began


def cores():
    one, two = np.min([[seconds(workers=each) for each in (1, 2)] for _ in range(2)], axis=0)
    print(
        f"512 draws: {one:.0f} s on one core and {two:.0f} s on two, which is {one / two:.2f} times as fast."
    )


def cluster():
    from distributed import LocalCluster

    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as own:
        print(f"512 draws: {seconds(scheduler=own.scheduler_address):.0f} s on a cluster of two workers.")


def precision():
    """Blocks of a Sobol sequence are each evenly spread. Resampling them gives what plain draws would."""
    draws = run(**BRIEF, draws=2048).draws
    deaths = -draws.pivot(index="draw", columns="scenario", values="deaths_change").to_numpy()
    plain = np.random.default_rng(0).choice(deaths, (400, 256))
    for name, runs in {"even": deaths.reshape(8, 256, -1), "plain": plain}.items():
        figures = {"means": runs.mean(axis=1), "upper ends": np.percentile(runs, 97.5, axis=1)}
        figures["lower ends"] = np.percentile(runs, 2.5, axis=1)
        spread = {
            name: (each.std(axis=0, ddof=1) / deaths.mean(axis=0)).mean() for name, each in figures.items()
        }
        print(
            f"256 {name} draws vary by, as a share of the mean:",
            *(f"{v:.1%} ({k})" for k, v in spread.items()),
        )


if __name__ == "__main__":
    gc.set_threshold(200_000, 20, 100)
    run(**BRIEF, draws=2)
    parts = {part.__name__: part for part in (cores, cluster, precision)}
    for name in sys.argv[1:] or parts:
        parts[name]()
