"""How a command ends: its files, its complaints and its exit status."""

import json
import os
import sys
import tempfile
import uuid
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import flowgap
from flowgap.core.errors import InputError
from flowgap.core.words import printable

INFEASIBLE, BAD_INPUT, FAULT, INTERRUPTED = 1, 2, 70, 130


def complain(message: object) -> None:
    """A message that lists several things has an indented line for each."""
    first, *items = str(message).split("\n  ")
    for line in (f"Error: {first}", *(f"  {item}" for item in items)):
        tell(line)


def tell(message: str) -> None:
    """On standard error, if anyone still listens there."""
    with suppress(OSError):
        print(printable(message), file=sys.stderr, flush=True)


def require_outputs(kind: str, paths: Iterable[Path], source: str, room: int = 1) -> None:
    from flowgap.output.saving import require_writable

    for path in paths:
        require_writable(kind, path, room)
        if path.exists() and Path(source).exists() and path.samefile(source):
            raise InputError(f"Cannot write {path}: it is the input itself.")


def require_apart(checkpoint: str | None, outputs: Iterable[Path]) -> None:
    for path in outputs:
        if checkpoint and os.path.realpath(path) == os.path.realpath(checkpoint):
            raise InputError(f"Cannot write {path}: it is the checkpoint. Give --output another file.")


def saved(thing: Any, paths: Iterable[Path]) -> bool:
    """Whether all were written. One that fails does not cost the others."""
    from flowgap.supervisor import despite_ctrl_c

    failures = 0
    for path in paths:
        try:
            despite_ctrl_c(partial(flowgap.save, thing, path))
            tell(f"Wrote {path}")
        except InputError as error:
            complain(error)
            failures += 1
    return not failures


def saved_result(result: "flowgap.Result", paths: Sequence[Path]) -> bool:
    """As `saved`, and a plan that cannot be written is kept elsewhere.

    With no schedule only a .json file has anything to say, and it never takes the place of an earlier plan.
    """
    if result.schedule is None:
        able = [path for path in paths if path.suffix.lower() == ".json" and not _is_worth_keeping(path)]
        for path in (path for path in paths if path not in able):
            earlier = " The file of that name is an earlier one, and is left as it is." * path.exists()
            tell(f"There is no schedule, so {path} was not written.{earlier}")
        return saved(result, able)
    if not (written := saved(result, paths)):
        _rescue(result)
    return written


def saved_bound(bound: "flowgap.Bound", paths: Sequence[Path]) -> bool:
    """As `saved`. A shop with no schedule has no bound to certify, and that is no failure to write."""
    for path in paths if bound.message else ():
        tell(f"There is no schedule, and so no bound to certify. {path} was not written.")
    return bool(bound.message) or saved(bound, paths)


def _is_worth_keeping(path: Path) -> bool:
    """Any file is, but for another result with no schedule, or an empty one."""
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        return bool(content := path.read_bytes()) and json.loads(content)["status"] not in ("infeasible", "unknown")
    return path.exists()


def _rescue(result: "flowgap.Result") -> None:
    with suppress(InputError, OSError):
        flowgap.save(result, path := Path(tempfile.gettempdir(), f"flowgap-{uuid.uuid4().hex[:8]}.json"))
        tell(f"The plan is kept in {path}")
