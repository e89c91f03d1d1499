"""JSON that another program wrote: named values, a bare table of times, or a list of instances."""

from pathlib import Path
from typing import Any

from flowgap.instances.research.block import Found
from flowgap.instances.research.named import read_named, unreadable
from flowgap.instances.sheets.context import Context

_LANGUAGE = "JSON in another format than flowgap's"


def read_foreign(path: Path, content: Any, context: Context) -> list[Found]:
    if isinstance(content, dict):
        return [_read(path, path.stem, content, context)]
    if all(isinstance(each, list) for each in content):
        return [_read(path, path.stem, {"times": content}, context)]
    if not all(isinstance(each, dict) for each in content):
        raise unreadable(path, _LANGUAGE, "its list holds neither rows of times nor instances")
    if not any(map(_is_nested, content[0].values())):
        return [_read(path, path.stem, {"jobs": content}, context)]
    names = [path.stem] if len(content) == 1 else [f"{path.stem}-{i + 1}" for i in range(len(content))]
    return [_read(path, name, each, context) for name, each in zip(names, content, strict=True)]


def _is_nested(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], list | dict)


def _read(path: Path, name: str, values: dict[str, Any], context: Context) -> Found:
    """Read one instance from named values. In a list of jobs, each entry is a list of times or an object."""
    if not _is_nested(jobs := values.get("jobs")):
        return read_named(path, _LANGUAGE, name, values, context)
    records = [job if isinstance(job, dict) else {"times": job} for job in values["jobs"]]
    by_key = {key: [record.get(key) for record in records] for key in {key: 0 for each in records for key in each}}
    if twice := by_key.keys() & values.keys() - {"name", "id"}:
        raise unreadable(path, _LANGUAGE, f"{min(twice)!r:.40} is given for the shop and for its jobs")
    return read_named(path, _LANGUAGE, name, values | by_key | {"jobs": len(jobs or ())}, context, "rows")
