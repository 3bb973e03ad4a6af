"""Who there is and what they usually drink: the part of a setup that most parameter draws leave alone."""

import threading
from collections import OrderedDict
from dataclasses import dataclass, replace

import numpy as np

from ...agents.census import Census
from ...agents.compiled.arrays import Floats, ratio
from ...agents.people import DRINKS, Profiles
from ...calibration.drinking.pipeline import Calibration, TrueDrinking, calibrate
from ...calibration.drinking.raking import effective_sample_size
from ...calibration.exposure import POINTS, POINTS_IN_A_DRAW, Exposure, make_exposure
from ...calibration.profiles import make_census, make_profiles, wealth_shares, with_occasion_size
from ...scenarios.groups import ADULT_AGE, OLDEST_AGE
from ...scenarios.region import Region
from .random_streams import survey_generator
from .study import Study

_STAND_IN_RESAMPLES = 16
"""Alignment undoes most of a resampling of the stand-in, so draws take turns with this many."""


@dataclass(frozen=True)
class Residents:
    census: Census
    adults: Floats  # [sex, wealth, age] in the first year
    profiles: Profiles
    exposure: Exposure
    drinks_per_week: float  # of all adults in the first year
    recorded_drinks: Floats  # [drinker group, wealth] the recorded part of those
    effective_sample_size: float
    share_who_drink: Floats  # [wealth] of the first year's adults


_KEPT: OrderedDict[str, Residents] = OrderedDict()
_LOCK = threading.Lock()


def residents_of(study: Study, region: Region, draw: int | None) -> Residents:
    """Draws share these where they can. They are the same whether they were kept or are made again."""
    if draw is not None and not study.is_aligned:
        residents = _make(study, region, draw)
    else:
        resample = None if draw is None else draw % _STAND_IN_RESAMPLES
        # It is all that `_make` reads, so that studies which differ in other ways share their people too.
        of_region = (region.assumptions, region.drinking, region.sales, region.weighting, region.alignment)
        settings = (study.settings.seed, study.settings.years, study.survey.is_stand_in)
        key = repr((study.digests, settings, resample, of_region))
        with _LOCK:
            residents = _KEPT[key] = _KEPT.pop(key, None) or _make(study, region, resample)
            while len(_KEPT) > _STAND_IN_RESAMPLES + 2:
                _KEPT.popitem(last=False)
    if region.nights is None:
        return residents
    size = region.nights.size_over_peak
    exposure = replace(residents.exposure, usual=with_occasion_size(residents.exposure.usual, size))
    profiles = residents.profiles._replace(records=with_occasion_size(residents.profiles.records.T, size).T)
    return replace(residents, profiles=profiles, exposure=exposure)


def calibration_of(study: Study, region: Region, draw: int | None = None) -> Calibration:
    """A parameter draw resamples the survey, and takes one draw from the posterior if there is one."""
    random = None if draw is None else survey_generator(study.settings.seed, draw)
    return calibrate(study.survey, region, study.inputs.tables, _true_drinking(study, random), random)


def _make(study: Study, region: Region, draw: int | None) -> Residents:
    calibration = calibration_of(study, region, draw)
    by_age = not region.assumptions.life_course
    profiles = make_profiles(calibration.records, region.drinking, calibration.people, by_age)
    shares = wealth_shares(calibration.records, by_age)
    adults = calibration.people[:, None] * shares * (np.arange(OLDEST_AGE + 1) >= ADULT_AGE)
    exposure = make_exposure(profiles, POINTS if draw is None else POINTS_IN_A_DRAW)
    recorded, drinks_per_week = exposure.drinks_per_week(adults)
    drinkers = exposure.mean(exposure.usual[DRINKS] > 0) * adults
    return Residents(
        census=make_census(
            calibration.people, shares, study.inputs.tables.death_probability, study.settings.years
        ),
        adults=adults,
        profiles=profiles,
        exposure=exposure,
        drinks_per_week=drinks_per_week,
        recorded_drinks=recorded,
        effective_sample_size=effective_sample_size(calibration.records.weight),
        share_who_drink=ratio(drinkers.sum(axis=(0, 2)), adults.sum(axis=(0, 2))),
    )


def _true_drinking(study: Study, random: np.random.Generator | None) -> TrueDrinking | None:
    if (posterior := study.posterior) is None:
        return None
    chosen = slice(None) if random is None else [int(random.random() * len(posterior.shape))]
    arrays = (posterior.prevalence, posterior.mean_grams_per_day, posterior.shape)
    prevalence, grams_per_day, shape = (each[chosen].mean(axis=0) for each in arrays)
    return prevalence, grams_per_day, shape
