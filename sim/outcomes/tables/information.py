"""What it would be worth to know each uncertain input before choosing, by regression (Strong, Oakley and Brennan).

Evenly spread draws of many inputs are aliased, so an idle input can follow one that matters. The inputs are therefore
fitted together, and one is taken in only if it explains what those before it have not.
"""

import numpy as np
import pandas as pd
from scipy.special import fdtrc, ndtri

from ....agents.compiled.arrays import Floats, ratio

EVERY_INPUT = "all"
_DEGREE = 3
_DRAWS_FOR_AN_INPUT = 10
_CHANCE_OF_A_FALSE_ONE = 0.01


def information_table(inputs: dict[str, Floats], benefits: Floats) -> pd.DataFrame:
    """`inputs` has each one's value [draw], and `benefits` is [draw, policy]. Doing nothing is an option too."""
    options = np.column_stack([np.zeros(len(benefits)), benefits])
    effects = _effects({name: _smooth_shapes(each) for name, each in inputs.items() if np.ptp(each)}, options)
    values = {EVERY_INPUT: _gain_from_choosing(options)} | dict.fromkeys(inputs, 0.0)
    values |= {name: _gain_from_choosing(options.mean(axis=0) + each) for name, each in effects.items()}
    table = pd.DataFrame(values.items(), columns=["input", "value_of_information"])
    return table.sort_values("value_of_information", ascending=False, kind="stable", ignore_index=True)


def _gain_from_choosing(options: Floats) -> float:
    """Taking the best option in each draw, against the one that is best on average."""
    return float((options.max(axis=1) - options[:, options.mean(axis=0).argmax()]).mean())


def _smooth_shapes(values: Floats) -> Floats:
    """Orthonormal curves [draw, shape] with a mean of 0: polynomials in the normal score of the value's rank."""
    scores = ndtri((pd.Series(values).rank().to_numpy() - 0.5) / len(values))
    return np.linalg.qr(np.vander(scores, _DEGREE + 1, increasing=True))[0][:, 1:]


def _effects(shapes: dict[str, Floats], options: Floats) -> dict[str, Floats]:
    """How far knowing each input that matters moves each option's expected benefit [draw, option]."""
    # Only differences bear on the choice.
    leads = options - options[:, [options.mean(axis=0).argmax()]]
    leads = leads - leads.mean(axis=0)
    unexplained, effects = leads, {}
    while len(effects) < min(len(shapes), len(options) // _DRAWS_FOR_AN_INPUT):
        total, free = (unexplained**2).sum(axis=0), len(options) - 1 - _DEGREE * (len(effects) + 1)
        shares = {
            name: ratio(((own.T @ unexplained) ** 2).sum(axis=0), total).max()
            for name, own in shapes.items()
            if name not in effects
        }
        best = max(shares, key=shares.__getitem__)
        by_chance = fdtrc(_DEGREE, free, shares[best] / max(1 - shares[best], 1e-12) * free / _DEGREE)
        if by_chance * len(shares) > _CHANCE_OF_A_FALSE_ONE:
            break
        names = [*effects, best]
        fitted = np.linalg.lstsq(np.hstack([shapes[name] for name in names]), leads, rcond=None)[0]
        effects = {
            name: shapes[name] @ own for name, own in zip(names, np.split(fitted, len(names)), strict=True)
        }
        unexplained = leads - sum(effects.values())
    return effects
