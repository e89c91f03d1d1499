"""The one place where a file's bytes become text."""

import json
import re
from pathlib import Path

from flowgap.core.errors import InputError


def read_text(path: Path) -> str:
    """UTF-8, or UTF-16 or UTF-32 where the bytes show it, with any kind of line end as a newline.

    Bytes that are not UTF-8 are kept as surrogates: harmless in a comment, and refused by `require_unicode`
    wherever the text would be used.
    """
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    try:
        text = content.decode(json.detect_encoding(content), errors="surrogateescape")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file.")
    text = re.sub(r"\r+\n?", "\n", text) if "\r\n" in text else text.replace("\r", "\n")
    if not (text := text.lstrip("\ufeff").rstrip("\x1a")).strip():
        raise InputError(f"{path}, line 1: the file is empty.")
    return text


def require_unicode(path: Path, text: str) -> None:
    """Refuse text in a legacy code page, since which page it is would be a guess."""
    if found := re.search("[\udc80-\udcff]", text):
        line, byte = text.count("\n", 0, found.start()) + 1, ord(found[0]) - 0xDC00
        raise InputError(f"{path}, line {line}: byte 0x{byte:02X} is not UTF-8. Save the file as UTF-8.")
