"""What it costs a completion to agree with the jobs that came before it.

A node's completion is its cheapest way on to the end, and is free to repeat a job of the prefix or to leave out one
that is still missing. So each node also gets two surcharges for each job: how much more the cheapest way costs that
avoids the job, and how much more the cheapest that visits it exactly once. One of the two applies to a given prefix,
and the greatest that applies, over all jobs, may be added to the prefix's bound.

Surcharges are 16-bit lanes. They are rounded down and capped, so they never overstate.
"""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flowgap.bounds.no_wait.graph import Graph, Layer, Prices
from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels import lanes
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.kernels.lanes import add, bits_less, load, lowest_bit, minimum, splat, store
from flowgap.core.kernels.vector_type import BYTES

_LANE = np.dtype(np.uint16)
_LANES = BYTES // _LANE.itemsize
_BITS = 14
_CAP = 2 ** (_BITS + 1) - 1
"""Above every surcharge that a path up to the limit can bear, and safe to add to itself."""


class Surcharges(NamedTuple):
    """The surcharges of one layer. A node's own job counts as a visit."""

    table: Array  # [node, lane] the first half of a row is for avoiding each job, and the second for visiting it once
    coarseness: int  # a unit of the table is 2^coarseness units of a priced value


def surcharges_of(graph: Graph, prices: Prices, completions: list[Ints], limit: int) -> Iterator[Surcharges]:
    """Yield the surcharges of each layer after the depot's, as fine as paths up to `limit` allow.

    They are computed from the last layer back, and all of them together would take many times the graph's memory.
    So a first pass keeps only every √n-th layer, and the layers between two of those are computed again when due.
    """
    jobs = len(graph.layers) - 1
    vectors, stride = 2 * -(-jobs // _LANES), math.isqrt(jobs)
    coarseness = max(int(limit - completions[0][0]).bit_length() - _BITS, 0)

    def stretch(first: int, after: Surcharges) -> Iterator[Surcharges]:
        """The `stride` layers from `first` on, backwards, given the one that follows them."""
        for k in reversed(range(first, min(first + stride, jobs + 1))):
            graph.check_time()
            layer = graph.layers[k]
            here = Surcharges(lanes.vectors(len(layer.job) * vectors, _LANE).reshape(len(layer.job), -1), coarseness)
            _pull(layer, prices, completions[k], completions[k + 1], after.table, here)
            yield (after := here)

    end = np.zeros((2, vectors // 2 * _LANES), dtype=_LANE)
    end[1, :jobs] = _CAP  # no job can be visited any more
    kept, firsts = [Surcharges(end.reshape(1, -1), coarseness)], range(1, jobs + 1, stride)
    for first in reversed(firsts[1:]):
        kept.append(deque(stretch(first, kept[-1]), maxlen=1).pop())
    for first in firsts:
        yield from reversed(list(stretch(first, kept.pop())))


@kernel
def _pull(layer: Layer, prices: Prices, completions: Ints, onward: Ints, after: Array, surcharges: Surcharges) -> None:
    width = after.shape[1]
    for node in range(len(layer.job)):
        row, job = surcharges.table[node], layer.job[node]
        for v in range(width // _LANES):
            store(row, v, splat(row, _CAP))
        for arc in range(layer.first[node], layer.first[node + 1]):
            head = layer.head[arc]
            detour = (np.int64(layer.cost[arc]) << prices.shift) + onward[head] - prices.of[job] - completions[node]
            extra = splat(row, min(max(detour, 0) >> surcharges.coarseness, _CAP))
            for v in range(width // _LANES):
                store(row, v, minimum(load(row, v), add(extra, load(after[head], v))))
        row[width // 2 + job], row[job] = row[job], _CAP


@inlined
def surcharge(surcharges: Surcharges, node: int | np.uint32, visited: Ints, room: int) -> int:
    """The greatest surcharge at `node`, after the jobs with a bit in `visited`. Any above `room` is `room` + 1."""
    row, half = surcharges.table[node], surcharges.table.shape[1] // (2 * _LANES)
    beyond = 0
    for v in range(half):
        beyond |= _above(row, visited, v, room >> surcharges.coarseness)
    if beyond:
        return room + 1
    greatest = 0
    for v in range(half):
        above = _above(row, visited, v, greatest)
        while above:
            job = v * _LANES + lowest_bit(above)
            is_missing = ~visited[job >> 6] >> (job & 63) & 1
            greatest = max(greatest, row[job + is_missing * half * _LANES])
            above = _above(row, visited, v, greatest)
    return greatest << surcharges.coarseness


@inlined
def _above(row: Array, visited: Ints, v: int, level: int) -> int:
    """A bit for each job of the v-th vector whose surcharge, the one that applies, is above `level`."""
    seen, most = visited[v >> 1] >> ((v & 1) * _LANES), splat(row, level)
    avoiding, visiting = load(row, v), load(row, len(row) // (2 * _LANES) + v)
    return int((bits_less(most, avoiding) & seen) | (bits_less(most, visiting) & ~seen))
