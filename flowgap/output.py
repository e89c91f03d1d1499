"""A result as a file, in the format that the file's suffix names."""

import io
import json
import os
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from flowgap.core.errors import InputError
from flowgap.core.files import write_atomically
from flowgap.core.instance import Instance
from flowgap.core.result import Result


def save(result: Result | Instance, path: str | os.PathLike[str]) -> None:
    """Write a plan (.json), its Gantt chart (.png, .svg) or an instance (.json). A failure spares any old file."""
    path = Path(path)
    content = _instance(result, path) if isinstance(result, Instance) else _renderer(path)(result)
    try:
        write_atomically(path, content)
    except OSError as error:
        raise _unwritable(path, error.strerror) from None


def require_writable(path: Path) -> None:
    """Find out before a long solve what `save` would refuse after it."""
    _renderer(path)
    try:
        if path.is_dir():
            raise _unwritable(path, "it is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise _unwritable(path, "it is read-only")
        tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except FileNotFoundError:
        raise _unwritable(path, "its folder does not exist") from None
    except OSError as error:
        raise _unwritable(path, error.strerror) from None


def _unwritable(path: Path, cause: str | None) -> InputError:
    return InputError(f"Cannot write {path}: {cause}.")


def _renderer(path: Path) -> Callable[[Result], bytes]:
    renderers: dict[str, Callable[[Result], bytes]] = {
        ".json": _plan,
        ".png": partial(_chart, "png"),
        ".svg": partial(_chart, "svg"),
    }
    if path.suffix.lower() not in renderers:
        raise _unwritable(path, f"the name must end in one of {', '.join(renderers)}")
    return renderers[path.suffix.lower()]


def _instance(instance: Instance, path: Path) -> bytes:
    from flowgap.instances.json_instance import to_json

    if path.suffix.lower() != ".json":
        raise _unwritable(path, "an instance's name must end in .json")
    return to_json(instance).encode(errors="backslashreplace")


def _plan(result: Result) -> bytes:
    """JSON with an operation a line, which a person can edit and a diff can follow."""
    fields = {key: json.dumps(value, ensure_ascii=False) for key, value in result.to_dict().items()}
    fields["operations"] = (
        "[\n  "
        + ",\n  ".join(json.dumps(row, ensure_ascii=False) for row in result.schedule._to_dict()["operations"])
        + "\n ]"
    )
    text = "{\n" + ",\n".join(f' "{key}": {value}' for key, value in fields.items()) + "\n}\n"
    return text.encode(errors="backslashreplace")


def _chart(kind: str, result: Result) -> bytes:
    from matplotlib.figure import Figure

    from flowgap.gantt import figure_size, plot_gantt

    figure, content = Figure(figsize=figure_size(result.schedule), layout="constrained"), io.BytesIO()
    plot_gantt(result, figure.subplots())
    figure.savefig(content, format=kind, dpi=130)
    return content.getvalue()
