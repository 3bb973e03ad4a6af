"""The random streams of a run. Each comes from the seed and its own purpose, never from the order of calls."""

import zlib
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from ...agents.compiled.arrays import Floats, Ints, Singles
from ...agents.compiled.buffers import Buffer, padded
from ...agents.compiled.lanes import LANES
from ...agents.people import TRAITS
from ...calibration.drinking.records import evenly_spread
from .kernel.hashing import draw, draw_evenly, key_people
from .kernel.layout import Words

SOBOL_BATCH = 256
_PEOPLE, _PARAMETERS, _SURVEY, _SUMMARIES, _BIRTH_YEARS = range(5)


def stream_of_people(seed: int, replication: int) -> Words:
    """Three words: two key the people, and the third places the systematic sample."""
    return np.random.SeedSequence(seed, spawn_key=(_PEOPLE, replication)).generate_state(3).astype(np.uint32)


@lru_cache(maxsize=4)
def sobol_scores(seed: int, batch: int, names: tuple[str, ...]) -> Floats:
    """Standard normal scores [draw of the batch, name], from a scrambled Sobol sequence, which spreads them evenly.

    A name's scores depend only on the seed, itself and its place among the names.
    """
    from scipy.stats import qmc  # It takes half a second to import, which only draws should pay.

    sequence = qmc.Sobol(max(len(names), 1), scramble=False, bits=32)
    if batch:
        sequence.fast_forward(batch * SOBOL_BATCH)
    points = (sequence.random(SOBOL_BATCH)[:, : len(names)] * 2**32).astype(np.uint64)
    salt = np.random.SeedSequence(seed, spawn_key=(_PARAMETERS,)).generate_state(1, np.uint64)
    salts = _stirred(decision_codes(names).astype(np.uint64) ^ salt)
    # Owen's scrambling: each bit flips, or not, by a hash of the bits above it.
    scrambled = points.copy()
    for bit in map(np.uint64, range(32)):
        above = (points | np.uint64(2**32)) >> (bit + np.uint64(1))
        scrambled ^= (_stirred(above ^ salts) >> np.uint64(63)) << bit
    return ndtri((scrambled + 0.5) / 2**32)


def _stirred(words: np.ndarray) -> np.ndarray:
    for _ in range(2):
        words = (words ^ (words >> np.uint64(31))) * np.uint64(0x9E3779B97F4A7C15)
    return words


def birth_year_generator(seed: int, replication: int) -> np.random.Generator:
    return _generator(seed, _BIRTH_YEARS, replication)


def survey_generator(seed: int, draw_number: int) -> np.random.Generator:
    return _generator(seed, _SURVEY, draw_number)


def summary_generator(seed: int) -> np.random.Generator:
    return _generator(seed, _SUMMARIES)


def decision_codes(names: Iterable[str]) -> Words:
    """Keyed by name, so that adding a condition leaves the others' random draws alone."""
    return np.array([zlib.crc32(name.encode()) for name in names], np.uint32)


_EVEN_STEPS = ((evenly_spread(1, len(TRAITS))[:, 0] - 0.5) % 1 * 2**32).astype(np.uint32)
_TRAIT_CODES = decision_codes(f"trait {name}" for name in TRAITS)


def person_keys(stream: Words, ids: Ints) -> Words:
    keys = np.empty(len(ids), np.uint32)
    key_people(stream, ids, keys)
    return keys


def trait_draws(keys: Words, buffer: Buffer) -> Singles:
    """Each person's lifelong draws [trait, person], with lanes to spare."""
    random_draws = buffer.take(len(TRAITS), padded(len(keys)) + LANES)
    random_draws[:, len(keys) :] = 0
    draw(keys, _TRAIT_CODES, 0, random_draws)
    return random_draws


def even_trait_draws(stream: Words, ids: Ints, buffer: Buffer) -> Singles:
    """As `trait_draws`, but spread evenly over even ids and over odd ones, each from its own random start."""
    starts = (
        np.random.SeedSequence(stream.tolist())
        .generate_state(2 * len(TRAITS))
        .astype(np.uint32)
        .reshape(-1, 2)
    )
    random_draws = buffer.take(len(TRAITS), padded(len(ids)) + LANES)
    random_draws[:, len(ids) :] = 0
    draw_evenly(ids, starts, _EVEN_STEPS, random_draws)
    return random_draws


def _generator(seed: int, *purpose: int) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=purpose)))
