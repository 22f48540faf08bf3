"""Words of 64 coin flips, one for each lane.

Their plain twin is one uniform draw for each flip; see `discrete_run` in tests/twins/sis.py.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epitui.arrays import FloatArray
from epitui.compiling.jit import inlined, kernel
from epitui.compiling.kernel_types import by_type
from epitui.randomness import STRIDE, Stream, bits, scramble, uniform

Words = NDArray[np.uint64]
LANES = 64
ALL = np.uint64(2**LANES - 1)
NONE = np.uint64(0)
#: Flips come this many words at a time, so that they stay in the fastest cache.
BLOCK = 1024
_BUCKET_BITS = 12
_BUCKETS = 1 << _BUCKET_BITS
_BUCKETS_IN_A_WORD = 64 // _BUCKET_BITS
#: Never a real word: with rising chances, lane 0 implies all the others.
_UNDECIDED = np.uint64(1)
#: After this many rounds, one word in 64 still has a lane to settle.
_ROUNDS = 12


class SharedCoins(NamedTuple):
    """Lanes with rising chances and one uniform draw between them: each exact, but correlated."""

    chances: FloatArray
    #: The word for each bucket of draws, or undecided if a chance falls inside the bucket.
    words: Words

    @classmethod
    def of(cls, chances: ArrayLike) -> "SharedCoins":
        """The lanes beyond those given repeat the last chance."""
        given = np.atleast_1d(np.asarray(chances, float))
        padded = np.pad(given, (0, LANES - len(given)), "edge")
        edges = np.arange(_BUCKETS + 1) / _BUCKETS
        failing_at_bottom = np.searchsorted(padded, edges[:-1], "right")
        failing_at_top = np.searchsorted(padded, edges[1:], "left")
        from_lane = np.array([int(ALL) >> lane << lane for lane in range(LANES + 1)], np.uint64)
        decided = failing_at_bottom == failing_at_top
        return cls(padded, words=np.where(decided, from_lane[failing_at_bottom], _UNDECIDED))


class IndependentCoins(NamedTuple):
    """Lanes with one chance and a flip each."""

    #: The binary digits of the chance, each spread over all lanes.
    digits: Words
    #: For each word of a block, the lanes that are not settled yet.
    unsettled: Words

    @classmethod
    def of(cls, chance: float) -> "IndependentCoins":
        scaled = min(int(chance * 2.0**64), 2**64 - 1)
        digits = [ALL if scaled >> place & 1 else NONE for place in reversed(range(64))]
        return cls(digits=np.array(digits, np.uint64), unsettled=np.zeros(BLOCK, np.uint64))


Coins = SharedCoins | IndependentCoins


def block_of_flips() -> Words:
    """Room for `flip`, which may write a few words beyond those asked for."""
    return np.zeros(BLOCK + _BUCKETS_IN_A_WORD, np.uint64)


@kernel
def flip_shared(coins: SharedCoins, out: Words, count: int, rng: Stream) -> None:
    """One random word picks five buckets; the rare undecided one gets a finer draw."""
    for first in range(0, count, _BUCKETS_IN_A_WORD):
        random_bits = bits(rng)
        for place in range(_BUCKETS_IN_A_WORD):
            bucket = random_bits & np.uint64(_BUCKETS - 1)
            random_bits >>= np.uint64(_BUCKET_BITS)
            heads = coins.words[bucket]
            if heads == _UNDECIDED:
                heads = _lanes_above(coins.chances, (bucket + uniform(rng)) / _BUCKETS)
            out[np.uint64(first + place)] = heads


@inlined
def heads_for(coins: SharedCoins, draw: np.uint32) -> np.uint64:
    """The flips for a uniform draw of 32 bits."""
    heads = coins.words[np.uint32(draw >> np.uint32(32 - _BUCKET_BITS))]
    return _lanes_above(coins.chances, (draw + 0.5) / 2**32) if heads == _UNDECIDED else heads


@inlined
def _lanes_above(chances: FloatArray, draw: float) -> np.uint64:
    heads = NONE
    for lane in range(LANES):
        heads |= np.uint64(chances[lane] > draw) << np.uint64(lane)
    return heads


@kernel
def flip_independent(coins: IndependentCoins, out: Words, count: int, rng: Stream) -> None:
    """A lane takes the chance's digit number r, with r the first round in which its random bit is
    set. Twelve rounds without a branch settle nearly all lanes; the rest continue one by one."""
    digits, unsettled = coins
    counter = rng[0]
    for i in range(count):
        heads = NONE
        waiting = ALL
        for digit in range(_ROUNDS):
            settled = waiting & scramble(counter + np.uint64(_ROUNDS * i + digit + 1) * STRIDE)
            heads |= settled & digits[digit]
            waiting ^= settled
        out[i] = heads
        unsettled[i] = waiting
    rng[0] = counter + np.uint64(_ROUNDS * count) * STRIDE
    for i in range(count):
        waiting = unsettled[i]
        digit = _ROUNDS
        while waiting != NONE and digit < len(digits):
            settled = waiting & bits(rng)
            out[i] |= settled & digits[digit]
            waiting ^= settled
            digit += 1


#: `flip(coins, out, count, rng)` fills the first `count` words of a `block_of_flips`.
flip = by_type({SharedCoins: flip_shared, IndependentCoins: flip_independent})
