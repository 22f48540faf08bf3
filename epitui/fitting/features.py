"""What is compared of two data sets. Square roots give Poisson counts equal variances."""

from dataclasses import dataclass

import numpy as np

from epitui.arrays import Array, FloatArray
from epitui.running.plain_data import storable

#: More counts than this are summed in blocks of neighbors.
_MOST_BLOCKS = 24
#: The last counts, from which a forecast sets out, are this share of all.
_RECENT_SHARE = 0.15
#: Roughness is measured on sums of this many neighboring counts.
_WIDTHS = (1, 2, 4)
#: The shares of all cases whose dates are features, and what is added to a gap between two.
_QUANTILES, _LEAST_GAP = (0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97), 0.05


@storable
@dataclass(frozen=True, eq=False)
class Features:
    """A row for each data set: its `blocks` of counts, and its `shape`.

    The shape is the root of the total, the mean and the spread of the cases' dates, the root of the
    highest block, and the root of the last counts. One count alone has only the first.
    """

    blocks: Array
    shape: Array
    #: How the counts scatter about a smooth curve, which tells of their noise and of chance.
    roughness: Array

    @classmethod
    def of(cls, counts: Array, times: FloatArray) -> "Features":
        """Return the features of data sets, in rows, whose counts are at these rising times."""
        counts = np.asarray(counts, float)
        length = counts.shape[1]
        starts = np.linspace(0, length, min(length, _MOST_BLOCKS), endpoint=False).astype(int)
        blocks = np.sqrt(np.add.reduceat(counts, starts, axis=1))
        total = counts.sum(axis=1)
        shape = [np.sqrt(total)]
        if length > 1:
            # Half a case at each end keeps these defined, and steady where cases are few.
            dates = (times - times[0]) / (times[-1] - times[0])
            mean = (counts @ dates + 0.5) / (total + 1)
            spread = np.sqrt(np.maximum((counts @ dates**2 + 0.5) / (total + 1) - mean**2, 0))
            recent = counts[:, -max(1, round(_RECENT_SHARE * length)) :].sum(axis=1)
            shape += [mean, spread, blocks.max(axis=1), np.sqrt(recent)]
        roughness = np.column_stack([_roughness(counts, width) for width in _WIDTHS])
        parts = (blocks, np.column_stack(shape), roughness)
        return cls(*(part.astype(np.float32) for part in parts))

    def predictors(self) -> FloatArray:
        """Return all features, with the logs of the cumulative counts and the dates of quantiles.

        Those are nearly linear in a rate of growth, and in a shift of the whole curve.
        """
        counts = np.square(self.blocks, dtype=float)
        before = np.cumsum(counts, axis=1) - counts
        total = counts.sum(axis=1, keepdims=True)
        dates = np.column_stack(
            [
                ((level * total - before) / np.maximum(counts, 1e-9)).clip(0, 1).sum(axis=1)
                for level in _QUANTILES
            ]
        )
        cumulative = np.log1p([before + counts, (total - before).clip(0)])
        gaps = np.log(np.diff(dates) + _LEAST_GAP)
        return np.column_stack([self.blocks, self.shape, self.roughness, *cumulative, dates, gaps])

    def __len__(self) -> int:
        return len(self.blocks)

    def __getitem__(self, rows: Array) -> "Features":
        return Features(self.blocks[rows], self.shape[rows], self.roughness[rows])

    @classmethod
    def joined(cls, parts: "list[Features]") -> "Features":
        columns = zip(*((own.blocks, own.shape, own.roughness) for own in parts), strict=True)
        return cls(*map(np.concatenate, columns))


def _roughness(counts: FloatArray, width: int) -> FloatArray:
    """Return the log of the summed squared second differences, of roots of moving sums."""
    sums = np.cumsum(np.pad(counts, ((0, 0), (1, 0))), axis=1)
    roots = np.sqrt(sums[:, width:] - sums[:, :-width] + 3 / 8)  # Anscombe's transform
    bends = roots[:, 2 * width :] - 2 * roots[:, width:-width] + roots[:, : -2 * width]
    return np.log1p(np.square(bends).sum(axis=1))
