"""How much others drink in each arm and year. It is worked out before anybody lives, so blocks never need to meet."""

from collections.abc import Sequence

import numpy as np

from ...agents import response
from ...agents.blocks import KIND, NEVER_DRINKS, START, STOP
from ...agents.census import COHORT, SEX, SUBSAMPLE_SIZE, WEALTH, schedule_of_bands
from ...agents.compiled.arrays import Floats, Singles
from ...agents.compiled.lanes import LANES
from ...agents.lever_settings import LeverSettings, turning_years
from ...agents.nights.others import others_factor
from ...agents.people import Habits, Profiles
from ...scenarios.region import Region
from .even_people import even_people

_POINTS = 4 * SUBSAMPLE_SIZE
"""For each sex, quintile and age band. A parameter draw takes a quarter of them."""


def drunken_hours_by_group(
    arms: Sequence[Sequence[LeverSettings]], profiles: Profiles, habits: Habits, adults: Floats, of_draw: bool
) -> Floats:
    """Drunken hours a week [arm, year, sex, wealth], among the first year's `adults` [sex, wealth, age].

    They do not age here, so only the policy makes one year differ from another. Today's arm comes first.
    """
    today = arms[0][0]
    years = len(today.share_kept)
    bands = profiles.cell.shape[2]
    schedule = schedule_of_bands(bands, years)
    points = _POINTS // 4 if of_draw else _POINTS
    people = even_people(profiles, habits, schedule, bands, points)
    blocks = people.blocks[people.blocks[:, KIND] != NEVER_DRINKS]
    by_band = np.stack([adults[..., profiles.band_of_age == band].sum(axis=-1) for band in range(bands)])
    weight = by_band[blocks[:, COHORT], blocks[:, SEX], blocks[:, WEALTH]] / points
    group = np.ravel_multi_index((blocks[:, SEX], blocks[:, WEALTH]), adults.shape[:2])
    behaviour = np.empty((1, response.FIELDS_WITH_NIGHTS, len(people.source) + LANES), np.float32)
    behaviour[0, response.DRUNKEN_HOURS] = 0

    def hours_in(year: int, arm: Sequence[LeverSettings]) -> Floats:
        that_year = schedule._replace(first_year=np.full_like(schedule.first_year, year))
        response.respond(people, blocks, that_year, today, arm, behaviour)
        edges = blocks[:, [START, STOP]].ravel()
        by_block = np.add.reduceat(behaviour[0, response.DRUNKEN_HOURS], edges, dtype=float)[::2]
        return (
            np.bincount(group, weight * by_block, adults[..., 0].size).reshape(adults.shape[:2]).astype(float)
        )

    hours = np.empty((len(arms), years, *adults.shape[:2]))
    hours[:] = hours_in(0, arms[0])
    for position, arm in enumerate(arms[1:], 1):
        for year in sorted(each for each in turning_years(arm) if each < years):
            hours[position, year:] = hours_in(year, arm)
    return hours


def others_factors(region: Region, hours_today: Floats, hours: Floats) -> Singles:
    """The factor on each condition's risk [..., sex, wealth, condition], from drunken hours [..., sex, wealth]."""
    assert region.nights
    factors = np.ones((*hours.shape, len(region.conditions)), np.float32)
    for position, name in enumerate(region.conditions):
        if (injury := region.nights.injury_of(name)) and injury.others_share:
            factors[..., position] = others_factor(injury, hours_today, hours)
    return factors
