"""From what a user types to public instances: one name, a set, a range, a group or a pattern."""

import re
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import cache

from flowgap.core.errors import InputError
from flowgap.instances.sets import catalogue
from flowgap.instances.sets.catalogue import Entry
from flowgap.instances.sets.origins import SETS

_LONGEST = 80
_LISTING = "`flowgap instances` lists the sets."


def named(text: str) -> list[Entry]:
    """The instances that the text names. The list is empty if the text is no name at all, and so may be a path."""
    if len(text) > _LONGEST:
        return []
    entries, wanted = catalogue.entries(), re.sub("[_/ ]", "-", text.lower())
    if sets := [each.name for each in SETS if wanted in (each.name, *each.aliases)]:
        return [entry for entry in entries if entry.set.name in sets]
    places = {_key(entry.name): place for place, entry in enumerate(entries)}
    if _key(text) in places:
        return [entries[places[_key(text)]]]
    return _range(text, places) or _matching(text)


def hint(text: str) -> str:
    """Advice for a text that is neither a file nor a name, if it comes close to a name."""
    if len(text) > _LONGEST or re.search(r"[/\\]", text):
        return ""
    entries = catalogue.entries()
    names = {each.lower(): each for each in (*(each.name for each in SETS), *(entry.name for entry in entries))}
    stem = re.sub(r"(_gap)?\.(txt|json)$", "", text.lower())
    close = get_close_matches(stem, names, n=1, cutoff=0.8)
    advice = [f"Did you mean {names[each]!r}?" for each in close]
    alike = [entry for entry in entries if _shape(entry.name) == _shape(stem)]
    if alike and stem not in names:
        advice.append(f"Names of this form run from {alike[0].name} to {alike[-1].name}.")
    return " ".join([*advice, _LISTING]) if advice else ""


@cache  # each look-up goes through all the thousands of names
def _key(name: str) -> str:
    """Case and leading zeros do not matter. The literature also writes VRF for VFR, _Gap, and decimal commas."""
    name = re.sub("^vrf", "vfr", name.lower().removesuffix("_gap").replace(",", "."))
    return re.sub(r"(?<![0-9.])0+(?=[0-9])", "", name)


def _shape(name: str) -> str:
    return re.sub("[0-9.]+", "#", _key(name))


def _range(text: str, places: dict[str, int]) -> list[Entry]:
    """FIRST-LAST, in which LAST may be only the closing number. Some names have a hyphen of their own."""
    entries = catalogue.entries()
    for hyphen in re.finditer("-", text):
        first, last = text[: hyphen.start()], text[hyphen.end() :]
        if last.isdecimal():
            last = re.sub("[0-9]+$", last, _key(first))
        if _key(first) not in places or not re.search("[0-9]$", _key(last)):
            continue
        if _key(last) not in places:
            raise InputError(f"There is no instance {last!r} to end the range {text!r}. {hint(last) or _LISTING}")
        start, end = places[_key(first)], places[_key(last)]
        if entries[start].set.origin != entries[end].set.origin:
            raise InputError(f"The ends of the range {text!r} belong to two sets. List the sets with commas between.")
        if end < start:
            raise InputError(f"{text!r} names no instance, because {entries[end].name} comes before {first}.")
        return list(entries[start : end + 1])
    return []


def _matching(text: str) -> list[Entry]:
    """A pattern such as VFR100_*_1, or a group such as VFR100_20.

    A pattern must start like a name. Otherwise `*` in an empty folder would fetch every set.
    """
    pattern = re.sub("^vrf", "vfr", text.lower())
    if not re.search(r"[*?\[]", pattern):
        pattern += "[_-]*" * bool(re.search("[0-9]", pattern))
    if not re.match(r"\w\w", pattern):
        return []
    return [entry for entry in catalogue.entries() if fnmatchcase(entry.name.lower(), pattern)]
