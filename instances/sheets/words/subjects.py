"""Whether a title speaks for processing times, against them, or both ways."""

import re
from enum import Enum
from functools import lru_cache

from flowgap.instances.sheets.words import nouns, titles, unit_words
from flowgap.instances.sheets.words.measures import Basis, has_other_unit, measure

_QUALIFIERS = ("min", "max", "avg", "net", "gross", "target", "actual", "total", "in", "c", "f", "g", "l", "m", "t")
_OTHER_IDS = re.compile(r"Unnamed: 0[.0-9]*|level_[0-9]|[SP]/N|pH")
_CURRENCY = re.compile(f"(?i)(?<![a-z])(?:{unit_words.MONEY})(?![a-z])")


class Subject(Enum):
    WORK = "work"
    ATTRIBUTE = "an id or an attribute"
    EITHER = "either"
    UNKNOWN = "unknown"


@lru_cache(1 << 14)
def subject(title: str) -> Subject:
    """Decide what a title is about, by its last noun: "Sheet width" is an attribute, and "Width trimming" is work."""
    found = measure(title)
    parts = [part for word in re.findall(r"[^\W\d]+", titles.words(found.label)) for part in _parted(word)]
    while len(parts) > 1 and parts[-1] in _QUALIFIERS:
        parts.pop()
    last = parts[-1] if parts else ""
    if found.basis is Basis.OTHER or (found.needs_quantity and (has_other_unit(found.label) or _is_money(title))):
        return Subject.ATTRIBUTE
    if found.needs_quantity:
        return Subject.WORK if found.unit else _per_piece_with_no_unit(title, last)
    if "to" in parts[1:2] and _is_work(parts[0]):  # "Cut to length"
        return Subject.WORK
    if has_other_unit(title) and not re.fullmatch("(?!KG|[CM]M)[A-Z]{2}", title):  # "Pack units" may be a name
        may_be_name = any(_is_work(part) or titles.role(part) in ("stage", "machine") for part in parts)
        return Subject.EITHER if may_be_name and title[-1].isalpha() else Subject.ATTRIBUTE
    if _OTHER_IDS.fullmatch(title):
        return Subject.ATTRIBUTE
    if last in nouns.IDS and not found.unit and not titles.names_stage(title, 99):
        return Subject.EITHER if _is_numbered_thing(title) else Subject.ATTRIBUTE
    if any(part in nouns.NO_WORK for part in parts) and not _is_work(last):
        return Subject.EITHER
    if found.unit or any(map(_is_time, parts)):
        may_be_least = title.lower().endswith("min") and _is_attribute(last)
        return Subject.EITHER if may_be_least else Subject.WORK
    return _by_nouns(title, parts)


def _by_nouns(title: str, parts: list[str]) -> Subject:
    """Decide the subject of a title that has no unit and no word for a time. `parts` are its words."""
    last = parts[-1] if parts else ""
    follows_work = any(map(_is_work, parts[:-1]))
    if _is_attribute(last):
        is_place = last in nouns.PLACES and _is_numbered_thing(title)
        return Subject.EITHER if follows_work or is_place else Subject.ATTRIBUTE
    if last in nouns.EITHER or (last in nouns.EITHER_ALONE and len(parts) == 1):
        return Subject.WORK if follows_work and last in nouns.PLACES else Subject.EITHER
    if _is_work(last) or titles.names_stage(title, 99):
        return Subject.WORK
    if any(_is_attribute(part) or part in nouns.IDS for part in parts):
        return Subject.EITHER
    return Subject.WORK if any(map(_is_work, parts)) else Subject.UNKNOWN


def is_time(title: str) -> bool:
    """Whether it says that its numbers are times of work, or rates."""
    found, parts = measure(title), titles.words(title).split()
    says_so = found.unit or found.needs_quantity or any(map(_is_time, parts))
    return bool(says_so) and subject(title) is Subject.WORK


def _per_piece_with_no_unit(title: str, last: str) -> Subject:
    """Such as "Saw per piece", but also "Weight per piece" and "Holes per piece". `last` is the noun before "per"."""
    if _is_attribute(last):
        return Subject.ATTRIBUTE
    says_time = any(map(_is_time, titles.words(title).split()))
    return Subject.WORK if says_time or not last or _is_work(last) or last in ("run", "cycle") else Subject.EITHER


def _parted(word: str) -> list[str]:
    """Split a joined word, such as "unitprice" into "unit" and "price"."""
    halves = ([word[:at], word[at:]] for at in range(3, len(word) - 1) if word[:at] in nouns.JOINED)
    return next((each for each in halves if each[1] in nouns.IDS or each[1] in nouns.ATTRIBUTES), [word])


def _is_money(title: str) -> bool:
    return bool(nouns.MONEY.intersection(titles.words(title).split()) or _CURRENCY.search(title))


def _is_numbered_thing(title: str) -> bool:
    """Whether a title ends with a number, as in "Line no 2"."""
    return bool(re.search(r"[\W_][0-9]+$", title))


def _is_attribute(word: str) -> bool:
    return word in nouns.ATTRIBUTES or word.removesuffix("s") in nouns.ATTRIBUTES or word.endswith((*nouns.ENDINGS,))


def _is_time(word: str) -> bool:
    return word in nouns.TIMES or word.endswith(("zeit", "dauer", "时间", "工时"))


def _is_work(word: str) -> bool:
    stem = re.sub("(?:ing|er)$", "", word)
    return not nouns.WORK.isdisjoint((word, stem, stem + "e", stem[:-1] if stem[-2:] == stem[-1:] * 2 else stem))
