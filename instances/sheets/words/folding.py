"""Titles in the one spelling in which they are compared with the tables of words."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(1 << 14)
def words(title: str) -> str:
    """Return a title's words in lower case, with single spaces, no accents, and nothing that stood in brackets."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|\(.*?\)|\[.*?\]", " ", title[:100])
    bare = "".join(c for c in unicodedata.normalize("NFKD", spaced.casefold()) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", bare))


def letter_by_letter(title: str) -> str:
    """Return a title in lower case, without accents or underscores, and with each character still at its index."""
    return "".join(unicodedata.normalize("NFD", letter.lower())[0] for letter in title).replace("_", " ")


def word_set(text: str) -> frozenset[str]:
    """The words of a table, which may be written with their accents."""
    return frozenset(map(words, text.split()))
