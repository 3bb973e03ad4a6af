"""The people whose year of death a policy changes, found quickly for one policy after another.

They are a few in ten thousand, and reading everybody's two lives takes seconds. So everybody is read once, under the
strongest policy on offer, and only those whose death it moves are kept. A weaker one moves nearly nobody else's.
`benchmarks/explorer.py` counts the exceptions.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....agents import response
from ....agents.blocks import KIND, START, STOP, People
from ....agents.census import COHORT, GROWN_UP_AGE, SEX, SUBSAMPLE_SIZE, WEALTH
from ....agents.compiled.arrays import Ints
from ....agents.compiled.buffers import Buffer, padded
from ....agents.compiled.lanes import LANES
from ....scenarios.groups import ABSTAINER
from ...engine.kernel.layout import Words
from ...engine.lives import Lives, begin_lives, chunk_size, lives_of
from ...engine.reuse import thread_buffer
from ...engine.sample import Sample
from ...engine.set_up import Setup

_TRAITS = [name for name in People._fields if name not in ("blocks", "source")]
"""The arrays of `People` whose last axis is a person's place."""


@dataclass(frozen=True)
class Shortlist:
    """People with the id and key at each place, and their cause of death without a policy, in order of id."""

    people: People
    ids: Ints
    keys: Words
    causes: np.ndarray


def shortlist(strong: Setup, seed: int, workers: int) -> Shortlist:
    """Those whose year of death differs under any of the setup's policies."""
    chunks = Sample.of(strong, seed).chunks(chunk_size(strong, len(strong.arms)))
    with ThreadPoolExecutor(workers) as pool:
        found = list(pool.map(_changed_in_chunk, chunks))
    about = {name: np.concatenate([each[name] for each in found], axis=-1) for name in found[0]}
    people = _as_blocks(about["cells"], {name: about[name] for name in _TRAITS})
    ids, keys = about["ids"][people.source], about["keys"][people.source]
    return Shortlist(people, ids, keys, _causes(lives_of(strong, people, ids, keys, [0], True, Buffer())))


def changed_lives(listed: Shortlist, setup: Setup, buffer: Buffer) -> pd.DataFrame:
    """A row for each listed person whose year of death the setup's one policy changes.

    The policy must run in the same years as the strongest did. `year` and `age` are those of the earlier death,
    `later_year` is that of the other if it comes within the run, and `cause` is that of the death without the policy.
    """
    buffer.clear()
    lives = lives_of(setup, listed.people, listed.ids, listed.keys, [0, 1], False, buffer)
    lives.live(0, setup.years)
    died_in = lives.state.died_in[:, lives.places].astype(int)
    rows = np.flatnonzero(died_in[0] != died_in[1])
    places, cohort = lives.places[rows], lives.block_of[rows, COHORT]
    earlier, later = np.sort(died_in[:, rows], axis=0)
    return pd.DataFrame(
        {
            "person": listed.ids[places],
            "key": listed.keys[places],
            "year": setup.region.first_year + earlier,
            "is_minor": setup.census.start_age[cohort] < GROWN_UP_AGE,
            "age": setup.census.start_age[cohort] + earlier,
            "later_year": np.where(later < setup.years, setup.region.first_year + later, np.inf),
            "lives_longer": died_in[1, rows] > died_in[0, rows],
            "drinks_differently": lives.behaves_differently([response.DRINKS], rows, earlier),
            "cause": listed.causes[rows],
        }
    )


def _changed_in_chunk(sample: Sample) -> dict[str, np.ndarray]:
    """Their `cells` [cohort, sex and wealth, person], `ids`, `keys` and each of the `_TRAITS`."""
    strong = sample.setup
    lives = begin_lives(sample, range(len(strong.arms)), buffer=thread_buffer())
    lives.live(0, strong.years)
    died_in = lives.state.died_in[:, lives.places]
    changed = lives.in_every_arm & (died_in[1:] != died_in[0]).any(axis=0)
    places = lives.places[changed]
    traits = {name: getattr(lives.people, name)[..., places] for name in _TRAITS}
    # A chunk holds only as many periods as its own cohorts have.
    unused_periods = strong.model.schedule.periods.max() - len(traits["usual"])
    traits["usual"] = np.pad(traits["usual"], [(0, unused_periods), (0, 0), (0, 0)])
    cells = lives.block_of[changed][:, [COHORT, SEX, WEALTH]].T
    return traits | {"cells": cells, "ids": lives.ids[places], "keys": lives.keys[places]}


def _as_blocks(cells: Ints, traits: dict[str, np.ndarray]) -> People:
    """Put people into as few blocks as their cells allow.

    Every block gets the kind `ABSTAINER`, which the engine treats as anybody who may drink. No totals go by it here.
    """
    blocks, source, start = [], [], 0
    distinct, cell_of = np.unique(cells, axis=1, return_inverse=True)
    for number, cell in enumerate(distinct.T):
        in_cell = np.flatnonzero(cell_of == number)
        for members in np.split(in_cell, range(SUBSAMPLE_SIZE, len(in_cell), SUBSAMPLE_SIZE)):
            block = np.zeros(KIND + 1, np.int64)
            block[[COHORT, SEX, WEALTH, START, STOP, KIND]] = *cell, start, start + len(members), ABSTAINER
            blocks.append(block)
            source.append(np.pad(members, (0, padded(len(members)) - len(members)), "edge"))
            start += len(source[-1])
    places = np.concatenate(source)
    with_spare_lanes = np.pad(places, (0, LANES), "edge")
    placed = {name: each.take(with_spare_lanes, axis=-1) for name, each in traits.items()}
    return People(blocks=np.array(blocks), source=places, **placed)


def _causes(lives: Lives) -> np.ndarray:
    """Each person's cause of death, or nothing for those who outlive the run."""
    names = np.array([*lives.setup.conditions, "other", ""])
    cause = np.full(len(lives.places), -1)
    for year in range(lives.setup.years):
        lives.live(year)
        which, person = np.nonzero(lives.state.deaths[0][:, lives.places])
        cause[person] = which
    return names[cause]
