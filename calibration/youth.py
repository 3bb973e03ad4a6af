"""Drinking that rises through youth. A survey has too few records to give each age its own, in every quintile.

So the records of ages 15 to 24 are shared among the stages of youth, with the heavier ones leaning to the older as
far as they do among all respondents of that sex. Added up, the stages are the same records, so every total holds.
"""

import numpy as np

from ..agents.census import YOUTH_BANDS, drinking_bands
from ..agents.compiled.arrays import Floats, ratio
from ..scenarios.groups import ADULT_AGE, AGE_BAND_STARTS, OLDEST_AGE, QUINTILES, SEXES
from .drinking.records import Records

_ROUNDS, _LARGEST_STEP = 40, 0.5
_NEXT_TO_NONE = 1e-9
"""Not 0, which would leave a stage empty in a quintile whose few records are all over the limit."""
_BAND_OF_AGE = drinking_bands(by_age=True, by_stage_of_youth=True)


def youth_weights(records: Records, people: Floats, most_under_18: float | None) -> dict[int, Floats]:
    """For each band of youth, every record's weight in it. `people` is [sex, age], and the limit is drinks a week."""
    ages = np.arange(ADULT_AGE, AGE_BAND_STARTS[1])
    weights = np.zeros((len(YOUTH_BANDS), len(records.sex)))
    for sex in range(len(SEXES)):
        who = (records.sex == sex) & (records.band == 0)
        sizes = np.array([people[sex, ages[_BAND_OF_AGE[ages] == band]].sum() for band in YOUTH_BANDS])
        if who.any():
            shares = np.maximum(ratio(sizes, sizes.sum()), 1e-9)
            weights[:, who] = _shared_out(records.where(who), shares, most_under_18 or np.inf)
    return dict(zip(YOUTH_BANDS, weights, strict=True))


def _shared_out(young: Records, shares: Floats, most_under_18: float) -> Floats:
    """Weights [stage, record], by a multinomial logit on the root of drinks, with a level for each quintile."""
    amount, weight = np.sqrt(young.drinks_per_week), young.weight
    answered = weight * (_BAND_OF_AGE[np.minimum(young.age, OLDEST_AGE)] == np.array(YOUTH_BANDS)[:, None])
    if not (answered.sum(axis=1).all() and amount.std()):
        return shares[:, None] * weight
    wanted = answered @ amount / answered.sum(axis=1)
    wanted *= np.average(amount, weights=weight) / (shares @ wanted)
    quintile = np.eye(len(QUINTILES))[young.wealth]
    shared = shares[:, None] * weight
    for step in range(2 * _ROUNDS):
        if step < _ROUNDS:
            mean = shared @ amount / shared.sum(axis=1)
            variance = shared @ amount**2 / shared.sum(axis=1) - mean**2
            lean = np.clip(ratio(wanted - mean, variance), -_LARGEST_STEP, _LARGEST_STEP)
            shared = shared * np.exp(lean[:, None] * amount)
        elif step == _ROUNDS:
            shared[0, young.drinks_per_week > most_under_18] *= _NEXT_TO_NONE
        shared = shared * (ratio(shares[:, None] * (weight @ quintile), shared @ quintile) @ quintile.T)
        shared = shared * ratio(weight, shared.sum(axis=0))
    return shared
