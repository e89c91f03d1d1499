"""Vector lanes for kernels: 64 bytes of numbers that every operation treats side by side.

These are LLVM's generic vectors, which compile to whatever the processor has. The element type of an array
fixes the number of lanes (32, 16 or 8), so one kernel source serves every width. 32-bit floats have `add`, `divide`
and the extremes.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from flowgap.core.arrays import Array, Ints

BYTES = 64


def narrowest(horizon: int) -> np.dtype[Any]:
    """The narrowest lane type that holds 0, ..., horizon, with its own maximum to spare as a marker."""
    return next(np.dtype(kind) for kind in (np.uint16, np.uint32, np.int64) if horizon < np.iinfo(kind).max)


def vectors(count: int, lane: np.dtype[Any]) -> Array:
    """Zeros, a vector a row, aligned so that no vector straddles two cache lines."""
    raw = np.zeros((count + 1) * BYTES, dtype=np.uint8)
    skip = -raw.ctypes.data % BYTES
    return raw[skip : skip + count * BYTES].view(lane).reshape(count, -1)


def padded(table: Array, lane: np.dtype[Any], fill: int = 0) -> Array:
    """An aligned copy with each row filled up to whole vectors, so that `load(copy[row], i)` is its i-th."""
    *rows, columns = table.shape
    per_row = -(-columns * lane.itemsize // BYTES)
    copy = vectors(math.prod(rows) * per_row, lane).reshape(*rows, -1)
    copy[..., :columns], copy[..., columns:] = table, fill
    return copy


def words(values: Ints, lane: np.dtype[Any]) -> Array:
    """Scalars in the form that `spread` takes: each times `word_scale`, which keeps sums and maxima intact."""
    return np.ascontiguousarray(values * word_scale(lane), dtype=np.promote_types(lane, np.uint32))


def word_scale(lane: np.dtype[Any]) -> int:
    """x86 fills a vector with a 32-bit word for free, but not with 16 bits, so those are stored twice over."""
    return 0x10001 if lane.itemsize == 2 else 1


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, lane: Any) -> None:
        super().__init__(f"Vector({lane})")
        self.lane = lane
        self.real = isinstance(lane, types.Float)
        self.llvm = _llvm_vector(ir.FloatType() if self.real else ir.IntType(lane.bitwidth))


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


def _llvm_vector(element: Any) -> Any:
    return ir.VectorType(element, 8 * BYTES // getattr(element, "width", 32))


def _repeat(builder: Any, scalar: Any) -> Any:
    kind = _llvm_vector(scalar.type)
    single = builder.insert_element(kind(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(single, single, ir.VectorType(ir.IntType(32), kind.count)(None))


def _row_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    rows = builder.bitcast(array.data, _Vector(signature.args[0].dtype).llvm.as_pointer())
    return builder.gep(rows, [context.cast(builder, arguments[1], signature.args[1], types.intp)])


def _element_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    element = builder.gep(array.data, [context.cast(builder, arguments[1], signature.args[1], types.intp)])
    return builder.bitcast(element, _Vector(signature.args[0].dtype).llvm.as_pointer())


def _shuffled(builder: Any, vector: Any, sources: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), len(sources))(sources))


def _operation(definition: Callable[..., Any]) -> Callable[..., Any]:
    compiled: Callable[..., Any] = intrinsic(definition)
    return compiled


@_operation
def load(_: Any, array: Any, row: Any) -> Any:
    """A row of an array from `vectors`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _row_address(context, builder, signature, arguments)
        return builder.load(address, typ=signature.return_type.llvm, align=1)

    return _Vector(array.dtype)(array, row), emit


@_operation
def store(_: Any, array: Any, row: Any, vector: Any) -> Any:
    """Overwrite a row of an array from `vectors`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _row_address(context, builder, signature, arguments), align=1)

    return types.void(array, row, _Vector(array.dtype)), emit


@_operation
def load_at(_: Any, array: Any, first: Any) -> Any:
    """A vector's worth of a contiguous array, from any element on. The array must have that many more."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _element_address(context, builder, signature, arguments)
        return builder.load(address, typ=signature.return_type.llvm, align=1)

    return _Vector(array.dtype)(array, first), emit


@_operation
def store_at(_: Any, array: Any, first: Any, vector: Any) -> Any:
    """Overwrite what `load_at` would read."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _element_address(context, builder, signature, arguments), align=1)

    return types.void(array, first, _Vector(array.dtype)), emit


@_operation
def splat(_: Any, like: Any, scalar: Any) -> Any:
    """`scalar` in every lane, for the lane type of the array `like`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _repeat(builder, context.cast(builder, arguments[1], scalar, like.dtype))

    return _Vector(like.dtype)(like, scalar), emit


@_operation
def spread(_: Any, like: Any, word: Any) -> Any:
    """As `splat`, for an element of an array from `words`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(_repeat(builder, arguments[1]), signature.return_type.llvm)

    return _Vector(like.dtype)(like, word), emit


@_operation
def indices(_: Any, like: Any) -> Any:
    """0, 1, 2, ...: each lane's own number."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = signature.return_type.llvm
        return kind([kind.element(lane) for lane in range(kind.count)])

    return _Vector(like.dtype)(like), emit


@_operation
def add(_: Any, a: Any, b: Any) -> Any:
    """a + b. The caller has chosen a lane type in which it cannot overflow."""
    return a(a, a), lambda context, builder, signature, arguments: (builder.fadd if a.real else builder.add)(*arguments)


@_operation
def subtract(_: Any, a: Any, b: Any) -> Any:
    return a(a, a), lambda context, builder, signature, arguments: builder.sub(*arguments)


@_operation
def divide(_: Any, a: Any, b: Any) -> Any:
    """For floats."""
    return a(a, a), lambda context, builder, signature, arguments: builder.fdiv(*arguments)


@_operation
def multiply(_: Any, a: Any, b: Any) -> Any:
    return a(a, a), lambda context, builder, signature, arguments: builder.mul(*arguments)


@_operation
def maximum(_: Any, a: Any, b: Any) -> Any:
    return a(a, a), _extreme("max")


@_operation
def minimum(_: Any, a: Any, b: Any) -> Any:
    return a(a, a), _extreme("min")


def _extreme(which: str) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = signature.return_type
        if vector.real:
            return builder.select(builder.fcmp_ordered(">" if which == "max" else "<", *arguments), *arguments)
        name = f"llvm.{'s' if vector.lane.signed else 'u'}{which}.v{vector.llvm.count}i{vector.lane.bitwidth}"
        declared = cgutils.get_or_insert_function(builder.module, ir.FunctionType(vector.llvm, [vector.llvm] * 2), name)
        return builder.call(declared, arguments)

    return emit


@_operation
def running_minimum(_: Any, a: Any) -> Any:
    """In each lane, the least of that lane and all before it."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (vector,), count, size = arguments, a.llvm.count, 1
        while size < count:  # the upper half of each group of lanes takes in the last of the lower half
            sources = [lane // size * size - 1 if lane & size else lane for lane in range(count)]
            vector = _extreme("min")(context, builder, signature, [vector, _shuffled(builder, vector, sources)])
            size *= 2
        return vector

    return a(a), emit


@_operation
def last_everywhere(_: Any, a: Any) -> Any:
    """The last lane, in every lane."""
    count = a.llvm.count
    return a(a), lambda context, builder, signature, arguments: _shuffled(builder, arguments[0], [count - 1] * count)


@_operation
def scaled(_: Any, a: Any, factor: Any) -> Any:
    """32-bit integers times a 32-bit float, as nearly as such floats allow."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        factors = _repeat(builder, arguments[1])
        return builder.fptosi(builder.fmul(builder.sitofp(arguments[0], factors.type), factors), a.llvm)

    return a(a, types.float32), emit


@_operation
def where_less(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where a < b, and `otherwise` in the rest."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        compare = builder.icmp_signed if a.lane.signed else builder.icmp_unsigned
        return builder.select(compare("<", *arguments[:2]), *arguments[2:])

    return a(a, a, a, a), emit


@_operation
def bits_less(_: Any, a: Any, b: Any) -> Any:
    """An integer with a bit set for each lane in which a < b."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        less = (builder.icmp_signed if a.lane.signed else builder.icmp_unsigned)("<", *arguments)
        return builder.zext(builder.bitcast(less, ir.IntType(a.llvm.count)), ir.IntType(64))

    return types.int64(a, a), emit


@_operation
def bit_count(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@_operation
def lowest_bit(_: Any, bits: Any) -> Any:
    """The number of the lowest bit that is set."""
    true = ir.IntType(1)(1)
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.cttz(arguments[0], true)
