"""Digests that change when an instance or a user's function does, and that are the same in every process."""

import hashlib
import inspect
import pickle
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping, Set
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

_LIBRARIES = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())
_UNTELLING = {"__dict__", "__weakref__", "__doc__", "__module__", "__slotnames__", "__firstlineno__", "_abc_impl"}


def digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode(errors="surrogatepass")).hexdigest()[:32]


def of_function(function: object) -> str:
    """It covers the code, the defaults, and the user's own functions and data that the code names.

    A pickle would not do: it holds the file's name, which for a notebook's cell is new in every kernel.
    """
    return digest(*_words(function, {}))


def _words(thing: Any, seen: dict[int, object]) -> Iterator[str]:
    thing = getattr(thing, "py_func", thing) if type(thing).__module__.startswith("numba") else thing
    if isinstance(thing, str | bytes | int | float | complex | None):
        yield repr(thing)
    elif id(thing) in seen:
        yield "again"
    else:
        seen[id(thing)] = thing  # kept alive, so that its id is not reused
        yield type(thing).__name__
        for part in _parts(thing):
            yield from _words(part, seen)


def _parts(thing: Any) -> list[Any]:
    if isinstance(thing, ModuleType):
        file = Path(getattr(thing, "__file__", None) or "")
        return [thing.__name__] if _is_library(thing.__name__) or not file.is_file() else [file.read_bytes()]
    if isinstance(thing, FunctionType | type) and _is_library(thing.__module__):
        return [thing.__module__, thing.__qualname__]
    if isinstance(thing, FunctionType):
        named = {name: thing.__globals__[name] for name in _names(thing.__code__) if name in thing.__globals__}
        enclosed = [cell.cell_contents for cell in thing.__closure__ or ()]
        return [thing.__code__, thing.__defaults__, thing.__kwdefaults__, enclosed, named]
    if isinstance(thing, type):
        return [thing.__bases__, {name: part for name, part in vars(thing).items() if name not in _UNTELLING}]
    if isinstance(thing, CodeType):
        return [thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames]
    if isinstance(thing, partial):
        return [thing.func, thing.args, thing.keywords]
    if isinstance(thing, MethodType):
        return [thing.__func__, thing.__self__]
    if isinstance(thing, property):
        return [thing.fget]
    if isinstance(thing, Mapping):
        return list(thing.items())
    if isinstance(thing, Set):
        return sorted(map(of_function, thing))
    if isinstance(thing, list | tuple):
        return list(thing)
    if inspect.getattr_static(thing, "__wrapped__", None):
        return [thing.__wrapped__]
    if not _is_library(type(thing).__module__):
        return [type(thing), getattr(thing, "__dict__", None)]
    try:
        return [hashlib.sha256(pickle.dumps(thing)).digest()]
    except Exception:
        return []


def _names(code: CodeType) -> list[str]:
    inner = [name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant)]
    return [*code.co_names, *inner]


def _is_library(module: str | None) -> bool:
    top = str(module).partition(".")[0]
    file = getattr(sys.modules.get(top), "__file__", None) or ""
    return top != "__main__" and (top == "flowgap" or top in sys.stdlib_module_names or file.startswith(_LIBRARIES))
