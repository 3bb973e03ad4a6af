"""Who is simulated. Any part of a sample can be drawn again, alone, and has the same people with the same luck."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...agents.blocks import START, People, draw_people
from ...agents.census import COUNT, STRATUM, in_chunks, person_ids, sample_subsamples, subsample_of_one
from ...agents.compiled.arrays import Floats, Ints
from ...agents.compiled.buffers import Buffer
from .draw_sample import draw_subsamples
from .kernel.layout import Words
from .random_streams import birth_year_generator, even_trait_draws, person_keys, stream_of_people, trait_draws
from .set_up import Setup


@dataclass(frozen=True)
class Sample:
    setup: Setup
    stream: Words
    subsamples: Ints
    weights: Floats | None = None
    """The residents for whom a person of each stratum stands. Only a draw's people differ in that."""

    @classmethod
    def of(cls, setup: Setup, seed: int, replication: int = 0, halves: int = 2) -> Self:
        """Equally weighted people of every birth year."""
        stream = stream_of_people(seed, replication)
        offset = int(stream[2]) / 2**32
        return cls(setup, stream, sample_subsamples(setup.census, setup.agents, offset, halves))

    @classmethod
    def of_draw(
        cls, setup: Setup, seed: int, replication: int = 0, half: int = 0, narrow: bool = False
    ) -> Self:
        """Weighted people of a few birth years, with their traits spread evenly. The two halves are independent."""
        random = birth_year_generator(seed, replication)
        halves = [
            draw_subsamples(setup.census, setup.agents, each, random, narrow) for each in range(half + 1)
        ]
        return cls(setup, stream_of_people(seed, replication), *halves[half])

    def part(self, part: int, parts: int) -> Self:
        return replace(self, subsamples=self.subsamples[self.subsamples[:, STRATUM] % parts == part])

    def only(self, people: Sequence[int]) -> Self:
        ones = [subsample_of_one(self.subsamples, person) for person in people]
        return replace(self, subsamples=np.concatenate(ones))

    def chunks(self, people: int, padding: int = 0) -> list[Self]:
        return [replace(self, subsamples=each) for each in in_chunks(self.subsamples, people, padding)]

    def draw(self, buffer: Buffer) -> tuple[People, Ints, Words]:
        """The people, with the id and key at each place. They take over the buffer from any that it held."""
        buffer.clear()
        setup, ids = self.setup, person_ids(self.subsamples)
        keys = person_keys(self.stream, ids)
        traits = (
            trait_draws(keys, buffer) if self.weights is None else even_trait_draws(self.stream, ids, buffer)
        )
        people = draw_people(
            setup.profiles, setup.habits, setup.model.schedule, self.subsamples, traits, buffer
        )
        return people, ids[people.source], keys[people.source]

    def weights_of_blocks(self, people: People) -> Floats:
        if self.weights is None:
            return np.ones(len(people.blocks))
        return self.weights[self.subsamples[self.subsample_of_blocks(people), STRATUM]]

    def subsample_of_blocks(self, people: People) -> Ints:
        first = people.source[people.blocks[:, START]]
        return np.searchsorted(np.cumsum(self.subsamples[:, COUNT]), first, side="right")
