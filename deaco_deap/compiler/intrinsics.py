"""Machine instructions that kernels cannot spell in Python."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


@intrinsic
def trailing_zeros(typing: Any, bits: Any) -> Any:
    """The position of the lowest bit that is set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return bits(bits), generate


@intrinsic
def call_address(typing: Any, address: Any, values: Any) -> Any:
    """Call ``double function(values, length)`` at an address."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(values)(context, builder, arguments[1])
        kind = ir.FunctionType(ir.DoubleType(), [array.data.type, array.nitems.type])
        function = builder.inttoptr(arguments[0], kind.as_pointer())
        return builder.call(function, [array.data, array.nitems])

    return types.float64(types.int64, values), generate


@intrinsic
def compare_and_swap(typing: Any, values: Any, index: Any, old: Any, new: Any) -> Any:
    """Put ``new`` in ``values[index]`` if ``old`` is there, as one step. Returns what was there."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(values)(context, builder, arguments[0])
        entry = cgutils.get_item_pointer(context, builder, values, array, [arguments[1]])
        return builder.extract_value(builder.cmpxchg(entry, *arguments[2:], "seq_cst"), 0)

    return types.int64(values, types.int64, types.int64, types.int64), generate
