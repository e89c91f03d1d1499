"""The methods of a study, each at every point of its grid: flowgap's own, functions, and files of results."""

import os
import pkgutil
import runpy
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any

import cloudpickle

from flowgap import own_methods
from flowgap.core.errors import InputError, unknown
from flowgap.core.problem.problem import Problem
from flowgap.methods.entry import Method
from flowgap.methods.table import BOUNDING, METHODS, SOLVING, choose
from flowgap.studies import fingerprints
from flowgap.studies.imported import Outputs, contents, read_outputs


@dataclass(frozen=True)
class Entrant:
    """`family` is its label without the grid's values. It has a method's `name`, a `function` or `outputs`."""

    label: str
    family: str
    name: str = ""
    parameters: Mapping[str, Any] = field(default_factory=dict)
    function: bytes | None = None  # pickled
    code: str = ""  # the fingerprint of the function or the outputs
    folder: str = ""  # of the function's file
    keywords: tuple[str, ...] = ()  # the parameters that it has
    outputs: Outputs | None = None

    def method_for(self, problem: Problem) -> Method | None:
        return choose(problem, self.name, (*SOLVING, *BOUNDING)) if self.name else None


def entrants(methods: Any, grid: Mapping[str, Any], shops: Iterable[str]) -> list[Entrant]:
    """A key of the grid is a parameter of every method that has it, or of one alone as "method.parameter"."""
    if isinstance(methods, str):
        methods = [word.strip() for word in methods.split(",") if word.strip()]
    elif not isinstance(methods, Iterable) or _is_pair(methods):
        methods = [methods]
    labelled = methods.items() if isinstance(methods, Mapping) else ((None, method) for method in methods)
    plain = [each for label, method in labelled for each in _entrants(label, method, set(shops))]
    if not plain:
        raise InputError("A study needs at least one method.")
    label, count = Counter(each.label for each in plain).most_common(1)[0]
    if count > 1:
        raise InputError(f"Two methods are called {label!r}. Give a dict from labels to methods.")
    levels = {str(key): _levels(key, values) for key, values in grid.items()}
    for key in levels:
        if not any(_parameter(key, each) for each in plain):
            raise unknown("parameter", key, dict.fromkeys(name for each in plain for name in each.keywords))
    return [variant for each in plain for variant in _variants(each, levels)]


def _is_pair(method: object) -> bool:
    return isinstance(method, tuple) and len(method) == 2 and isinstance(method[1], Mapping)


def _entrants(label: object, method: Any, shops: set[str]) -> Iterator[Entrant]:
    method, fixed = method if _is_pair(method) else (method, {})
    if isinstance(method, str | os.PathLike) and str(method).lower().endswith((".csv", ".tsv", ".xlsx")):
        found = read_outputs(Path(method))
        for name, outputs in found.items():
            name = name if label is None else str(label) if len(found) == 1 else f"{label} {name}"
            yield Entrant(name, name, code=fingerprints.of_function(contents(outputs)), outputs=outputs)
        return
    folder = ""
    if isinstance(method, str) and ":" in method:
        folder, method = str(Path(method.rpartition(":")[0]).resolve().parent), _function_named(method)
    if not (callable(method) or isinstance(method, str)):
        raise InputError(f"A method is a name, a function or a file of results, not {method!r:.40}.")
    family = str(label or (own_methods.name_of(method) if callable(method) else method))
    entrant = Entrant(family if label else _label(family, fixed), family, parameters=dict(fixed))
    if callable(method):
        keywords, code = tuple(own_methods.keywords_of(method)), fingerprints.of_function(method)
        yield replace(entrant, function=_pickled(method, family), code=code, folder=folder, keywords=keywords)
    else:
        rows = [row for row in METHODS if row.name == method and row.shop in shops]
        yield replace(entrant, name=method, keywords=tuple(p.name for row in rows for p in row.parameters))


def _function_named(text: str) -> Any:
    """From "file.py:function" or "module:function"."""
    source, _, name = text.rpartition(":")
    try:
        if not source.endswith(".py"):
            return pkgutil.resolve_name(text)
        return _from_file(Path(source))[name]
    except KeyError:
        raise InputError(f"{source} has no function {name!r}.") from None
    except Exception as error:
        raise InputError(f"Cannot load {text}: {type(error).__name__}: {error}") from None


def _from_file(path: Path) -> dict[str, Any]:
    """As a script, it may import the modules beside it."""
    sys.path.insert(0, folder := str(path.resolve().parent))
    try:
        return runpy.run_path(str(path))
    finally:
        sys.path.remove(folder)


def _pickled(function: object, label: str) -> bytes:
    try:
        return bytes(cloudpickle.dumps(function))
    except Exception as error:
        raise InputError(f"{label!r} cannot be sent to a worker: {error}. Make such objects inside it.") from None


def _levels(key: object, values: Any) -> list[Any]:
    listed = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    if not listed:
        raise InputError(f"The grid has no value for {key!r}.")
    return [value.item() if hasattr(value, "item") else value for value in listed]


def _parameter(key: str, entrant: Entrant) -> str | None:
    owner, _, name = key.rpartition(".")
    name = name.replace("-", "_")
    return name if name in entrant.keywords and owner in ("", entrant.family, entrant.name) else None


def _variants(entrant: Entrant, levels: dict[str, list[Any]]) -> Iterator[Entrant]:
    own = {name: values for key, values in levels.items() if (name := _parameter(key, entrant))}
    for values in product(*own.values()):
        point = dict(zip(own, values, strict=True))
        yield replace(entrant, label=_label(entrant.label, point), parameters={**entrant.parameters, **point})


def _label(family: str, parameters: Mapping[str, Any]) -> str:
    words = (f"{key}={fingerprints.shown(value) if callable(value) else value}" for key, value in parameters.items())
    return " ".join([family, *words])
