"""A typing context that works out the type of each call only once.

numba tries dozens of templates to type an `a + b`. It does so anew at each place where that is written, in each round
of its type inference, and once more when it writes the code.
"""

from functools import cache
from typing import Any

from numba import types
from numba.core.registry import cpu_target
from numba.core.typing import Context
from numba.extending import models, register_model


class _Function(types.Function):  # type: ignore[misc]
    def __init__(self, templates: Any) -> None:
        super().__init__(templates)
        self._signatures: dict[Any, Any] = {}

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        if (call := _call(self, arguments, keywords)) not in self._signatures:
            self._signatures[call] = super().get_call_type(context, arguments, keywords)
        return self._signatures[call]


register_model(_Function)(models.OpaqueModel)


class _Context(Context):  # type: ignore[misc]
    def __init__(self) -> None:
        self.__dict__ = cpu_target.typing_context.__dict__  # it knows whatever numba's own context knows or learns

    def resolve_value_type(self, value: Any) -> Any:
        kind = super().resolve_value_type(value)
        return _function(kind) if type(kind) is types.Function else kind

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if (call := _call(function, arguments, keywords)) not in _signatures:
            if (signature := super().resolve_function_type(function, arguments, keywords)) is None:
                return None
            _signatures[call] = signature
        return _signatures[call]


def _call(function: Any, arguments: Any, keywords: Any) -> tuple[Any, ...]:
    """The key of a call. Its arguments are types, but for a constant index, which may be a slice and have no hash."""
    hashable = (each if isinstance(each, types.Type) else repr(each) for each in arguments)
    return function, *hashable, *dict(keywords).items()


@cache
def _function(plain: Any) -> _Function:
    return _Function(plain.templates)


_signatures: dict[Any, Any] = {}
CONTEXT = _Context()
