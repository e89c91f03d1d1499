"""A version of numba's pass that writes LLVM code. It writes less, so there is less to print, parse and optimise."""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering
from numba.np.arrayobj import fix_integer_index, load_item, store_item

from flowgap.core.kernels.references import Reference


class _Lower(Lower):  # type: ignore[misc]
    def pre_lower(self) -> None:
        """Mark the address of each `Reference` as valid, so that LLVM may read a field ahead of a loop that uses it."""
        super().pre_lower()
        for kind, argument in zip(self.fndesc.argtypes, self.fnargs, strict=True):
            if isinstance(kind, Reference):
                argument.attributes.dereferenceable, argument.attributes.align = 8 * kind.words, 8

    def alloca_lltype(self, name: str, lltype: Any, datamodel: Any = None) -> Any:
        """Reserve room for a variable. Unlike numba, do not ask LLVM for its size, which only a debugger needs."""
        return cgutils.alloca_once(self.builder, lltype, name=name)

    def lower_getitem(self, kind: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        if (address := self._address(array.name, index.name)) is None:
            return super().lower_getitem(kind, expression, array, index, signature)
        array_type = self.typeof(array.name)
        element = load_item(self.context, self.builder, array_type, address)
        return self.context.cast(self.builder, element, array_type.dtype, kind)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        if (address := self._address(array.name, index.name)) is None:
            return super().lower_setitem(array, index, value, signature)
        array_type = self.typeof(array.name)
        return store_item(self.context, self.builder, array_type, self._cast_var(value, array_type.dtype), address)

    def _address(self, array_name: str, index_name: str) -> Any:
        """Where an element is, or None if the index is not a whole number for each dimension of an array.

        numba finds the same address by way of a copy of the array's description, in five times as many instructions.
        """
        array_type, index_type = self.typeof(array_name), self.typeof(index_name)
        is_tuple = isinstance(index_type, types.BaseTuple)
        kinds = list(index_type) if is_tuple else [index_type]
        if not isinstance(array_type, types.Array) or len(kinds) != array_type.ndim:
            return None
        if not all(isinstance(kind, types.Integer) for kind in kinds):
            return None
        context, builder = self.context, self.builder
        array, index, model = self.loadvar(array_name), self.loadvar(index_name), context.data_model_manager[array_type]
        shape = cgutils.unpack_tuple(builder, model.get(builder, array, "shape"))
        strides = (
            [] if array_type.layout == "C" else cgutils.unpack_tuple(builder, model.get(builder, array, "strides"))
        )
        indices = [
            fix_integer_index(context, builder, *each)
            for each in zip(kinds, cgutils.unpack_tuple(builder, index) if is_tuple else [index], shape, strict=True)
        ]
        data, is_checked = model.get(builder, array, "data"), context.enable_boundscheck
        return cgutils.get_item_pointer2(
            context, builder, data, shape, strides, array_type.layout, indices, boundscheck=is_checked
        )


@register_pass(mutates_CFG=False, analysis_only=False)
class Lowering(NativeLowering):  # type: ignore[misc]
    _name = "flowgap_lowering"
    lowering_class = _Lower
