"""Vector lanes for kernels: 64 bytes of numbers that every operation treats side by side.

These are LLVM's generic vectors, which compile to whatever the processor has. The element type of an array
fixes the number of lanes (32, 16 or 8), so one kernel source serves every width. 32-bit floats have `add`, `divide`,
the extremes and the comparisons. Integer lanes also take `+`, `-` and `max`, so that one formula can serve
numbers and lanes.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels.vector_type import (
    BYTES,
    Vector,
    element_address,
    extreme,
    less,
    loading,
    operation,
    repeat,
    row_address,
    shuffled,
    storing,
)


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
    """Convert scalars to *words*, the form that `spread` takes. Each is multiplied by `word_scale`."""
    return np.ascontiguousarray(values * word_scale(lane), dtype=np.promote_types(lane, np.uint32))


def word_scale(lane: np.dtype[Any]) -> int:
    """Return the factor that makes a word of a number. Sums and maxima of words are the words of sums and maxima.

    x86 fills a vector from 32 bits for free, but not from 16. So a 16-bit number is stored twice, side by side.
    """
    return 0x10001 if lane.itemsize == 2 else 1


@operation
def load(_: Any, array: Any, row: Any) -> Any:
    """A row of an array from `vectors`."""
    return Vector(array.dtype)(array, row), loading(row_address)


@operation
def store(_: Any, array: Any, row: Any, vector: Any) -> Any:
    """Overwrite a row of an array from `vectors`."""
    return types.void(array, row, Vector(array.dtype)), storing(row_address)


@operation
def load_at(_: Any, array: Any, first: Any) -> Any:
    """A vector's worth of a contiguous array, from any element on. The array must have that many more."""
    return Vector(array.dtype)(array, first), loading(element_address)


@operation
def store_at(_: Any, array: Any, first: Any, vector: Any) -> Any:
    """Overwrite what `load_at` would read."""
    return types.void(array, first, Vector(array.dtype)), storing(element_address)


@operation
def load_widened(_: Any, like: Any, array: Any, first: Any) -> Any:
    """As `load_at`, for the lane type of `like`, from an array of unsigned numbers that are no wider."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data, wide = context.make_array(array)(context, builder, arguments[1]).data, signature.return_type.llvm
        narrow = ir.VectorType(ir.IntType(array.dtype.bitwidth), wide.count)
        address = builder.bitcast(builder.gep(data, [arguments[2]]), narrow.as_pointer())
        return builder.zext(builder.load(address, typ=narrow, align=1), wide)

    return Vector(like.dtype)(like, array, types.intp), emit


@operation
def gather(_: Any, array: Any, places: Any) -> Any:
    """The elements of a contiguous array at a vector of places, none of which is negative."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data, kind = context.make_array(array)(context, builder, arguments[0]).data, signature.return_type.llvm
        vector = kind(ir.Undefined)
        for lane in map(ir.IntType(32), range(kind.count)):
            element = builder.gep(data, [builder.extract_element(arguments[1], lane)])
            vector = builder.insert_element(vector, builder.load(element), lane)
        return vector

    return Vector(array.dtype)(array, places), emit


@operation
def splat(_: Any, like: Any, scalar: Any) -> Any:
    """`scalar` in every lane, for the lane type of the array `like`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return repeat(builder, context.cast(builder, arguments[1], scalar, like.dtype))

    return Vector(like.dtype)(like, scalar), emit


@operation
def spread(_: Any, like: Any, word: Any) -> Any:
    """As `splat`, for an element of an array from `words`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(repeat(builder, arguments[1]), signature.return_type.llvm)

    return Vector(like.dtype)(like, word), emit


@operation
def indices(_: Any, like: Any) -> Any:
    """0, 1, 2, ...: each lane's own number."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = signature.return_type.llvm
        return kind([kind.element(lane) for lane in range(kind.count)])

    return Vector(like.dtype)(like), emit


@operation
def add(_: Any, a: Any, b: Any) -> Any:
    """a + b. The caller has chosen a lane type in which it cannot overflow."""
    return a(a, a), lambda context, builder, signature, arguments: (builder.fadd if a.real else builder.add)(*arguments)


@operation
def subtract(_: Any, a: Any, b: Any) -> Any:
    return a(a, a), lambda context, builder, signature, arguments: builder.sub(*arguments)


@operation
def divide(_: Any, a: Any, b: Any) -> Any:
    """a / b, for lanes of floats only."""
    return a(a, a), lambda context, builder, signature, arguments: builder.fdiv(*arguments)


@operation
def multiply(_: Any, a: Any, b: Any) -> Any:
    return a(a, a), lambda context, builder, signature, arguments: builder.mul(*arguments)


@operation
def maximum(_: Any, a: Any, b: Any) -> Any:
    return a(a, a), extreme("max")


@operation
def minimum(_: Any, a: Any, b: Any) -> Any:
    return a(a, a), extreme("min")


@operation
def running_minimum(_: Any, a: Any) -> Any:
    """In each lane, the least of that lane and all before it."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (vector,), count, size = arguments, a.llvm.count, 1
        while size < count:  # the upper half of each group of lanes takes in the last of the lower half
            sources = [lane // size * size - 1 if lane & size else lane for lane in range(count)]
            vector = extreme("min")(context, builder, signature, [vector, shuffled(builder, vector, sources)])
            size *= 2
        return vector

    return a(a), emit


@operation
def last_everywhere(_: Any, a: Any) -> Any:
    """The last lane, in every lane."""
    count = a.llvm.count
    return a(a), lambda context, builder, signature, arguments: shuffled(builder, arguments[0], [count - 1] * count)


@operation
def scaled(_: Any, a: Any, factor: Any) -> Any:
    """32-bit integers times a 32-bit float, as nearly as such floats allow."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        factors = repeat(builder, arguments[1])
        return builder.fptosi(builder.fmul(builder.sitofp(arguments[0], factors.type), factors), a.llvm)

    return a(a, types.float32), emit


@operation
def where_less(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where a < b, and `otherwise` in the rest."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(less(builder, a, *arguments[:2]), *arguments[2:])

    return a(a, a, a, a), emit


@operation
def bits_less(_: Any, a: Any, b: Any) -> Any:
    """An integer with a bit set for each lane in which a < b."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.zext(builder.bitcast(less(builder, a, *arguments), ir.IntType(a.llvm.count)), ir.IntType(64))

    return types.int64(a, a), emit


@operation
def bit_count(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@operation
def lowest_bit(_: Any, bits: Any) -> Any:
    """The number of the lowest bit that is set."""
    true = ir.IntType(1)(1)
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.cttz(arguments[0], true)
