"""Named tuples of arrays reach kernels by reference.

numba would pass such a tuple as hundreds of numbers, and copy them all at every call and assignment. Most of the time
of a compilation would go into writing that code and then removing it. Here the call from Python lays the tuple out
once, as a row of 64-bit words, and kernels hand on its address. They can read a field by name or by a constant index,
or unpack them all. They cannot loop over the fields, or spread them with a star.
"""

import hashlib
from itertools import accumulate
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import NativeValue, lower_builtin, lower_getattr_generic, models, register_model, unbox

_WORD = ir.IntType(64)
_MEMINFO, _PARENT, _SIZE, _ITEMSIZE, _DATA, _SHAPE, _STRIDES = range(7)
"""The members of numba's description of an array. Each is a word, but the last two have one for each dimension."""


class Reference(types.NamedTuple):  # type: ignore[misc]
    """The address of a named tuple, which stays where it is and does not change until the call from Python ends."""

    name: str
    words: int

    def __init__(self, named_tuple: Any) -> None:
        super().__init__(tuple(map(by_reference, named_tuple)), named_tuple.instance_class)
        digest = hashlib.sha256(f"{self.instance_class.__module__}.{self.name}".encode()).hexdigest()
        self.name = f"{self.instance_class.__name__}_{digest[:12]}"  # it goes into the name of every function
        *self.offsets, self.words = accumulate(map(_words, self.types), initial=0)

    @property
    def key(self) -> tuple[type, str]:
        """numba hashes it very often, so it does not hold the types of all the fields."""
        return self.instance_class, self.name


def by_reference(kind: Any) -> Any:
    """The type in which a kernel gets an argument of this type from Python."""
    return Reference(kind) if isinstance(kind, types.BaseNamedTuple) and _holds_arrays(kind) else kind


def _holds_arrays(kind: Any) -> bool:
    return isinstance(kind, types.Array) or (isinstance(kind, types.BaseTuple) and any(map(_holds_arrays, kind)))


def _words(kind: Any) -> int:
    """The room that a field takes."""
    if isinstance(kind, Reference):
        return kind.words
    context = cpu_target.target_context
    return -(-int(context.get_abi_sizeof(context.get_value_type(kind))) // 8)


@register_model(Reference)
class _ReferenceModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, _WORD.as_pointer())


@unbox(Reference)  # type: ignore[untyped-decorator]
def _from_python(reference: Reference, named_tuple: Any, unboxing: Any) -> Any:
    address = cgutils.alloca_once(unboxing.builder, _WORD, size=reference.words)
    return NativeValue(address, is_error=_lay_out(reference, named_tuple, address, unboxing))


def _lay_out(kind: Any, value: Any, address: Any, unboxing: Any) -> Any:
    """Write a Python object at `address`, and return the bit that says whether that failed."""
    builder, python = unboxing.builder, unboxing.pyapi
    if isinstance(kind, Reference):
        failed = cgutils.false_bit
        for index, (field, offset) in enumerate(zip(kind, kind.offsets, strict=True)):
            item = python.tuple_getitem(value, index)
            failed = builder.or_(failed, _lay_out(field, item, _after(builder, address, offset), unboxing))
        return failed
    if isinstance(kind, types.Array):
        python.numba_array_adaptor(value, builder.bitcast(address, python.voidptr))  # it fails only on what is no array
        return cgutils.false_bit
    native = unboxing.unbox(kind, value)
    builder.store(native.value, builder.bitcast(address, native.value.type.as_pointer()))
    return native.is_error


@lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _field_by_name(context: Any, builder: Any, reference: Reference, address: Any, name: str) -> Any:
    return _field(context, builder, reference, address, reference.fields.index(name))


@lower_builtin("static_getitem", Reference, types.IntegerLiteral)  # type: ignore[untyped-decorator]
def _field_by_index(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _field(context, builder, signature.args[0], *arguments)


def _field(context: Any, builder: Any, reference: Reference, address: Any, index: int) -> Any:
    kind, offset = reference[index], reference.offsets[index]
    if isinstance(kind, Reference):
        return _after(builder, address, offset)
    llvm_type = context.get_value_type(kind)
    if not isinstance(kind, types.Array):
        return _constant_at(builder, address, offset, llvm_type)
    return builder.call(_array_reader(builder.module, kind, llvm_type), [_after(builder, address, offset)])


def _array_reader(module: Any, kind: Any, llvm_type: Any) -> Any:
    """A function that reads an array word by word. LLVM would split a wide load, and forget that it is constant."""
    name = f"read.{kind.ndim}.{llvm_type.elements[_DATA]}"
    reader = cgutils.get_or_insert_function(module, ir.FunctionType(llvm_type, [_WORD.as_pointer()]), name)
    if reader.is_declaration:
        reader.linkage = "linkonce_odr"
        reader.attributes.add("alwaysinline")
        builder, array, (address,) = ir.IRBuilder(reader.append_basic_block()), llvm_type(None), reader.args
        for member in (_SIZE, _ITEMSIZE, _DATA):
            word = _constant_at(builder, address, member, llvm_type.elements[member])
            array = builder.insert_value(array, word, member)
        for place in range(2 * kind.ndim):
            word = _constant_at(builder, address, _SHAPE + place, _WORD)
            array = builder.insert_value(array, word, [_SHAPE + place // kind.ndim, place % kind.ndim])
        builder.ret(array)
    return reader


def _constant_at(builder: Any, address: Any, offset: int, llvm_type: Any) -> Any:
    """LLVM is told that no store changes the value, so it need not be loaded again after one."""
    value = builder.load(builder.bitcast(_after(builder, address, offset), llvm_type.as_pointer()))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _after(builder: Any, address: Any, words: int) -> Any:
    return builder.gep(address, [_WORD(words)], inbounds=True)
