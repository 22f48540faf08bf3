"""Bernoulli masks for multi-spin coding: words with one Bernoulli trial in each of 64 bits.

Each bit, or lane, belongs to one run. Shared masks compare one uniform draw with each lane's
probability, by table look-up. Independent masks sample the binary expansion of one probability.

Their plain twin is one uniform draw for each trial; see `discrete_run` in tests/twins/sis.py.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epitui.arrays import FloatArray
from epitui.compiling.helpers import inlined
from epitui.compiling.jit import kernel
from epitui.compiling.kernel_types import by_type
from epitui.randomness import STRIDE, Stream, bits, scramble, uniform

Words = NDArray[np.uint64]
LANES = 64
ALL = np.uint64(2**LANES - 1)
NONE = np.uint64(0)
#: Masks are drawn this many at a time, so that they stay in the L1 cache.
BLOCK = 1024
_BUCKET_BITS = 12
_BUCKETS = 1 << _BUCKET_BITS
_BUCKETS_IN_A_WORD = 64 // _BUCKET_BITS
#: Marks a bucket without a single mask. No real mask equals it: with rising probabilities, a
#: success in lane 0 implies one in all the others.
_UNDECIDED = np.uint64(1)
#: After this many rounds, one word in 64 still has a lane to settle.
_ROUNDS = 12


class SharedBernoulli(NamedTuple):
    """A source of masks whose lanes have rising probabilities and share one uniform draw.

    Each lane is exact, but the lanes are correlated (a monotone coupling).
    """

    probabilities: FloatArray
    #: The mask for each bucket of uniform draws, or `_UNDECIDED` if a probability falls inside it.
    masks: Words

    @classmethod
    def of(cls, probabilities: ArrayLike) -> "SharedBernoulli":
        """Tabulate the masks for rising `probabilities`. Spare lanes repeat the last one."""
        given = np.atleast_1d(np.asarray(probabilities, float))
        padded = np.pad(given, (0, LANES - len(given)), "edge")
        edges = np.arange(_BUCKETS + 1) / _BUCKETS
        failing_at_bottom = np.searchsorted(padded, edges[:-1], "right")
        failing_at_top = np.searchsorted(padded, edges[1:], "left")
        from_lane = np.array([int(ALL) >> lane << lane for lane in range(LANES + 1)], np.uint64)
        decided = failing_at_bottom == failing_at_top
        return cls(padded, masks=np.where(decided, from_lane[failing_at_bottom], _UNDECIDED))


class IndependentBernoulli(NamedTuple):
    """A source of masks whose lanes are independent trials with the same probability."""

    #: The binary digits of the probability, each spread over all lanes.
    digits: Words
    #: For each mask of a block, the lanes that are not settled yet.
    unsettled: Words

    @classmethod
    def of(cls, probability: float) -> "IndependentBernoulli":
        scaled = min(int(probability * 2.0**64), 2**64 - 1)
        digits = [ALL if scaled >> place & 1 else NONE for place in reversed(range(64))]
        return cls(digits=np.array(digits, np.uint64), unsettled=np.zeros(BLOCK, np.uint64))


Bernoulli = SharedBernoulli | IndependentBernoulli


def mask_buffer() -> Words:
    """Return room for a block of masks, and for the few more that `draw_masks` may write."""
    return np.zeros(BLOCK + _BUCKETS_IN_A_WORD, np.uint64)


@kernel
def draw_shared_masks(bernoulli: SharedBernoulli, out: Words, count: int, rng: Stream) -> None:
    """Write `count` masks to `out` by table look-up.

    One random word picks five buckets; the rare undecided one gets a finer draw.
    """
    for first in range(0, count, _BUCKETS_IN_A_WORD):
        random_bits = bits(rng)
        for place in range(_BUCKETS_IN_A_WORD):
            bucket = random_bits & np.uint64(_BUCKETS - 1)
            random_bits >>= np.uint64(_BUCKET_BITS)
            mask = bernoulli.masks[bucket]
            if mask == _UNDECIDED:
                mask = _lanes_above(bernoulli.probabilities, (bucket + uniform(rng)) / _BUCKETS)
            out[np.uint64(first + place)] = mask


@inlined
def mask_for(bernoulli: SharedBernoulli, draw: np.uint32) -> np.uint64:
    """Return the mask that belongs to a uniform draw of 32 bits."""
    mask = bernoulli.masks[np.uint32(draw >> np.uint32(32 - _BUCKET_BITS))]
    return (
        _lanes_above(bernoulli.probabilities, (draw + 0.5) / 2**32) if mask == _UNDECIDED else mask
    )


@inlined
def _lanes_above(probabilities: FloatArray, draw: float) -> np.uint64:
    """Return the mask of the lanes whose probability exceeds `draw`."""
    mask = NONE
    for lane in range(LANES):
        mask |= np.uint64(probabilities[lane] > draw) << np.uint64(lane)
    return mask


@kernel
def draw_independent_masks(
    bernoulli: IndependentBernoulli, out: Words, count: int, rng: Stream
) -> None:
    """Write `count` masks to `out` by sampling the binary expansion of the probability.

    A lane takes binary digit r, where r is the first round in which its random bit is set. That
    round has probability 2⁻ʳ, the digit's weight. Twelve rounds without a branch settle nearly all
    lanes; the rest continue word by word.
    """
    digits, unsettled = bernoulli
    counter = rng[0]
    for i in range(count):
        mask = NONE
        waiting = ALL
        for digit in range(_ROUNDS):
            settled = waiting & scramble(counter + np.uint64(_ROUNDS * i + digit + 1) * STRIDE)
            mask |= settled & digits[digit]
            waiting ^= settled
        out[i] = mask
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


#: `draw_masks(bernoulli, out, count, rng)` fills the first `count` words of a `mask_buffer`.
draw_masks = by_type(
    {SharedBernoulli: draw_shared_masks, IndependentBernoulli: draw_independent_masks}
)
