"""flowgap's search that rebuilds parts of a sequence with a beam, for the plain shop's makespan."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from flowgap.bounds.permutation.beam import beam, keeping, tight
from flowgap.bounds.permutation.guides import Guide
from flowgap.bounds.permutation.levels import Beam
from flowgap.core.run import Run

_KEPT = ((0.6, 0), (0, 0.6), (0.15, 0.15))
"""The greatest shares of a sequence that `rebuild` keeps at its front and its back, in each kind of pass."""
_PATIENCE, _DOUBLINGS, _SLACK = 16, 7, 0.15
"""Passes for a doubling of the width, doublings in a cycle, and a narrow pass's typical slack in mean times."""
_AMBITIOUS = 0.2
"""Where the bound is `tight`, this share of passes keeps little and aims near it. That steers a beam elsewhere."""


def rebuild(run: Run, width: int, memory: float) -> None:
    """Keep an end of a good sequence, or a little of both, and search the rest under the gap guide.

    The makespan is mostly decided near the two ends. A beam that builds both spreads its width over their
    combinations, so it does far better on one at a time. A pass may end a little above the sequence that it began
    from, and the next goes on from there. While the best does not improve, passes widen and are allowed less of that,
    and then begin narrow again. An iteration is a pass.
    """
    if run.board.best is None:
        beam(run, "walpha", 1, memory)
    if run.board.best is None:  # the time is up
        return
    run.in_parallel(
        *(partial(_rebuild, run.within(run.budget, 1), width, memory / run.threads, n) for n in range(run.threads))
    )


def _rebuild(run: Run, width: int, memory: float, stream: int) -> None:
    board, random, times = run.board, np.random.default_rng([run.seed, stream]), run.problem.ticks.times
    search, record, failures = Beam(run, ThreadPoolExecutor(1), Guide(run.problem), by_gap=True), board.best, 0
    current = record
    for _ in run.budget.every(1):
        if board.best is not record:
            current, record, failures = board.best, board.best, 0
        assert current
        front, back = (len(times) * random.random(2) * _KEPT[random.integers(len(_KEPT))]).astype(int)
        widening = 2 ** (failures / _PATIENCE % _DOUBLINGS)
        size = min(width * widening * 2 ** random.uniform(-1, 1), search.widest(memory))
        slack = int(random.exponential(_SLACK * times.mean() / widening**0.5))
        if tight(*times.shape) and random.random() < _AMBITIOUS:
            front, back, slack = front // 8, back // 8, -int(random.random() * (current.value - board.bound))
        found = search.sweep(max(1, int(size)), fixed=keeping(current.order, front, back), up_to=current.value + slack)
        current, failures = found or current, failures + 1
        board.count(iterations=1)
