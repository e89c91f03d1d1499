"""The one place where a file's bytes are read, and become text."""

import codecs
import io
import json
import re
from pathlib import Path

from flowgap.core.errors import InputError
from flowgap.core.runtime import limits

_CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp850",
    "mac_roman",
    "cp932",
    "gb18030",
    "cp949",
    "big5",
]
_NOT_UNICODE = re.compile("[\udc80-\udcff]")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = b"" if (huge := path.stat().st_size > limits.FILE_BYTES) else file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}.") from None
    if huge or len(content) > limits.FILE_BYTES:
        raise InputError(f"{path}: the file is larger than the limit of {limits.FILE_BYTES // 10**6} MB.")
    return content


def decode(path: Path, content: bytes, encoding: str | None = None) -> str:
    """UTF-8, or UTF-16 or UTF-32 where the bytes show it, with any kind of line end as a newline.

    Bytes that are not UTF-8 are kept as surrogates: harmless in a comment, and dealt with by `require_unicode` or
    `code_page` wherever the text would be used.
    """
    try:
        text = content.decode(encoding or json.detect_encoding(content), "strict" if encoding else "surrogateescape")
    except LookupError:
        raise InputError(f"Unknown encoding {encoding!r}. Usual ones are utf-8, {', '.join(_CODE_PAGES)}.") from None
    except UnicodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file{f' in {encoding}' if encoding else ''}.")
    text = re.sub(r"\r+\n?", "\n", text) if "\r\n" in text else text.replace("\r", "\n")
    if not (text := text.lstrip("\ufeff").rstrip("\x1a")).strip():
        raise InputError(f"{path}, line 1: the file is empty.")
    return text


def as_utf8(content: bytes, encoding: str | None = None) -> bytes:
    """For counting and searching. Only UTF-16 and UTF-32 are converted, piece by piece to spare the memory."""
    found = json.detect_encoding(content)
    if found.startswith("utf-8") or (encoding and not encoding.lower().startswith("u")):
        return content
    converted, chunks = io.BytesIO(), (content[at : at + 2**20] for at in range(0, len(content), 2**20))
    converted.writelines(text.encode(errors="replace") for text in codecs.iterdecode(chunks, found, "replace"))
    return converted.getvalue()


def is_json(text: str) -> bool:
    """Or meant to be: it may have a comment above it, or the fence of a Markdown block."""
    start = re.sub(r"\A\s*(?:```\w*\s*)?", "", text[:1000])
    return (
        start.startswith("{")
        or (start.startswith("//") and bool(re.search(r"(?m)^\s*[\[{]\s*[{\"]", start)))
        or (start[:1] == "[" and not start[1:2].isalpha())
    )


def require_unicode(path: Path, text: str) -> None:
    """Refuse text in a legacy code page, since which page it is would be a guess."""
    if found := _NOT_UNICODE.search(text):
        line, byte = text.count("\n", 0, found.start()) + 1, ord(found[0]) - 0xDC00
        raise InputError(
            f"{path}, line {line}: byte 0x{byte:02X} is not UTF-8. Save the file as UTF-8, or give --encoding."
        )


def code_page(content: bytes, text: str) -> str | None:
    """The likeliest code page of a text that is not Unicode. A few names are too little for statistics, so the most
    common page is taken whenever it makes words of them."""
    if not _NOT_UNICODE.search(text):
        return None
    western = content.decode("cp1252", errors="replace")
    if not re.search(r"[^\0-\x7fÀ-ÿ\xa0°µ–—‘’“”€£§²³]|[À-ÿ]{3}|[a-z][À-Þ][a-z]|[a-z][–—‘“”][a-z]", western):  # noqa: RUF001
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^\0-\x3f]*[\x80-\xff][^\0-\x3f]*", content[:1_000_000]))
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"
