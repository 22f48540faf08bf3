"""Random streams, and draws from them inside kernels.

A stream is SplitMix64 (Steele, Lea and Flood, 2014): a counter, scrambled. Its draws do not depend
on each other, so a loop of them runs on vector instructions.
"""

import math
import zlib

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import FloatArray, Int64Array, IntArray
from epitui.compiling.helpers import inlined
from epitui.compiling.jit import kernel

Stream = NDArray[np.uint64]
#: What each draw adds to the counter: 2⁶⁴ divided by the golden ratio.
STRIDE = np.uint64(0x9E3779B97F4A7C15)
#: The cap on a `gap`. No network has this many links, and it still fits a 64-bit integer.
LONGEST_GAP = 1e18
#: A probability below this counts as this, which keeps its logarithm finite.
_LEAST_PROBABILITY = 1e-300


def stream(seed: int, *path: int | str) -> Stream:
    """Return one task's stream, which depends only on the seed and the task's `path`."""
    key = [zlib.crc32(part.encode()) if isinstance(part, str) else part for part in path]
    sequence = np.random.SeedSequence(seed, spawn_key=key)
    return sequence.generate_state(1, np.uint64).astype(np.uint64)


def key_of(seed: int, *path: int | str) -> np.uint64:
    """Return the start of a stream, for draws that are looked up by their number."""
    return np.uint64(stream(seed, *path)[0])


def generator(rng: Stream) -> np.random.Generator:
    """Return a numpy generator split off a stream, for draws outside kernels."""
    rng += STRIDE
    return np.random.default_rng(int(rng[0]))


@kernel
def scramble(counter: np.uint64) -> np.uint64:
    """Return the 64 random bits for a value of the counter: SplitMix64's mixing function."""
    z = (counter ^ (counter >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@kernel
def bits(rng: Stream) -> np.uint64:
    """Advance the stream, and return 64 random bits."""
    rng[0] += STRIDE
    return scramble(rng[0])


@inlined
def _fraction(word: np.uint64) -> float:
    """Return the top 53 bits, which is all that a float holds, as a number in [0, 1)."""
    return float(np.int64(word >> np.uint64(11))) * 2.0**-53


@inlined
def uniform(rng: Stream) -> float:
    """Return a uniform draw on [0, 1)."""
    return _fraction(bits(rng))


@inlined
def hashed(key: np.uint64, index: int | np.integer) -> float:
    """Return draw number `index` of the stream that starts at `key`, uniform on [0, 1)."""
    return _fraction(scramble(key + np.uint64(index) * STRIDE))


@inlined
def below(rng: Stream, count: int) -> int:
    """Return a uniform draw from the integers 0 … count − 1."""
    return int(uniform(rng) * count)


@inlined
def exponential(rng: Stream) -> float:
    """Return an exponential draw with mean 1."""
    return -math.log(1.0 - uniform(rng))


def gap_scale(probability: float) -> float:
    """Return the `scale` that `gap` needs for trials that succeed with this probability."""
    if probability >= 1:
        return 0.0
    return -1 / math.log1p(-max(probability, _LEAST_PROBABILITY))


@inlined
def gap(rng: Stream, scale: float) -> int:
    """Return a geometric draw: the number of failures before the next success."""
    return int(min(exponential(rng) * scale, LONGEST_GAP))


@kernel
def shuffle(rng: Stream, values: IntArray, start: int, stop: int) -> None:
    """Fill places start … stop − 1 with random picks from the rest (Fisher–Yates)."""
    for i in range(start, stop):
        j = i + below(rng, len(values) - i)
        values[i], values[j] = values[j], values[i]


@kernel
def uniforms(key: np.uint64, numbers: Int64Array) -> FloatArray:
    """Return the draws of these numbers from the stream that starts at `key`."""
    found = np.empty(len(numbers))
    for place, number in enumerate(numbers):
        found[place] = hashed(key, number)
    return found


@kernel
def samples(key: np.uint64, numbers: Int64Array, pool: IntArray, size: int) -> IntArray:
    """Return a row of `size` of the pool for each number, which depends on no other number."""
    found = np.empty((len(numbers), size), np.int32)
    values, rng = np.empty_like(pool), np.empty(1, np.uint64)
    for row, number in enumerate(numbers):
        rng[0] = scramble(key + np.uint64(number) * STRIDE)
        for place in range(len(pool)):
            values[place] = pool[place]
        shuffle(rng, values, 0, size)
        for place in range(size):
            found[row, place] = values[place]
    return found
