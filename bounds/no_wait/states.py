"""A hash table that numbers states, each a row of 64-bit words, in the order in which they are met."""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels.compiler import inlined


class States(NamedTuple):
    rows: Ints  # [state, word]
    slots: Array  # a state's number plus 1, or 0
    size: Ints  # [0] states so far


def new_states(most: int, words: int) -> States:
    slots = np.zeros(2 << int(most).bit_length(), dtype=np.int32)
    return States(np.empty((most + 1, words), dtype=np.int64), slots, np.zeros(1, dtype=np.int64))


@inlined
def _mixed(code: np.uint64, word: int) -> np.uint64:
    code = (code ^ np.uint64(word)) * np.uint64(0x9E3779B97F4A7C15)
    return code ^ (code >> np.uint64(32))


@inlined
def number(states: States) -> int:
    """The number of the state in the row after the last, which is added if it is new."""
    row, code, mask = states.rows[states.size[0]], np.uint64(0), np.uint64(len(states.slots) - 1)
    for word in row:
        code = _mixed(code, word)
    slot = _mixed(code, 0) & mask
    while states.slots[slot]:
        other, differences = states.rows[states.slots[slot] - 1], 0
        for i in range(len(row)):
            differences |= row[i] ^ other[i]
        if not differences:
            return int(states.slots[slot] - 1)
        slot = (slot + np.uint64(1)) & mask
    states.size[0] += 1
    states.slots[slot] = states.size[0]
    return int(states.size[0] - 1)
