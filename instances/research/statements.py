"""Data files that give values names: those of OPL, MiniZinc and AMPL, and plain lines of `name = value`."""

import json
import re
from pathlib import Path
from typing import Any

from flowgap.core.errors import InputError
from flowgap.instances.research.block import Found
from flowgap.instances.research.lines import NUMBER
from flowgap.instances.research.named import read_named, unreadable
from flowgap.instances.sheets.context import Context

_COMMENT = re.compile(r"/\*(?s:.*?)(?:\*/|\Z)|(?://|%|#(?![\[<])(?<![\]>]#)).*")
_NAME = re.compile(r"(?m)(?:^|(?<=[;,]))[ \t]*+([^\W\d][\w ]{0,60}?)[ \t]*+:?=")
_OPENING = re.compile(r"\s*(?:data\s*;\s*)?(?:(?:param|set)\b[^;]*?:=|[^\W\d][\w ]{0,60}:?=)")
_ARRAY_2D = re.compile(r"array2d\s*\([^,]*,\s*([^,]*?)\s*,\s*\[(.*)\]\s*\)", re.DOTALL)
_AMPL = "AMPL or GMPL data"
_BEGINNING = 20_000


def language_of(text: str) -> str | None:
    """What to call the file in a message, if it is a list of statements."""
    beginning = _COMMENT.sub("", text[:_BEGINNING])
    if not _OPENING.match(beginning) or re.match(r'(?i)\s*"?sep=', beginning):
        return None
    if re.search(r"(?m)^\s*(?:param|set)\b[^;]*?:=", beginning):
        return _AMPL
    if "[|" in beginning or "array2d" in beginning or re.match(r"\s*%", text):
        return "MiniZinc data"
    *ended, _ = beginning.split(";")
    if ended and all("=" in statement for statement in ended[:3]):
        return "OPL or MiniZinc data"
    is_assigned = [bool(_NAME.match(line)) or not re.search(r"[^\W\d]", line) for line in beginning.split("\n")[:-1]]
    has_several = len(_NAME.findall(beginning)) > 1 or "[" in beginning
    return "a list of 'name = value' lines" if has_several and all(is_assigned) else None


def read_statements(path: Path, language: str, text: str, context: Context) -> Found:
    if language == _AMPL:
        raise unreadable(path, language, "flowgap does not read that language")
    return read_named(path, language, path.stem, named_values(path, text), context)


def named_values(path: Path, text: str) -> dict[str, Any]:
    """Parse the statements into a dict. A value is a number, a list, a list of lists, or else its text.

    Rows that follow a single number get the name "times".
    """
    _, *pieces = _NAME.split(_COMMENT.sub("", text))
    values: dict[str, Any] = {}
    for name, source in zip(pieces[::2], pieces[1::2], strict=True):
        first, _, below = source.strip().partition("\n")
        is_above_rows = NUMBER.fullmatch(first.strip(" \t;")) and len(below.split()) > 1
        for key, each in [(name, first), ("times", below)] if is_above_rows else [(name, source)]:
            if key in values:
                raise InputError(f"{path}: {key!r} is given twice. Keep one of its values.")
            values[key] = _value(each.strip().strip(";,").strip(), values)
    return values


def _value(source: str, earlier: dict[str, Any]) -> Any:
    if array := _ARRAY_2D.fullmatch(source):
        entries, (low, _, high) = _value(f"[{array[2]}]", {}), array[1].partition("..")
        width = int(high) if high.strip().isdigit() else earlier.get(high.strip())
        if not (isinstance(entries, list) and isinstance(width, int) and width > 0 and low.strip() == "1"):
            return source
        return [entries[start : start + width] for start in range(0, len(entries), width)]
    if source.startswith("[|"):
        nested = "[[" + source[2:].removesuffix("]").rstrip().removesuffix("|").replace("|", "][") + "]]"
    elif source.startswith("["):
        nested = source.replace("<", "[").replace(">", "]")
    elif "\n" in source:
        nested = "[[" + re.sub(r"\n\s*", "][", source) + "]]"
    else:
        nested = source if NUMBER.fullmatch(source) else f"[{source}]"
    with_commas = re.sub(r"(?<=[^\[\s,])[\s,]+(?=[^\]\s,])|(?<=\])(?=\[)", ",", nested)
    try:
        return json.loads(re.sub(r",\s*\]", "]", with_commas))
    except (ValueError, RecursionError):
        return source
