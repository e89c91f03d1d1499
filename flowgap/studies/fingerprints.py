"""Digests that change when an instance or a user's function does, and that are the same in every process."""

import hashlib
import inspect
import pickle
from collections.abc import Iterator, Mapping, Set
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from flowgap.studies import sources
from flowgap.studies.sources import is_library

_UNTELLING = {"__dict__", "__weakref__", "__doc__", "__module__", "__slotnames__", "__firstlineno__", "_abc_impl"}

_RELEASED_HOMES = {
    "flowgap.core.answers.critical": "flowgap.core.critical",
    "flowgap.core.answers.result": "flowgap.core.result",
    "flowgap.core.answers.schedule": "flowgap.core.schedule",
    "flowgap.core.data.calendar": "flowgap.core.calendar",
    "flowgap.core.data.parts": "flowgap.core.shop",
    "flowgap.core.problem.instance": "flowgap.core.instance",
    "flowgap.instances.best_known": "flowgap.instances.references",
    "flowgap.trials": "flowgap.verification",
}
"""Stores know a public name by the module in which it was first released. Under another, their runs would be redone."""


def digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode(errors="surrogatepass")).hexdigest()[:32]


def of_function(function: object) -> str:
    """It covers the code, the defaults, and the user's own functions, modules and data that the code names.

    A pickle would not do: it holds the file's name, which for a notebook's cell is new in every kernel.
    """
    return digest(*_words(function, {}))


def shown(value: object) -> str:
    """A parameter that is no number or text: by its name, or if it has none by its kind and content."""
    name = getattr(value, "__name__", "<lambda>")
    return f"{type(value).__name__} {of_function(value)[:6]}" if name == "<lambda>" else str(name)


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
        return [thing.__name__, sources.texts([thing.__name__], getattr(thing, "__file__", None) or "")]
    if isinstance(thing, FunctionType | type) and is_library(thing.__module__):
        return [_RELEASED_HOMES.get(thing.__module__, thing.__module__), thing.__qualname__]
    if isinstance(thing, FunctionType):
        return _function_parts(thing)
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
    if not is_library(type(thing).__module__):
        return [type(thing), object.__getstate__(thing)]
    try:
        return [hashlib.sha256(pickle.dumps(thing)).digest()]
    except Exception:
        return []


def _function_parts(function: FunctionType) -> list[Any]:
    code, known = function.__code__, function.__globals__
    named = {name: known[name] for each in sources.nested(code) for name in each.co_names if name in known}
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    modules = sources.imports(code)
    imported = sources.texts([*modules, known.get("__package__") or ""], code.co_filename) if modules else []
    return [code, function.__defaults__, function.__kwdefaults__, vars(function), enclosed, named, imported]
