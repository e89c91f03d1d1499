"""Many instances from what a user lists: instances, files, patterns of files, and names of public instances."""

import glob
import os
from collections.abc import Iterable, Iterator
from typing import Any

from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance
from flowgap.instances.reader import public_entries, read_all
from flowgap.instances.rule_options import RuleOptions


def collected(sources: Any, rules: RuleOptions | None = None) -> Iterator[Instance]:
    """`sources` is one source or several. A text that is no file's path may list several, with commas between them."""
    rules = rules or RuleOptions()
    if isinstance(sources, str) and not os.path.isfile(sources):  # noqa: PTH113 (a Path would raise on a long name)
        sources = [word.strip() for word in sources.split(",") if word.strip()]
    elif isinstance(sources, str) or not isinstance(sources, Iterable):
        sources = [sources]
    for source in sources:
        if isinstance(source, Instance):
            yield rules.applied(source)
        else:
            yield from (instance for each in _expanded(source) for instance in read_all(each, rules=rules))


def _expanded(source: Any) -> list[Any]:
    """A pattern means files if it matches any. Otherwise it may match the names of public instances."""
    if not isinstance(source, str) or not glob.has_magic(source) or os.path.exists(source):  # noqa: PTH110
        return [source]
    if files := sorted(glob.glob(source)):  # noqa: PTH207 (the pattern may be absolute)
        return files
    if not public_entries(source):
        raise InputError(f"{source!r} names no instance.")
    return [source]
