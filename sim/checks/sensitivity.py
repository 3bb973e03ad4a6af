"""Which uncertain parameters matter: one at a time for a tornado, and all together for Sobol indices."""

import warnings
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components
from scipy.special import ndtri

from ...agents.compiled.arrays import Floats, ratio
from ...scenarios.errors import InputError
from ...scenarios.extras import import_extra
from ...scenarios.uncertainty import Uncertain
from ..engine.set_up import set_up
from ..engine.study import Study
from ..jobs.dispatch import Progress
from ..jobs.tasks import do_part
from ..outcomes.measures import DEATHS_KEY, measure_keys

_EDGE = float(ndtri(0.975))
_MOST_SAMPLES = 16_384
MOST_FACTORS = 30
"""Sobol indices cost a run for every factor and sample, so only so many get them: those with the widest swings."""
COLUMNS = [
    "scenario",
    "parameter",
    "central",
    "at_low",
    "at_high",
    "first_order",
    "first_order_conf",
    "total",
    "total_conf",
]


def check_sensitivity(study: Study, samples: int) -> None:
    for module in ("SALib.sample.sobol", "SALib.analyze.sobol"):
        import_extra(module, "sensitivity")
    if not 8 <= samples <= _MOST_SAMPLES or samples & (samples - 1):
        raise InputError(
            f"--samples: {samples} is not possible. Choose a power of two from 8 to {_MOST_SAMPLES}."
        )
    if not study.inputs.uncertain.distributions:
        raise InputError("No parameter has a `draw` distribution. Add one in the region, or drop a --set.")


def ends_of_range(uncertain: Uncertain, key: str) -> list[dict[str, float]]:
    """The scores with a parameter at its 2.5th and its 97.5th percentile.

    Any that are correlated with it go to their expected values, and the rest keep their own.
    """
    keys = [*uncertain.distributions]
    correlation = uncertain.mixing @ uncertain.mixing[keys.index(key)]
    return [
        {name: edge * each for name, each in zip(keys, correlation, strict=True) if each}
        for edge in (-_EDGE, _EDGE)
    ]


def sensitivity_table(study: Study, samples: int, workers: int, progress: Progress) -> pd.DataFrame:
    """The effect of each parameter on deaths averted, with the same people and random draws throughout.

    Sobol indices need independent inputs, so correlated parameters are one factor and share its indices.
    """
    uncertain = study.inputs.uncertain
    names = [policy.name for policy in study.inputs.policies]
    keys = [*uncertain.distributions]
    correlation = uncertain.mixing @ uncertain.mixing.T
    with ThreadPoolExecutor(workers) as pool:

        def deaths_averted(scores: list[dict[str, float]], halves: int, done: int, expected: int) -> Floats:
            outcomes = []
            for outcome in pool.map(partial(_deaths_averted, study, halves), scores):
                outcomes.append(outcome)
                progress(done + len(outcomes), expected)
            return np.array(outcomes)

        # Two halves are the run's own people, so the centre is the central run.
        lows, highs = zip(*(ends_of_range(uncertain, key) for key in keys), strict=True)
        one_at_a_time = [{}, *lows, *highs]
        tornado = deaths_averted(
            one_at_a_time, 2, 0, len(one_at_a_time) + samples * (min(len(keys), MOST_FACTORS) + 2)
        )
        central = tornado[0]
        (at_low, at_high) = tornado[1:].reshape(2, len(keys), -1)
        _, factor = connected_components(correlation != 0)
        swing = np.maximum(abs(at_low - central), abs(at_high - central))
        relative_swing = ratio(swing, swing.max(axis=0)).max(axis=1)
        widest = [*dict.fromkeys(factor[at] for at in np.argsort(-relative_swing) if relative_swing[at])]
        matters = np.isin(factor, widest[:MOST_FACTORS])
        indices = np.zeros((len(names), len(keys), 4))
        indices[:, np.isin(factor, widest[MOST_FACTORS:])] = np.nan
        if matters.any():
            problem = {"num_vars": int(matters.sum()), "names": np.array(keys)[matters].tolist()}
            problem |= {
                "groups": [f"factor {each}" for each in factor[matters]],
                "bounds": [[1e-6, 1 - 1e-6]] * matters.sum(),
            }
            independent = _sobol_sample(problem, samples, study.settings.seed, matters)
            scores = [uncertain.correlate(row) for row in independent]
            outcomes = deaths_averted(scores, 1, len(tornado), len(tornado) + len(scores))
            for scenario, outcome in enumerate(outcomes.T):
                indices[scenario, matters] = sobol_indices(problem, outcome, study.settings.seed)
    rows = [
        (name, key, central[scenario], at_low[at, scenario], at_high[at, scenario], *indices[scenario, at])
        for scenario, name in enumerate(names)
        for at, key in enumerate(keys)
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def sobol_indices(problem: dict, outcomes: Floats, seed: int) -> Floats:
    """First-order and total indices with their 95% half-widths [parameter, 4]."""
    factors = list(dict.fromkeys(problem["groups"]))
    if np.ptp(outcomes) == 0:
        return np.zeros((problem["num_vars"], 4))
    if len(factors) == 1:
        return np.tile([1.0, 0, 1, 0], (problem["num_vars"], 1))
    found = import_extra("SALib.analyze.sobol", "sensitivity").analyze(
        problem, outcomes, calc_second_order=False, seed=1 + seed % 2**31
    )
    by_factor = np.column_stack([found[name] for name in ("S1", "S1_conf", "ST", "ST_conf")])
    return by_factor[[factors.index(group) for group in problem["groups"]]]


def _sobol_sample(problem: dict, samples: int, seed: int, matters: np.ndarray) -> Floats:
    """Independent standard normal scores [run, parameter], at 0 for the parameters that do not matter."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        shares = import_extra("SALib.sample.sobol", "sensitivity").sample(
            problem, samples, calc_second_order=False, seed=seed
        )
    scores = np.zeros((len(shares), len(matters)))
    scores[:, matters] = ndtri(shares)
    return scores


def _deaths_averted(study: Study, halves: int, scores: Mapping[str, float]) -> Floats:
    setup = set_up(study, scores=scores)
    totals = do_part(study, setup, 0, 0, 1, halves)
    return (totals.baseline - totals.policy)[:, 0, -1, measure_keys(setup).index(DEATHS_KEY)]
