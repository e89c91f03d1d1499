"""A certificate's file: how one is told from a plan, and how it is written."""

import json
import math
import os
import re
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from flowgap.core.answers.bound import Bound
from flowgap.core.data.quantities import to_number
from flowgap.instances.text import as_utf8, is_json, read_bytes

FORMAT, FORMAT_VERSION = "flowgap certificate", 1

_OWN_KEYS, _KEYS_OF_PLANS = ("format", "parts", "bound"), ("sequence", "operations")


def is_certificate(given: object) -> bool:
    """Whether it is meant to be one. A plan has a bound too, so without the format's name a plan's own keys decide."""
    if isinstance(given, Mapping):
        if given.get("format") == FORMAT:  # else a key "sequence" would get any claim past `check` with status 0
            return True
        return any(key in given for key in _OWN_KEYS) and not any(key in given for key in _KEYS_OF_PLANS)
    if isinstance(given, str | os.PathLike) and os.path.isfile(given):  # noqa: PTH113 (it never raises an error)
        content = as_utf8(read_bytes(Path(given)))
        keys = re.findall(rb'"(%b)"\s*:' % "|".join(_OWN_KEYS + _KEYS_OF_PLANS).encode(), content)
        is_object = is_json(content[:1000].decode(errors="replace").lstrip("\ufeff"))
        is_named = re.search(rb'"format"\s*:\s*"%b"' % FORMAT.encode(), content) is not None
        return is_object and (is_named or is_certificate(dict.fromkeys(key.decode() for key in keys)))
    return isinstance(given, Bound)


def as_text(certificate: Mapping[str, Any]) -> str:
    """JSON with a line for each key and for each part, so that the claim can be read at the top."""
    lines = [f" {json.dumps(key)}: {json.dumps(value)}," for key, value in certificate.items() if key != "parts"]
    parts = ",\n".join(f"  {json.dumps(part, default=str, separators=(',', ':'))}" for part in certificate["parts"])
    return "\n".join(["{", *lines, ' "parts": [', parts, " ]", "}\n"])


def as_claim(bound: Fraction) -> int | float:
    """A number for JSON, whose decimals are not above the bound."""
    number = to_number(bound)
    while Fraction(str(number)) > bound:
        number = math.nextafter(number, -math.inf)
    return number
