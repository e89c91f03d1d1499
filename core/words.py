"""Users' text and counts, as they appear in messages and labels."""

import unicodedata
from collections.abc import Iterable

_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def printable(text: str, longest: int | None = None) -> str:
    """`text` with control characters spelt out, so that a name cannot steer a terminal, and cut to length."""
    shown = "".join(ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs") else c for c in text)
    return shown if longest is None or len(shown) <= longest else shown[: longest - 1] + "…"


def counted(count: int, noun: str) -> str:
    """Such as "1 job" and "2 jobs"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str], most: int) -> str:
    """Such as "a, b, c and 4 more"."""
    every = list(names)
    return ", ".join(every[:most]) + f" and {len(every) - most:,} more" * (len(every) > most)


def inert(text: str) -> str:
    """`text` as a cell of a CSV file. An apostrophe keeps a spreadsheet from running it as a formula."""
    return f"'{text}" if text.lstrip("'").startswith(_FORMULA) else text


def revived(cell: str) -> str:
    """Undo `inert`: return the original text of a CSV cell."""
    return cell.removeprefix("'") if cell.lstrip("'").startswith(_FORMULA) else cell
