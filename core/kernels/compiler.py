"""The `kernel` decorator. It compiles a function with numba, to run without the GIL.

A kernel is compiled in two steps. `drafting` turns its Python into a *draft*, which is LLVM code that is not optimised.
Other kernels that call it need no more than that. Only when Python calls it does `finishing` join its draft with those
of its callees and make machine code, which `cache` keeps for later processes. The run's clock stops meanwhile.
"""

import gc
import platform
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar, cast

from llvmlite import binding as llvm
from numba import types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from flowgap.core.arrays import Array
from flowgap.core.kernels import sharing
from flowgap.core.kernels.cache import Cache
from flowgap.core.kernels.drafting import Drafter
from flowgap.core.kernels.finishing import finished
from flowgap.core.kernels.references import by_reference
from flowgap.core.runtime import clock

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Kernels work in arrays that their callers own. Without numba's runtime they cannot allocate, and so do not
# pay for a reference count on every array at every call.
OPTIONS = {
    "nopython": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
}


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use, once for each combination of argument types."""
    return cast(_Function, _Kernel(function, inline=False))


def inlined(function: _Function) -> _Function:
    """A small kernel whose body is always copied into its callers."""
    return cast(_Function, _Kernel(function, inline=True))


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """A kernel as Python calls it. Other kernels call its `Drafter`."""

    def __init__(self, function: Callable[..., Any], inline: bool) -> None:
        super().__init__(function, locals={}, targetoptions={"nopython": True})
        self._inline, self._files = inline, Cache(function)

    @property
    def _numba_type_(self) -> Any:
        return _type_in_kernels(self.py_func, self._inline)

    def compile(self, arguments: tuple[Any, ...]) -> Any:
        """The machine code for arguments of these types, as a function that Python can call."""
        with clock.paused(), global_compiler_lock:
            if arguments not in self.overloads:
                self.add_overload(self._files.load(arguments, self.targetctx) or self._compiled(arguments))
            return self.overloads[arguments].entry_point

    def _compiled(self, arguments: tuple[Any, ...]) -> Any:
        with _rare_garbage_collection(), _maxima_without_branches():
            while sharing.unregistered:
                function = sharing.unregistered.pop()
                self.typingctx.insert_global(function, _type_in_kernels(function, True))
            draft = _drafter(self.py_func, self._inline).draft(tuple(map(by_reference, arguments)))
            code = finished(draft, arguments)
            self._files.save(arguments, code)
            return code.wrapper


@cache
def _drafter(function: Callable[..., Any], inline: bool) -> Drafter:
    return Drafter(function, OPTIONS | {"forceinline": inline})


def _type_in_kernels(function: Callable[..., Any], inline: bool) -> Any:
    return types.Dispatcher(_drafter(function, inline))


@contextmanager
def _maxima_without_branches() -> Iterator[None]:
    """Stop LLVM from turning a `max` in a loop into a branch, as it does on x86.

    Such a branch is slow, because the processor cannot predict whether a job waits for its machine.
    """
    if platform.machine().lower() not in ("x86_64", "amd64"):  # elsewhere LLVM may not know the option
        yield
        return
    llvm.set_option("flowgap", "-x86-cmov-converter=false")
    try:
        yield
    finally:
        llvm.set_option("flowgap", "-x86-cmov-converter=true")


@contextmanager
def _rare_garbage_collection() -> Iterator[None]:
    """Collect garbage rarely. numba makes millions of small objects, which Python would keep searching for cycles."""
    thresholds = gc.get_threshold()
    gc.set_threshold(100_000, 1, 1_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@inlined
def copy(source: Array, target: Array) -> None:
    """`target[:] = source` for kernels, where a slice assignment would want to allocate."""
    for i in range(len(source)):
        target[i] = source[i]
