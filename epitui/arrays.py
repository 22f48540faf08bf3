"""Names for the types of numpy arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
BoolArray = NDArray[np.bool_]
FloatArray = NDArray[np.float64]
#: 32 bits hold any node's or arc's number, in half the memory.
IntArray = NDArray[np.int32]
Int64Array = NDArray[np.int64]
