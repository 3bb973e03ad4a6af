"""Time a triangulation of the paper's size, and measure how well it recovers a known truth.

    python benchmarks/triangulation.py [--problems 8] [--samples 1000] [--cap-log-sd 0.3]

Each problem is a fresh set of synthetic surveys, with seeds counting up from 2018.
"""

import argparse
import time
from dataclasses import replace

import numpy as np
import pandas as pd

from lastround.calibration.triangulation.diagnostics import worst
from lastround.calibration.triangulation.fit import fit
from lastround.calibration.triangulation.priors import read_priors
from lastround.calibration.triangulation.summaries import coverage, estimates
from lastround.calibration.triangulation.synthetic import synthetic_problem


def beside_truth(summarise, fitted, truth):
    """A summary table, with the same summary of the truth."""
    table = summarise(fitted.draws, fitted.inputs).assign(truth=summarise(truth, fitted.inputs)["estimate"])
    return table.assign(inside=table["truth"].between(table["lower"], table["upper"]))


def measure(seed, samples, priors):
    inputs, truth = synthetic_problem(seed)
    start = time.perf_counter()
    fitted = fit(inputs, priors, samples, seed)
    seconds = time.perf_counter() - start

    cells = beside_truth(estimates, fitted, truth).query("sex != 'all' and age != 'all'")
    coverages = beside_truth(coverage, fitted, truth)
    surveys = coverages.query("measure == 'survey_coverage'")
    means = cells.query("measure == 'mean_grams_per_day'")
    r_hat, effective = worst(fitted.diagnostics)
    inside = pd.concat([cells, coverages]).groupby("measure", sort=False)["inside"].mean()
    return {
        "seconds": seconds,
        "worst R-hat": r_hat,
        "least ESS": effective,
        "divergences": fitted.divergences,
        **{f"% inside: {name}": 100 * share for name, share in inside.items()},
        "worst coverage error, points": 100 * np.abs(surveys["estimate"] - surveys["truth"]).max(),
        "% bias of the mean": 100 * (means["estimate"] / means["truth"] - 1).mean(),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=8)
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--cap-log-sd", type=float, default=read_priors().cap_log_sd)
    options = parser.parse_args()
    priors = replace(read_priors(), cap_log_sd=options.cap_log_sd)

    results = {}
    for seed in range(2018, 2018 + options.problems):
        results[seed] = measure(seed, options.samples, priors)
        print(f"seed {seed}: {results[seed]['seconds']:.0f} s", flush=True)
    table = pd.DataFrame(results)
    table = table.join(table.agg(["mean", "min", "max"], axis=1))
    print(table.to_string(float_format="{:.3f}".format))


if __name__ == "__main__":
    main()
