"""Words of 64 coin flips, one for each lane."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epitui.ground.draws import STRIDE, Stream, bits, scramble, uniform
from epitui.ground.jit import kernel

Words = NDArray[np.uint64]
LANES = 64
ALL = np.uint64(2**LANES - 1)
NONE = np.uint64(0)
_BUCKET_BITS = 12
_BUCKETS = 1 << _BUCKET_BITS
_UNDECIDED = np.uint64(1)  # never a real word: with rising chances, lane 0 implies all the others
_ROUNDS = 12


class Coins(NamedTuple):
    """Lane l comes up with `chances[l]`. Make them with `shared` or `independent`."""

    chances: NDArray[np.float64]
    table: Words


def shared(chances: ArrayLike) -> Coins:
    """Lanes with rising chances and one uniform draw between them: each exact, but correlated.

    The table gives the word for each bucket of draws, unless a chance falls inside the bucket.
    """
    given = np.atleast_1d(np.asarray(chances, float))
    padded = np.pad(given, (0, LANES - len(given)), "edge")
    edges = np.arange(_BUCKETS + 1) / _BUCKETS
    failing = np.searchsorted(padded, edges[:-1], "right")
    words = np.array([int(ALL) >> lane << lane for lane in range(LANES + 1)], np.uint64)
    decided = failing == np.searchsorted(padded, edges[1:], "left")
    return Coins(padded, np.where(decided, words[failing], _UNDECIDED))


def independent(chance: float) -> Coins:
    """Lanes with one chance and a flip each. The table spreads its binary digits over all lanes."""
    scaled = min(int(chance * 2.0**64), 2**64 - 1)
    digits = [ALL if scaled >> place & 1 else NONE for place in reversed(range(64))]
    return Coins(np.array([chance]), np.array(digits, np.uint64))


@kernel
def flip(coins: Coins, out: Words, scratch: Words, count: int, rng: Stream) -> None:
    """Fill the first `count` words of `out`, which has room for a few more."""
    if len(coins.chances) == LANES:
        _flip_shared(coins.chances, coins.table, out, count, rng)
    else:
        _flip_independent(coins.table, out, scratch, count, rng)


@kernel
def _flip_shared(
    chances: NDArray[np.float64], table: Words, out: Words, count: int, rng: Stream
) -> None:
    """One random word picks five buckets; the rare undecided one gets a finer draw."""
    for group in range((count + 4) // 5):
        word = bits(rng)
        for place in range(5):
            bucket = word & np.uint64(_BUCKETS - 1)
            word >>= np.uint64(_BUCKET_BITS)
            lanes = table[bucket]
            if lanes == _UNDECIDED:
                draw, lanes = (bucket + uniform(rng)) / _BUCKETS, NONE
                for lane in range(LANES):
                    lanes |= np.uint64(chances[lane] > draw) << np.uint64(lane)
            out[np.uint64(5 * group + place)] = lanes


@kernel
def _flip_independent(digits: Words, out: Words, waiting: Words, count: int, rng: Stream) -> None:
    """A lane takes the chance's digit number r, with r the first round in which its random bit is
    set. Twelve rounds without a branch settle nearly all lanes; the rest continue one by one."""
    counter = rng[0]
    for i in range(count):
        heads, undecided = NONE, ALL
        for digit in range(_ROUNDS):
            settled = undecided & scramble(counter + np.uint64(_ROUNDS * i + digit + 1) * STRIDE)
            heads |= settled & digits[digit]
            undecided ^= settled
        out[i], waiting[i] = heads, undecided
    rng[0] = counter + np.uint64(_ROUNDS * count) * STRIDE
    for i in range(count):
        undecided, digit = waiting[i], _ROUNDS
        while undecided != NONE and digit < len(digits):
            settled = undecided & bits(rng)
            out[i] |= settled & digits[digit]
            undecided ^= settled
            digit += 1
