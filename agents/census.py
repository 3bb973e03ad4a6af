"""How many people of each birth year, sex and wealth are simulated, and when their lives change course."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..scenarios.groups import ADULT_AGE, AGE_BAND_STARTS, OLDEST_AGE
from .compiled.arrays import Floats, Ints

SUBSAMPLE_SIZE = 512
COHORT, SEX, WEALTH, HALF, FIRST_ID, ID_STEP, FIRST_PLACE, COUNT, OUT_OF, STRATUM = range(10)
"""Columns of a subsample: `COUNT` people, from `FIRST_PLACE` among `OUT_OF` by rank."""
YOUTH_BANDS = (len(AGE_BAND_STARTS), len(AGE_BAND_STARTS) + 1, 0)
"""Ages 15 to 17 and 18 to 20 may have bands of their own, after the others. The first band is then 21 to 24."""
GROWN_UP_AGE = 18
_YOUTH_ENDS = (GROWN_UP_AGE, 21)


@dataclass(frozen=True)
class Census:
    """`people` [cohort, sex, wealth] who are ever adults in the run. `start_age` is negative for the unborn."""

    start_age: Ints
    people: Floats

    @property
    def residents(self) -> int:
        return round(self.people.sum())


class Schedule(NamedTuple):
    """A cohort's years fall into periods within which neither its age band nor any policy changes."""

    start_age: Ints  # [cohort]
    entry_year: Ints  # [cohort]
    periods: Ints  # [cohort]
    period: Ints  # [cohort, year]
    first_year: Ints  # [cohort, period]
    band: Ints  # [cohort, period]


def age_band(age: Ints) -> Ints:
    """Children count in the youngest band, which is the one that they will enter."""
    return np.maximum(np.searchsorted(AGE_BAND_STARTS, age, side="right") - 1, 0)


def drinking_bands(by_age: bool, by_stage_of_youth: bool = False) -> Ints:
    """The band [age] whose records people drink as. Without `by_age` there is one."""
    ages = np.arange(OLDEST_AGE + 1)
    if by_age and by_stage_of_youth:
        return np.select([ages < end for end in _YOUTH_ENDS], YOUTH_BANDS[:-1], age_band(ages))
    return age_band(ages) * by_age


def make_schedule(start_age: Ints, years: int, turning_years: Iterable[int], band_of_age: Ints) -> Schedule:
    """`turning_years` count from 0 and begin a period for everybody."""
    bands = band_of_age[np.clip(start_age[:, None] + np.arange(years), 0, OLDEST_AGE)]
    begins = np.diff(bands, axis=1, prepend=-1) != 0
    begins[:, [year for year in turning_years if year < years]] = True
    periods = begins.sum(axis=1)
    first_year = np.ascontiguousarray(np.argsort(~begins, axis=1, kind="stable")[:, : periods.max()])
    return Schedule(
        start_age=start_age,
        entry_year=np.maximum(ADULT_AGE - start_age, 0),
        periods=periods,
        period=begins.cumsum(axis=1) - 1,
        first_year=first_year,
        band=np.take_along_axis(bands, first_year, axis=1),
    )


def schedule_until(schedule: Schedule, year: int) -> Schedule:
    """Without the periods that begin after this year, or after their cohort's entry if that is later."""
    cohorts = np.arange(len(schedule.periods))
    return schedule._replace(periods=schedule.period[cohorts, np.maximum(schedule.entry_year, year)] + 1)


def schedule_of_bands(bands: int, years: int) -> Schedule:
    """A cohort for each age band, which stays in it for one period of all the years."""
    one_period = make_schedule(np.full(bands, ADULT_AGE), years, (), drinking_bands(by_age=False))
    return one_period._replace(band=np.arange(bands).reshape(-1, 1))


def sample_subsamples(census: Census, agents: int, offset: float, halves: int = 2) -> Ints:
    """Share out `agents` equally weighted people by systematic sampling, in subsamples [subsample, column].

    A stratum is one birth year, sex and wealth. Its people of even and odd id are two independent
    samples of it, whose disagreement gives the standard errors. With one half there is no such
    estimate, but blocks are larger and so quicker. `offset` is a uniform draw.
    """
    cohort, sex, wealth = np.indices(census.people.shape).reshape(3, -1)
    order = np.lexsort((cohort, wealth, sex, census.start_age[cohort] < ADULT_AGE))
    running = np.cumsum(census.people.ravel()[order])
    stop = np.minimum((running * (agents / running[-1]) + offset).astype(np.int64), agents)
    stop[-1] = agents
    start = np.append(0, stop[:-1])

    stratum = np.repeat(np.arange(len(order)), halves)
    first_id = (start[:, None] + np.arange(halves)).ravel()
    out_of = -((first_id - stop[stratum]) // halves)
    cell = order[stratum]
    samples = np.column_stack([cohort[cell], sex[cell], wealth[cell], first_id % halves, first_id])
    return subsamples_from(samples, out_of, halves, stratum)


def subsamples_from(samples: Ints, people: Ints, id_step: int, stratum: Ints) -> Ints:
    """Cut samples of so many people into subsamples. `samples` has their columns up to `FIRST_ID`."""
    cuts = -(-people // SUBSAMPLE_SIZE)
    sample = np.repeat(np.arange(len(people)), cuts)
    first_place = (np.arange(len(sample)) - np.repeat(np.cumsum(cuts) - cuts, cuts)) * SUBSAMPLE_SIZE
    return np.column_stack(
        [
            samples[sample, :FIRST_ID],
            samples[sample, FIRST_ID] + id_step * first_place,
            np.full(len(sample), id_step),
            first_place,
            np.minimum(people[sample] - first_place, SUBSAMPLE_SIZE),
            people[sample],
            stratum[sample],
        ]
    )


def subsample_of_one(subsamples: Ints, person: int) -> Ints:
    """The subsample [1, column] that holds just this person, as they are in the whole sample."""
    steps, odd = np.divmod(person - subsamples[:, FIRST_ID], subsamples[:, ID_STEP])
    row = np.flatnonzero((odd == 0) & (steps >= 0) & (steps < subsamples[:, COUNT]))
    subsample = subsamples[row]
    subsample[:, FIRST_PLACE] += steps[row]
    subsample[:, FIRST_ID], subsample[:, COUNT] = person, 1
    return subsample


def person_ids(subsamples: Ints) -> Ints:
    counts, step = subsamples[:, COUNT], subsamples[0, ID_STEP]
    before = np.cumsum(counts) - counts
    return np.repeat(subsamples[:, FIRST_ID] - step * before, counts) + np.arange(
        0, step * counts.sum(), step
    )


def in_chunks(subsamples: Ints, people: int, padding: int = 0) -> list[Ints]:
    """Runs of whole subsamples with about this many people in each, if each subsample counts as `padding` more."""
    chunk = (np.cumsum(subsamples[:, COUNT] + padding) - 1) // people
    return np.split(subsamples, np.flatnonzero(np.diff(chunk)) + 1) if len(subsamples) else []
