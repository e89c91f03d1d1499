"""What flowgap's JSON formats share: strict parsing, a version, and errors that name the place."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from flowgap.core.errors import InputError
from flowgap.instances.text import require_unicode


class Record(BaseModel):
    """A JSON object. An unknown key is an error, because a misspelt one would silently change the problem."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


_Record = TypeVar("_Record", bound=Record)
_Item = TypeVar("_Item")

List = Annotated[list[_Item], Field(fail_fast=True)]
"""Only the first fault is reported, and millions of them would fill the memory."""

_NEXT_TOKEN = re.compile(r"[^\s,:]")
_CAUSES = {
    "missing": "this key is required",
    "extra_forbidden": "this key is not part of the format",
    "model_type": "this should be an object in braces",
}


def parse(path: Path, text: str) -> Any:
    require_unicode(path, text)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: this is not valid JSON ({_cause(error)})."
        ) from None
    except RecursionError:
        raise InputError(f"{path}: the JSON is nested too deeply.") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _cause(error: json.JSONDecodeError) -> str:
    """Python's own words do not name the slips that people make most."""
    before, rest = error.doc[max(error.pos - 100, 0) : error.pos].rstrip(), error.doc[error.pos : error.pos + 3]
    if rest.startswith("```"):
        return "delete the lines of ``` around it"
    if rest.startswith(("//", "/*", "#")):
        return "it allows no comments"
    return (
        "it allows no comma before a closing bracket" if before.endswith(",") and rest[:1] in ("]", "}") else error.msg
    )


def validate(record: type[_Record], content: Any, place: str, newest_version: int, text: str = "") -> _Record:
    """`content` as a `record`, if it is of a format version that this release knows. `text` is its source, if any."""
    version = content.get("format_version") if isinstance(content, dict) else None
    if isinstance(version, int) and not 1 <= version <= newest_version:
        advice = "Upgrade flowgap." if version > newest_version else "Versions start at 1."
        raise InputError(
            f"{place}: format_version is {version}, but this release reads up to {newest_version}. {advice}"
        )
    try:
        return record.model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        cause = _CAUSES.get(first["type"], f"{first['msg'].lower()}, not {first['input']!r:.40}")
        raise fault_at(place, text, first["loc"], cause) from None


def fault_at(place: str, text: str, steps: Sequence[int | str], cause: str) -> InputError:
    """The error for the value that these keys and indices lead to."""
    route = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).lstrip(".")
    line = f", line {text.count(chr(10), 0, _offset(text, steps)) + 1}" if text else ""
    return InputError(f"{place}{line}, at {route or 'the top'}: {cause}.")


def _offset(text: str, steps: Sequence[int | str]) -> int:
    """Where the value starts in valid JSON, or where its container does if it is missing."""

    def skip(at: int) -> int:
        found = _NEXT_TOKEN.search(text, at)
        return found.start() if found else at

    decode, container = json.JSONDecoder().raw_decode, skip(0)
    for step in steps:
        at, key = skip(container + 1), 0
        while text[container] in "[{" and text[at] not in "]}":
            if text[container] == "{":
                key, at = decode(text, at)
                at = skip(at)
            if key == step:
                container = at
                break
            at, key = skip(decode(text, at)[1]), key + 1 if isinstance(key, int) else key
        else:
            break
    return container


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content = dict(pairs)
    if len(content) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ValueError(f"the key {key!r} stands twice in one object.")
    return content
