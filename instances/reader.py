"""From a name or a path to an instance."""

import os
from pathlib import Path

from flowgap.core.errors import InputError, unknown
from flowgap.core.instance import Instance
from flowgap.instances import taillard
from flowgap.instances.benchmark_text import read_benchmark
from flowgap.instances.text import read_text

Source = Instance | str | os.PathLike[str]


def read(source: str | os.PathLike[str], *, instance: str | int | None = None, jobs_as: str | None = None) -> Instance:
    """Read a file, whose format is recognised from its content, or a built-in name from ta001 to ta120.

    `instance` picks one by name, or by number from 1, out of a file that holds several.
    `jobs_as`, "rows" or "columns", settles which way a table of times runs.
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Expected an Instance, a path or a name, not a {type(source).__name__}. "
            "Instance.from_times makes an instance from a table."
        )
    if jobs_as not in (None, "rows", "columns"):
        raise unknown("orientation", jobs_as, ["rows", "columns"])
    return _pick(_read_all(Path(source), jobs_as), instance, source)


def as_instance(source: Source) -> Instance:
    return source if isinstance(source, Instance) else read(source)


def _read_all(path: Path, jobs_as: str | None) -> list[Instance]:
    if taillard.is_name(str(path)) and not path.is_file():
        return [taillard.named(str(path))]
    text = read_text(path)
    if text.lstrip().startswith(("{", "[", "//", "```")):
        from flowgap.instances.json_instance import read_json  # pydantic is slow to import

        return [read_json(path, text)]
    return read_benchmark(path, text, jobs_as)


def _pick(instances: list[Instance], wanted: str | int | None, source: object) -> Instance:
    if wanted is None and len(instances) == 1:
        return instances[0]
    for labels in ([each.name.lower() for each in instances], [str(i + 1) for i in range(len(instances))]):
        if str(wanted).lower() in labels:
            return instances[labels.index(str(wanted).lower())]
    fault = f"holds {len(instances)} instances" if wanted is None else f"has no instance {wanted!r}"
    names = ", ".join(each.name for each in instances)
    raise InputError(f"{source} {fault}. Pick one with --instance, by number from 1 or by name: {names}.")
