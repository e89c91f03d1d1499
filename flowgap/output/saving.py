"""`save`: a result, a bound, an instance or a study as a file, in the format that the file's suffix names."""

import os
import tempfile
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flowgap.core.errors import InputError
from flowgap.core.files import write_atomically

if TYPE_CHECKING:
    from flowgap.core.answers.result import Bound, Result
    from flowgap.core.answers.schedule import Schedule
    from flowgap.core.problem.instance import Instance
    from flowgap.models.answer import ModelResult
    from flowgap.studies.results import Study

_HOMES = {"Result": "plan_files", "Instance": "instance_files", "Study": "study_files", "Bound": "certificate_files"}
_HOMES |= dict.fromkeys(["ModelResult", "Schedule"], "model_files")


def save(thing: "Result | Bound | ModelResult | Schedule | Instance | Study", path: str | os.PathLike[str]) -> None:
    """Write a result, a bound, an instance or a study to a file, in the format that the file's suffix names.

    A file of the same name is replaced in one step, so a failure leaves the old file whole.

    Args:
        thing: What to write.

            - A `Result`: its plan as .json, .xlsx, .ods or .csv, or its Gantt chart as .html, .png or .svg.
            - A `Bound`: its certificate as .json, which `check` confirms. Some methods have no certificate.
            - A `ModelResult`, or the `Schedule` of a Pyomo model: as a `Result`. The file has the schedule's checked
              value and a quick bound for the instance, and not the model's own value and bound.
            - An `Instance`: as .json, .xlsx, .ods, .csv, .tsv or .txt, each without loss.
            - A `Study`: its report as .html, the report's tables as .tex, its mean deviations as .md or .csv, or its
              runs as .json.
        path: The file to write. Its folder must exist.

    Raises:
        InputError: The suffix does not suit `thing`, the format cannot hold it, or the file cannot be written.
            A result that has no schedule can be saved only as .json.

    Example:
        >>> import flowgap
        >>> flowgap.save(flowgap.read("ta001"), "ta001.csv")
        >>> flowgap.read("ta001.csv").times.shape
        (20, 5)
    """
    path = Path(path)
    write = _writer(type(thing).__name__, path)
    require_writable(type(thing).__name__, path)
    try:
        write_atomically(path, write(thing, path))
    except OSError as error:
        raise _unwritable(path, error.strerror) from None


def require_writable(kind: str, path: Path, room: int = 1) -> None:
    """Raise now the error that `save` would raise after a long solve. `room` is the file's rough size in bytes."""
    _writer(kind, path)
    try:
        if path.is_dir():
            raise _unwritable(path, "it is a folder")
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise _unwritable(path, "it is read-only" if path.is_file() else "it is not a regular file")
        with tempfile.TemporaryFile(dir=path.resolve().parent, buffering=0) as trial:
            while trial.tell() < room:
                trial.write(bytes(room - trial.tell()))
    except RuntimeError:
        raise _unwritable(path, "its links run in a circle") from None
    except FileNotFoundError:
        raise _unwritable(path, "its folder does not exist") from None
    except OSError as error:
        raise _unwritable(path, error.strerror) from None


def _writer(kind: str, path: Path) -> Any:
    if kind not in _HOMES:
        raise InputError(f"save takes a Result, a Bound, a ModelResult, an Instance or a Study, not a {kind}.")
    writers = import_module(f"flowgap.output.{_HOMES[kind]}").WRITERS
    if path.suffix.lower() not in writers:
        raise _unwritable(path, f"the name must end in one of {', '.join(writers)}")
    return writers[path.suffix.lower()]


def _unwritable(path: Path, cause: str | None) -> InputError:
    return InputError(f"Cannot write {path}: {cause}.")
