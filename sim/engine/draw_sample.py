"""The people of one parameter draw: many from each of a few birth years, where a run without draws takes all of them.

The engine's time goes by blocks, and a small sample of every birth year makes thousands of blocks of a person or two.
So each sex and quintile is cut into groups of neighbouring birth years. One birth year is picked from each group, in
proportion to its people, and weighted to stand for the group. Every draw picks anew, so means are unbiased.
"""

import numpy as np

from ...agents.census import Census, subsamples_from
from ...agents.compiled.arrays import Floats, Ints
from ...scenarios.groups import ADULT_AGE

_FEWEST_AGENTS, _MOST_AGENTS = 1_000, 1_000_000
"""With fewer, some groups would have nobody. With more, every birth year fills its own blocks."""
_NARROW_FROM = 200_000
_ONE_GROUP_FROM_AGE = 75


def suits(agents: int, census: Census) -> bool:
    return _FEWEST_AGENTS <= agents < min(_MOST_AGENTS, census.residents)


def draw_subsamples(
    census: Census, agents: int, sample: int, random: np.random.Generator, narrow: bool = False
) -> tuple[Ints, Floats]:
    """The subsamples, and the residents for whom a person of each of their strata stands [stratum].

    `sample` is 0 or 1. The two have even and odd ids, and so are independent. `narrow` groups leave less to
    luck, which matters where there are no other draws to average it out.
    """
    width = 5 if narrow or agents >= _NARROW_FROM else 10
    # Groups begin at the adult age, so that none spans two age bands.
    age_group = (np.minimum(census.start_age, _ONE_GROUP_FROM_AGE) - ADULT_AGE) // width
    cohort, sex, wealth = np.indices(census.people.shape).reshape(3, -1)
    group = np.ravel_multi_index(
        (sex, wealth, age_group[cohort] - age_group.min()), (*census.people.shape[1:], 1000)
    )
    order = np.argsort(group, kind="stable")
    order = order[census.people.ravel()[order] > 0]
    running = np.cumsum(census.people.ravel()[order])
    last = np.flatnonzero(np.diff(group[order], append=-1))
    residents = np.diff(running[last], prepend=0)

    # Small groups get more than their share of people, since results are given for each quintile.
    share = np.sqrt(residents)
    spare = agents - len(share)
    count = 1 + np.diff(np.round(np.cumsum(share) * (spare / share.sum())), prepend=0).astype(np.int64)
    place = running[last] - residents * random.random(len(last))
    cell = order[np.minimum(np.searchsorted(running, place), last)]
    samples = np.column_stack(
        [cohort[cell], sex[cell], wealth[cell], np.zeros_like(cell), 2 * (np.cumsum(count) - count) + sample]
    )
    return subsamples_from(samples, count, 2, np.arange(len(count))), residents / count
