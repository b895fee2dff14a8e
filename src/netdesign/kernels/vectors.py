"""Sixteen `float32` values as one value inside a kernel.

The volume algorithm and the trees loop over short rows. The compiler's own vectoriser spends most of such a loop
on its checks and its remainder, so these loops are written on vectors. LLVM splits a vector to fit any processor.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

from netdesign.kernels.jit import inlined

WIDTH = 16
Rows = NDArray[np.float32]
Vector = Any
_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)


def new_rows(count: int, columns: int) -> Rows:
    """Zeros, in rows that are padded to whole vectors and start on cache lines."""
    padded = -(-columns // WIDTH) * WIDTH
    memory = np.zeros(count * padded + WIDTH, np.float32)
    skip = -memory.ctypes.data % (4 * WIDTH) // 4
    return memory[skip : skip + count * padded].reshape(count, padded)


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("vector")


class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


register_model(_VectorType)(_VectorModel)
_VECTOR_TYPE = _VectorType()


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    rows = context.make_array(signature.args[0])(context, builder, arguments[0])
    place = builder.add(builder.mul(arguments[1], builder.extract_value(rows.shape, 1)), arguments[2])
    return builder.bitcast(builder.gep(rows.data, [place]), _VECTOR.as_pointer())


def _load(typing: Any, rows: Any, row: Any, column: Any) -> Any:
    """The entries from `rows[row, column]` on."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4, typ=_VECTOR)

    return _VECTOR_TYPE(rows, types.intp, types.intp), build


def _store(typing: Any, rows: Any, row: Any, column: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _address(context, builder, signature, arguments), align=4)

    return types.void(rows, types.intp, types.intp, _VECTOR_TYPE), build


def _spread(typing: Any, number: Any) -> Any:
    """The number in every entry."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(ir.Undefined), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))

    return _VECTOR_TYPE(types.float32), build


def _where_below(typing: Any, left: Any, right: Any, value: Any) -> Any:
    """`value` in the entries where `left < right`, and 0 in the others."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *arguments[:2]), arguments[2], _VECTOR(None))

    return _VECTOR_TYPE(_VECTOR_TYPE, _VECTOR_TYPE, _VECTOR_TYPE), build


def _lesser(typing: Any, left: Any, right: Any) -> Any:
    """The smaller value in each entry."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # Not a select: stored where one operand came from, that becomes a masked store, which stalls the next load.
        kind = ir.FunctionType(_VECTOR, [_VECTOR, _VECTOR])
        least = cgutils.get_or_insert_function(builder.module, kind, f"llvm.minnum.v{WIDTH}f32")
        return builder.call(least, arguments, fastmath=("nnan", "nsz"))

    return _VECTOR_TYPE(_VECTOR_TYPE, _VECTOR_TYPE), build


def _total(typing: Any, value: Any) -> Any:
    """The sum of the entries."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.FloatType(), [ir.FloatType(), _VECTOR])
        reduce = cgutils.get_or_insert_function(builder.module, kind, f"llvm.vector.reduce.fadd.v{WIDTH}f32")
        added = builder.call(reduce, [ir.FloatType()(-0.0), arguments[0]], fastmath=("reassoc",))
        return builder.fpext(added, ir.DoubleType())

    return types.float64(_VECTOR_TYPE), build


def _define(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    def declare(typing: Any, left: Any, right: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*arguments, flags=("contract",))

        return _VECTOR_TYPE(_VECTOR_TYPE, _VECTOR_TYPE), build

    apply = intrinsic(declare)
    overload(symbol)(
        lambda left, right: (lambda left, right: apply(left, right)) if left == right == _VECTOR_TYPE else None
    )


load: Callable[[Rows, int, int], Vector] = intrinsic(_load)
store: Callable[[Rows, int, int, Vector], None] = intrinsic(_store)
spread: Callable[[float], Vector] = intrinsic(_spread)
where_below: Callable[[Vector, Vector, Vector], Vector] = intrinsic(_where_below)
lesser: Callable[[Vector, Vector], Vector] = intrinsic(_lesser)
total: Callable[[Vector], float] = intrinsic(_total)
_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")


@inlined
def copy_rows(source: Rows, target: Rows) -> None:
    for node in range(source.shape[0]):
        for column in range(0, source.shape[1], WIDTH):
            store(target, node, column, load(source, node, column))
