"""A first look at the bytes of a file, which refuses only what is sure to be too large."""

import io
import re
import zlib
from pathlib import Path
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

import numpy as np

from flowgap.core.errors import InputError
from flowgap.core.runtime import limits
from flowgap.instances.research import named, recognition, statements
from flowgap.instances.sheets.books import ods, xlsx
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.outline import CHUNK
from flowgap.instances.sheets.unpack import MOST_CELLS, MOST_UNPACKED_BYTES, is_workbook
from flowgap.instances.sizes.tables import past_limit, require_small_tables
from flowgap.instances.sizes.text_outlines import text_outlines
from flowgap.instances.text import as_utf8, is_json

_SMALL_TEXT = 50_000
"""A text of at most so many bytes is not inspected, since it is parsed in no time."""
_DAMAGE = (BadZipFile, zlib.error, ParseError, EOFError, LookupError, RuntimeError, OSError, ValueError)

_STRING = rb'"(?:[^"\\]++|\\.)*+"'
_FLAT = rb'[^\[\]{}"]++|' + _STRING
_NESTED = rb"[\[{](?:%b|[\[{](?:%b|[\[{](?:%b)*+[\]}])*+[\]}])*+[\]}]" % (_FLAT, _FLAT, _FLAT)
_TOO_LONG_A_LIST = re.compile(rb'(?>\s*+(?:%b|%b|[^\[\]{}",]++)\s*+,){%d}+' % (_NESTED, _STRING, limits.JOBS))
_LISTS_OF_JOBS = (
    rb'"(?:jobs|sequence|processing_times)"\s*:\s*\[',
    rb'"times"\s*:\s*\[(?=\s*\[)',
    rb"\A\s*\[",
)


def require_within_limits(path: Path, content: bytes, context: Context, *, is_plan: bool = False) -> None:
    if is_workbook(content):
        _require_small_workbook(path, content, context, is_plan)
    elif len(content) > _SMALL_TEXT:
        _require_small_text(path, as_utf8(content, context.encoding), context, is_plan)


def _require_small_workbook(path: Path, content: bytes, context: Context, is_plan: bool) -> None:
    try:
        archive = ZipFile(io.BytesIO(content))
        unpacked, names = sum(member.file_size for member in archive.infolist()), archive.namelist()
        if unpacked > MOST_UNPACKED_BYTES:
            most = MOST_UNPACKED_BYTES // 10**6
            raise InputError(f"{path}: it unpacks to {unpacked // 10**6:,} MB, and the limit is {most} MB.")
        outlines = xlsx.outlines(archive) if xlsx.BOOK in names else ods.outlines(archive)
        require_small_tables(str(path), outlines, context, is_plan=is_plan)
    except InputError:
        raise
    except _DAMAGE:
        return  # it is of another type, or else the reader will say what is wrong with it


def _require_small_text(path: Path, content: bytes, context: Context, is_plan: bool) -> None:
    beginning = re.sub(r"\r+\n?", "\n", content[: 4 * _SMALL_TEXT].decode(errors="replace")).lstrip("\ufeff")
    if is_json(beginning):
        _require_small_json(path, content)
    elif content.count(b"\n" if b"\n" in content[:CHUNK] else b"\r") > MOST_CELLS:
        raise past_limit(str(path), MOST_CELLS, "lines")
    elif not is_plan and statements.language_of(beginning):
        named.require_size(path, statements.named_values(path, beginning))
        _require_few_numbers(path, content)
    elif not is_plan and not context.columns and recognition.recognises(beginning, context):
        recognition.require_size(path, beginning, context)
        _require_few_numbers(path, content)
    else:
        require_small_tables(str(path), text_outlines(str(path), content), context, is_plan=is_plan)


def _require_few_numbers(path: Path, content: bytes) -> None:
    """Refuse a text with too many numbers. Each takes at least two bytes, so a shorter text needs no count."""
    if len(content) > 2 * limits.NUMBERS:
        text, count = np.frombuffer(content, dtype=np.uint8), 0
        for at in range(0, len(text), CHUNK):
            is_digit_or_point = text[at : at + CHUNK + 1] - ord(".") < 12
            count += int(np.count_nonzero(is_digit_or_point[:-1] > is_digit_or_point[1:]))
        if count > limits.NUMBERS + 10 * limits.JOBS:
            raise past_limit(str(path), limits.NUMBERS, "numbers")


def _require_small_json(path: Path, content: bytes) -> None:
    """Refuse JSON with too many numbers, jobs, stages or machines, by counting commas and keys.

    Each stage has a list "machines", and each machine a list "times". Setups by family have "times" too.
    """

    def lists(key: bytes) -> int:
        return sum(1 for _ in re.finditer(rb'"%b"\s*:\s*[\[{]' % key, content))

    if content.count(b",") > limits.NUMBERS + 10 * limits.JOBS:
        raise past_limit(str(path), limits.NUMBERS, "numbers")
    for opening in _LISTS_OF_JOBS:
        if (found := re.search(opening, content)) and _TOO_LONG_A_LIST.match(content, found.end()):
            raise past_limit(str(path), limits.JOBS, "jobs")
    if b'"stages"' in content and (stages := lists(b"machines")):
        machines = lists(b"times")
        machines -= lists(b"family_setups") if machines > limits.MACHINES else 0
        limits.require_size(str(path), 0, [machines, *[0] * min(stages - 1, limits.FILE_BYTES // 100)])
