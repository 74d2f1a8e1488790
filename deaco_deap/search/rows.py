"""Compares a whole row of a sparse matrix in one vector instruction.

Numba leaves loops over eight entries scalar, and these run for every city of every team in every
generation. Each function takes a C-ordered matrix WIDTH wide, and returns one bit for each column.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..compiler.intrinsics import trailing_zeros
from ..compiler.kernels import inline
from ..core.checks import Array

WIDTH = 8  # candidate edges a row; a constant, so that loops over it vectorise


def _comparison(operator: str) -> Callable[[Array, int, Any], int]:
    @intrinsic
    def compare(typing: Any, matrix: Any, row: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            data = context.make_array(matrix)(context, builder, arguments[0]).data
            vector = ir.VectorType(context.get_data_type(matrix.dtype), WIDTH)
            address = builder.gep(builder.bitcast(data, vector.as_pointer()), [arguments[1]])
            lane, copies = context.cast(builder, arguments[2], value, matrix.dtype), vector(None)
            for k in range(WIDTH):
                copies = builder.insert_element(copies, lane, ir.IntType(32)(k))
            test = (
                builder.fcmp_ordered if matrix.dtype in types.real_domain else builder.icmp_unsigned
            )
            bits = test(operator, builder.load(address, align=4), copies)
            return builder.zext(builder.bitcast(bits, ir.IntType(WIDTH)), ir.IntType(64))

        return types.int64(matrix, types.int64, value), generate

    return compare


equal = _comparison("==")
above = _comparison(">")


@inline
def column_of(edges: Array, row: int, end: int) -> int:
    """The column that holds the edge from ``row`` to ``end``, or WIDTH if none does."""
    return trailing_zeros(equal(edges, row, end) | 1 << WIDTH)
