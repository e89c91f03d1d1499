"""Iterative beam search.

Libralesso, Focke, Secardin & Jost, Iterative beam search algorithms for the permutation flowshop (2022).
"""

from concurrent.futures import Executor, ThreadPoolExecutor

from flowgap.bounds.permutation.children import BACK, FRONT
from flowgap.bounds.permutation.guides import Guide
from flowgap.bounds.permutation.idle_guide import IdleGuide
from flowgap.bounds.permutation.levels import Beam
from flowgap.core.arrays import Ints
from flowgap.core.errors import InputError
from flowgap.core.run import Run
from flowgap.core.runtime import clock

_GROWTH = 4
_LESSONS, _LEARNING, _STRENGTH = 16, 0.15, 0.01
"""The narrow passes from which the idle guide learns, their greatest share of the time, and the first one's weight."""


def beam(run: Run, guide: str | None, width: int | None, memory: float) -> None:
    """Run narrow passes, which find incumbents and measure the speed, and then a wide one in the time and memory left.

    In a plain shop, a pass that drops nothing is a proof. `width` asks for one pass of that width, and a limit on
    iterations is the greatest width. `memory` is in gigabytes.
    """
    jobs, machines = run.problem.ticks.times.shape
    with ThreadPoolExecutor(run.threads, thread_name_prefix="flowgap") as pool:
        if run.problem.rules:
            search, fixed = _trained(run, pool, guide)
        else:
            search, fixed = Beam(run, pool, Guide(run.problem), guide == "gap" if guide else tight(jobs, machines)), []
        widest = min(most for most in (width, search.widest(memory), run.budget.iterations) if most is not None) or 1
        size, seconds = widest if width else 1, 0.0
        while not run.budget.exhausted:
            began, final = clock.now(), 4 * _GROWTH * seconds > run.budget.remaining and run.budget.iterations is None
            search.sweep(size, widest=widest if final else None, fixed=fixed)
            if final or size >= widest:
                return
            size, seconds = min(size * _GROWTH, widest), clock.now() - began


def _trained(run: Run, pool: Executor, named_guide: str | None) -> tuple[Beam, list[int]]:
    """A beam under the idle guide, with its fees learnt, and the moves with which each of its passes begins.

    Those moves keep both ends of the best sequence so far, as the guide cannot tell which jobs will make a good end.
    """
    if named_guide:
        raise InputError(
            f"The guide {named_guide!r} is for the plain shop, which has no blocking and no setups. Leave out the "
            "parameter 'guide'."
        )
    jobs, machines = run.problem.ticks.times.shape
    kept = min(machines // 2, jobs // 8) if run.board.best else 0
    fixed = keeping(run.board.best.order, kept, kept) if run.board.best else []
    search, learning = Beam(run, pool, guide := IdleGuide(run.problem, kept)), run.budget.share(_LEARNING)
    for lesson in range(_LESSONS):
        if (run.budget.iterations is None and learning.exhausted) or not (found := search.sweep(40, fixed=fixed)):
            break
        guide.learn(found.order[kept : jobs - kept], _STRENGTH * (1 - lesson / _LESSONS))
    return search, fixed


def keeping(order: Ints, front: int, back: int) -> list[int]:
    """The moves that fix so many jobs at each end of a sequence."""
    return [*(2 * order[:front] + FRONT), *(2 * order[::-1][:back] + BACK)]


def tight(jobs: int, machines: int) -> bool:
    """Whether the makespan's bound is close enough to guide a search, as it is from 25×10 or 200×20."""
    return 40 * jobs >= machines**3
