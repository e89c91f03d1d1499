"""Kernels read and write their data as Python does, though the compiler has its own code for tuples and elements."""

from typing import NamedTuple

import numpy as np
import pytest

from flowgap.core.kernels.compiler import kernel


class Pair(NamedTuple):
    left: np.ndarray
    right: np.ndarray


class Mixed(NamedTuple):
    flag: bool
    narrow: np.int16
    pair: Pair
    nothing: None
    real: float
    both: tuple
    records: np.ndarray


def mixed():
    table, records = np.arange(24).reshape(4, 6), np.zeros(2, dtype=[("count", np.int32), ("sum", np.float64)])
    pair = Pair(table[::2, ::-2], table[1::2, ::-2])
    return Mixed(True, np.int16(-3), pair, None, 0.25, (np.arange(3, dtype=np.uint8), 7), records)


@kernel
def crossed(pair):
    left, right = pair
    return left[1, -1] * right[0, 1] + left.size + right.shape[1] + pair[0][1][2]


@kernel
def tally(data):
    record = data.records[-1]
    record["count"] += data.narrow * data.flag + data.both[0][2] * data.both[1]
    record["sum"] = data.real * crossed(data.pair) + crossed(Pair(data.pair.right, data.pair.left))
    data.records[0] = record


def test_each_kind_of_field_reaches_a_kernel():
    data = mixed()
    tally(data)
    total = 0.25 * crossed.py_func(data.pair) + crossed.py_func(Pair(*data.pair[::-1]))
    assert data.records.tolist() == [(11, total)] * 2


def test_a_kernel_sees_the_fields_of_each_call():
    for pair in (mixed().pair, Pair(*np.arange(100, 160).reshape(2, 3, 10)[:, :, ::2])):
        assert crossed(pair) == crossed.py_func(pair)


@kernel
def shift(cube):
    for i in range(-2, 2):
        for j in range(3):
            cube[i, np.uint64(j), -1] = cube[i, j - 1, np.int32(1)] + cube[0, 1, 2] * 1.5


@pytest.mark.parametrize("laid_out", [np.ascontiguousarray, np.asfortranarray, lambda cube: cube[::-1, :, ::2]])
def test_elements_are_found_in_any_layout_and_from_either_end(laid_out):
    compiled, plain = (laid_out(np.arange(36, dtype=np.int32).reshape(2, 3, 6)) for _ in range(2))
    shift(compiled)
    shift.py_func(plain)
    assert compiled.tolist() == plain.tolist()
