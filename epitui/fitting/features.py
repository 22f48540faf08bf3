"""What is compared of two data sets. Square roots give Poisson counts equal variances."""

from dataclasses import dataclass

import numpy as np

from epitui.arrays import Array, FloatArray
from epitui.running.plain_data import storable

#: More counts than this are summed in blocks of neighbors.
_MOST_BLOCKS = 24
#: The last counts, from which a forecast sets out, are this share of all.
_RECENT_SHARE = 0.15


@storable
@dataclass(frozen=True, eq=False)
class Features:
    """A row for each data set: its `blocks` of counts, and its `shape`.

    The shape is the root of the total, the mean and the spread of the cases' dates, the root of the
    highest block, and the root of the last counts. One count alone has only the first.
    """

    blocks: Array
    shape: Array
    #: The log of the squared steps between neighboring counts, which tells of their noise.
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
        steps = np.diff(np.sqrt(counts), n=min(2, length - 1), axis=1)
        roughness = np.log1p(np.square(steps).sum(axis=1, keepdims=True))
        parts = (blocks, np.column_stack(shape), roughness)
        return cls(*(part.astype(np.float32) for part in parts))

    def __len__(self) -> int:
        return len(self.blocks)

    def __getitem__(self, rows: Array) -> "Features":
        return Features(self.blocks[rows], self.shape[rows], self.roughness[rows])

    @classmethod
    def joined(cls, parts: "list[Features]") -> "Features":
        columns = zip(*((own.blocks, own.shape, own.roughness) for own in parts), strict=True)
        return cls(*map(np.concatenate, columns))
