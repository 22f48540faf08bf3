"""A numba intrinsic that copies a few numbers in one instruction: a memcpy of fixed size."""

from typing import Any

import numba
from numba.core import cgutils
from numba.extending import intrinsic

PIECE = 8


@intrinsic
def copy_piece(typing_context: Any, target: Any, place: Any, source: Any, origin: Any) -> Any:
    """In a kernel, `target[place:][:PIECE] = source[origin:][:PIECE]`. Both must be that long."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def address(array: int) -> Any:
            data = context.make_array(signature.args[array])(
                context, builder, arguments[array]
            ).data
            index = context.cast(
                builder, arguments[array + 1], signature.args[array + 1], numba.intp
            )
            return builder.gep(data, [index])

        count = context.get_constant(numba.intp, PIECE)
        cgutils.raw_memcpy(builder, address(0), address(2), count, target.dtype.bitwidth // 8)
        return context.get_dummy_value()

    return numba.void(target, place, source, origin), emit
