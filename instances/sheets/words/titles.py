"""What titles and labels mean, by the tables of words beside this file."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from flowgap.instances.sheets.words import role_words, unit_words
from flowgap.instances.sheets.words.folding import words as words
from flowgap.instances.sheets.words.measures import measure
from flowgap.instances.sheets.words.role_words import JOB, MACHINE, PROCESSES, STAGE, STEP, TOTAL

FIELDS = ("release", "due", "weight", "deadline")
WAITS = ("min_wait", "max_wait")


def words_without_unit(title: str) -> str:
    return re.sub(f" (?:in )?(?:{'|'.join(unit_words.TIME.values())})$", "", words(title))


@lru_cache(1 << 14)
def role(title: str) -> str | None:
    """Return the role that a title has in every file, including those that flowgap wrote, or None."""
    if title == "#" or re.fullmatch(r"(?i)(weight|gewicht|poids|peso)\W*(in )?(kg|g|t|lbs?)\W*", title[:100]):
        return "job" if title == "#" else "other"
    return key_of(title, role_words.ROLES)


@lru_cache(1 << 14)
def synonym(title: str) -> str | None:
    """The role that people may mean by a title, though flowgap would not write it so."""
    wait = role(with_usual_waits(title))
    return wait if wait in WAITS else key_of(title, role_words.SYNONYMS)


def with_usual_waits(title: str) -> str:
    """Reword a wait in flowgap's terms, so that "Cooling time after Coat" becomes "Min wait after Coat"."""
    for usual, pattern in role_words.WAIT_SYNONYMS.items():
        title = re.sub(pattern, usual, title, flags=re.IGNORECASE)
    return title


def key_of(title: str, patterns: Mapping[str, str]) -> str | None:
    """Return the key of the first pattern that the title fits, with its unit or else without it."""
    forms = words(title), words_without_unit(title)
    return next((key for form in forms for key, pattern in patterns.items() if re.fullmatch(pattern, form)), None)


@lru_cache(1 << 12)
def stems(title: str) -> frozenset[str]:
    """Its words without their endings, so that "Laminate", "Laminator" and "Laminating" are one."""
    cut = (
        re.sub("(?<=...)(?:ing|ion|ed|er|or|ung|en|e)$", "", word.removesuffix("s")) for word in words(title).split()
    )
    return frozenset(re.sub(r"([a-z])\1$", r"\1", word) for word in cut)


def job_role(title: str) -> str | None:
    """Return a title's role in a table of jobs. After and Predecessor mean something else in a table of setups."""
    return "after" if role_words.AFTER.fullmatch(words(title)) else role(title)


def names_stage(label: str, among: int) -> bool:
    """Whether a label such as M2, "Station 3" or "Drilling" names a stage. M1042 `among` 5 labels does not."""
    found = re.fullmatch(
        f"(?:(?:{MACHINE}|{STAGE}|{STEP}) ?(?:[a-z]|[0-9]+)|mc? ?([0-9]{{1,9}}))(?: time)?", words(label)
    )
    return (
        int(found[1] or 0) <= 2 * among + 10 if found else bool(PROCESSES.fullmatch(words(label).removesuffix(" time")))
    )


def mentions_total(cell: object) -> bool:
    return isinstance(cell, str) and len(cell) < 100 and bool(TOTAL.search(cell))


def names_job(label: str) -> bool:
    return bool(re.fullmatch(f"(?:{JOB})(?: [a-z]| ?[0-9][0-9 ]*)|j ?[0-9]+", words(label)))


def evidence(labels: Sequence[str]) -> tuple[int, int]:
    """Return two votes on whether the labels name jobs (1), stages (−1) or neither (0).

    The first goes by their words. The second, which is weaker, goes by whether they look like codes.
    """
    sample = [label for label in labels if label][:200]
    fields = any(role(label) in (*FIELDS, *WAITS, "family") or measure(label).needs_quantity for label in sample)
    plain = [label for label in sample if not role(label)]
    jobs, stages = sum(map(names_job, plain)), sum(names_stage(label, len(labels)) for label in plain)
    codes = sum(len(label) == 1 or any(map(str.isdigit, label)) for label in plain)
    strong = -1 if fields or 2 * stages >= len(plain) > 0 else int(2 * jobs > len(plain))
    return strong, (2 * codes > len(plain)) - (2 * codes < len(plain))
