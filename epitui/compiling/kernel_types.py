"""Small types for kernels: named numbers that can change, and a choice of kernel by type."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numba.extending import overload

#: A kernel makes an index unsigned where that spares numba's test for one that counts from the end.
Index = int | np.integer[Any]
#: A kernel that is handed a count which starts as a plain 0 is compiled twice, once for just that.
ZERO: Any = np.int64(0)


def counters(**types: type) -> Any:
    """Named numbers, all zero at first, that a kernel can change and keep between its calls."""
    return np.zeros(1, list(types.items())).view(np.recarray)[0]


def by_type(kernels: Mapping[type, Any]) -> Callable[..., Any]:
    """One name for several kernels, chosen by the named tuple that is their first argument.

    A kernel that calls it is compiled once for each type in use, with the choice already made.
    """

    def call(*arguments: Any) -> Any:
        return kernels[type(arguments[0])](*arguments)

    @overload(call)
    def _call_in_a_kernel(*arguments: Any) -> Callable[..., Any]:
        chosen = kernels[arguments[0].instance_class]

        # numba wants the same signature as above, annotations included.
        def call_chosen(*arguments: Any) -> Any:
            return chosen(*arguments)

        return call_chosen

    return call
