"""How often the sampled method's 95% intervals cover the expected answer, over 200 seeds.

python benchmarks/intervals.py
"""

import pandas as pd

from lastround.sim import run

SCENARIOS, AGENTS, SEEDS = ["midnight", "mup-10"], 500_000, 200
KEYS = ["scenario", "measure"]
CHOSEN = "by == 'all' and condition == 'all' and measure in ('deaths', 'case_years', 'life_years', 'drinks')"


def main():
    truth = run(SCENARIOS, method="expected", replications=4).results.query(CHOSEN).set_index(KEYS)["change"]
    covered = []
    for seed in range(SEEDS):
        found = run(SCENARIOS, agents=AGENTS, seed=seed).uncertainty.query(CHOSEN).set_index(KEYS)
        covered.append(truth.between(found["low"], found["high"]))
    print((100 * pd.concat(covered, axis=1).mean(axis=1)).unstack().round(1))


if __name__ == "__main__":
    main()
