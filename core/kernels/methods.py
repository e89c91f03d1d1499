"""Methods for kernels. The type of a named tuple chooses the code, so the choice costs nothing when it runs."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from flowgap.core.kernels.compiler import OPTIONS
from flowgap.core.kernels.drafting import Drafter

_Function = TypeVar("_Function", bound=Callable[..., Any])


def method(default: _Function) -> _Function:
    """A function of a named tuple that only kernels call. A method of that name in the tuple's class replaces it."""

    def chosen(arguments: Any, _: Any) -> Any:
        return getattr(arguments[0].instance_class, default.__name__, default)

    drafter = Drafter(default, OPTIONS | {"forceinline": True})
    drafter._compiler._get_implementation = chosen  # noqa: SLF001
    return cast(_Function, drafter)
