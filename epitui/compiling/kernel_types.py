"""Small types for kernels: mutable named numbers, and dispatch on an argument's type."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numba.extending import overload

#: An array index. Kernels make one unsigned where that spares numba's test for a negative index.
Index = int | np.integer[Any]
#: The start for a count that is handed to a kernel. With a plain 0, numba would compile that kernel
#: twice, once for the literal.
ZERO: Any = np.int64(0)


def counters(**types: type) -> Any:
    """Return a record of named numbers, all zero, that a kernel can change and keep."""
    return np.zeros(1, list(types.items())).view(np.recarray)[0]


def by_type(kernels: Mapping[type, Any]) -> Callable[..., Any]:
    """Return a function that dispatches to one of `kernels`, by its first argument's type.

    That type is a named tuple. A kernel that calls the function is compiled once for each type in
    use, with the choice already made.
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
