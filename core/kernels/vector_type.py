"""numba's type for a vector of lanes, and the pieces of LLVM code from which `lanes` builds its operations."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

BYTES = 64


class Vector(types.Type):  # type: ignore[misc]
    def __init__(self, lane: Any) -> None:
        super().__init__(f"Vector({lane})")
        self.lane = lane
        self.real = isinstance(lane, types.Float)
        self.llvm = _llvm_vector(ir.FloatType() if self.real else ir.IntType(lane.bitwidth))


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


def _llvm_vector(element: Any) -> Any:
    return ir.VectorType(element, 8 * BYTES // getattr(element, "width", 32))


def repeat(builder: Any, scalar: Any) -> Any:
    kind = _llvm_vector(scalar.type)
    single = builder.insert_element(kind(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(single, single, ir.VectorType(ir.IntType(32), kind.count)(None))


def row_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    rows = builder.bitcast(array.data, Vector(signature.args[0].dtype).llvm.as_pointer())
    return builder.gep(rows, [context.cast(builder, arguments[1], signature.args[1], types.intp)])


def element_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    element = builder.gep(array.data, [context.cast(builder, arguments[1], signature.args[1], types.intp)])
    return builder.bitcast(element, Vector(signature.args[0].dtype).llvm.as_pointer())


def shuffled(builder: Any, vector: Any, sources: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), len(sources))(sources))


def operation(definition: Callable[..., Any]) -> Callable[..., Any]:
    compiled: Callable[..., Any] = intrinsic(definition)
    return compiled


def less(builder: Any, vector: Vector, a: Any, b: Any) -> Any:
    if vector.real:
        return builder.fcmp_ordered("<", a, b)
    return (builder.icmp_signed if vector.lane.signed else builder.icmp_unsigned)("<", a, b)


def extreme(which: str) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = signature.return_type
        if vector.real:
            return builder.select(builder.fcmp_ordered(">" if which == "max" else "<", *arguments), *arguments)
        name = f"llvm.{'s' if vector.lane.signed else 'u'}{which}.v{vector.llvm.count}i{vector.lane.bitwidth}"
        declared = cgutils.get_or_insert_function(builder.module, ir.FunctionType(vector.llvm, [vector.llvm] * 2), name)
        return builder.call(declared, arguments)

    return emit


def loading(address: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, arguments: builder.load(
        address(context, builder, signature, arguments), typ=signature.return_type.llvm, align=1
    )


def storing(address: Callable[..., Any]) -> Callable[..., None]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], address(context, builder, signature, arguments), align=1)

    return emit


def _extend_to_lanes(function: Callable[..., Any], emit: Callable[..., Any]) -> None:
    def result_type(a: Any, b: Any = None, *_: Any) -> Any:
        return a if isinstance(a, Vector) and a == b and not a.real else None

    type_callable(function)(lambda _: result_type)
    lower_builtin(function, Vector, Vector)(emit)


_extend_to_lanes(operator.add, lambda context, builder, signature, arguments: builder.add(*arguments))
_extend_to_lanes(operator.sub, lambda context, builder, signature, arguments: builder.sub(*arguments))
_extend_to_lanes(max, extreme("max"))
