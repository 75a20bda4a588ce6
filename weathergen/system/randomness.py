"""Seeds, and random numbers that are a function of the date.

A day's random number is a hash of a key and the day's number, so any stretch of a series can be computed alone,
in any order, on any thread or machine.
"""

import secrets
from enum import IntEnum

import numpy as np

from weathergen.errors import check_count, notify
from weathergen.system.kernels import inner

_DEFAULT_SEED = 1


class Purpose(IntEnum):
    """What a stream of random numbers is for; each purpose has its own."""

    DAYS = 0
    SPELLS = 1
    GUARD = 2
    TAIL = 3
    FREQUENCY = 4
    OVERLAY = 5
    REFIT = 6
    REALIZATION = 7
    HOURS = 24


def fixed_seed(seed: int | None) -> int:
    """Return the seed as given, or for None always the same one, so that an answer repeats."""
    return resolve_seed(_DEFAULT_SEED if seed is None else seed)


def resolve_seed(seed: int | None) -> int:
    """Return the seed as given, or for None draw one and report it."""
    if seed is None:
        seed = secrets.randbelow(2**31)
        notify(f"No seed was given; using seed {seed}.")
    check_count("seed", seed, 0, 2**63 - 1)
    return int(seed)


def derive(key: int, purpose: Purpose, number: int = 0) -> int:
    """Return the key of an independent random stream, made from a seed or key, a purpose and a number."""
    state = np.random.SeedSequence(key, spawn_key=(int(purpose), number)).generate_state(1, np.uint64)
    return int(state[0]) >> 1


@inner
def bits(key: int, counter: int) -> np.uint64:
    """Return 64 random bits: output number `counter` of SplitMix64 (Steele, Lea & Flood 2014) started at `key`."""
    z = np.uint64(key) + np.uint64(counter) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inner
def uniform(key: int, counter: int) -> float:
    """Return the random number at position `counter` of the stream `key`. It lies strictly between 0 and 1."""
    return (np.int64(bits(key, counter) >> np.uint64(12)) + 0.5) * 2.0**-52
