"""A job order as people and programs give it."""

import re
from collections.abc import Iterable
from numbers import Integral

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance

_ENTRY = re.compile(r""""([^"]+)"|'([^']+)'|([^\s,;]+)""")


def split_sequence(instance: Instance, sequence: str | Iterable[object]) -> list[object]:
    """Split a sequence into its entries. In text, they are separated by spaces or commas, and may be quoted."""
    if not isinstance(sequence, str):
        return list(sequence)
    by_comma = [word.strip() for word in sequence.split(",") if word.strip()]
    for words in (sequence.split(), by_comma):
        if set(words) <= set(instance.job_names):
            return list(words)
    return [double or single or bare for double, single, bare in _ENTRY.findall(sequence)]


def job_order(instance: Instance, jobs: Iterable[object]) -> Ints:
    """Convert job names or numbers to indices. Numbers count from 1, unless they are integers and 0 is among them."""
    given = list(jobs)
    names = {name: job for job, name in enumerate(instance.job_names)}
    integers = all(isinstance(job, Integral) for job in given)
    origin = 0 if integers and 0 in given else 1
    numbers = {str(job + origin): job for job in range(len(names))}
    texts = [str(job) for job in given]
    # Names win, unless the whole order reads as numbers and not as names.
    by_number = numbers.keys() >= set(texts) and (integers or not names.keys() >= set(texts))
    known = numbers if by_number else numbers | names
    for number, text in enumerate(texts, 1):
        if text not in known:
            raise InputError(f"Entry {number} of the sequence, {text!r}, is not a job of {instance.name}.")
    return np.array([known[text] for text in texts], dtype=np.int64)
