"""Lower the makespan of a good plan by letting jobs overtake.

A long run is hot enough to leave its start behind, and a short one stays close to it. Small shops get several rounds,
and each thread has its own. An iteration is as many moves as there are jobs.
"""

from functools import partial

import numpy as np

from flowgap.core.kernels import rng
from flowgap.core.problem.problem import Problem
from flowgap.core.problem.support import Support
from flowgap.core.run import Incumbent, Run
from flowgap.heuristics.overtaking.reinsertion import start_walk, try_moves

_SUPPORT = Support(rules=(), terms=("makespan",))
_FEWEST_MACHINES = 4
"""With fewer machines, one order for all machines is as good as any."""

_SPAN, _STEPS = 48, 12
_SECONDS_AN_OPERATION = 7e-9
"""The nominal time for each operation of the stretch in one move."""
_EFFORTS, _TEMPERATURES = (8, 30, 120, 700), (0.03, 0.05, 0.11, 0.28)
"""Efforts of a round (its moves over jobs²), and the first temperature at each, in mean processing times."""
_COOLING = 0.35
"""The last temperature over the first."""
_EFFORT_A_ROUND = 500


def applies(problem: Problem) -> bool:
    machines, stages = len(problem.ticks.stage_of), len(problem.ticks.setups)
    return machines == stages >= _FEWEST_MACHINES and not problem.beyond(_SUPPORT)


def overtake(run: Run) -> None:
    """Search on all the run's threads, from its best plan so far."""
    assert run.board.best
    run.in_parallel(*(partial(_rounds, run, run.board.best, stream) for stream in range(run.threads)))


def _rounds(run: Run, start: Incumbent, stream: int) -> None:
    times, budget = run.problem.ticks.times.T, run.budget
    (machines, jobs), random = times.shape, rng.generator(run.seed, stream)
    seconds_a_move = _SECONDS_AN_OPERATION * machines * min(jobs, _SPAN)
    effort = (budget.remaining / seconds_a_move if budget.iterations is None else budget.iterations * jobs) / jobs**2
    count = max(1, int(effort / _EFFORT_A_ROUND))
    hottest = float(times.mean() * np.interp(np.log1p(effort / count), np.log1p(_EFFORTS), _TEMPERATURES))
    walk = start_walk(times, start.order, start.value, _SPAN, random)
    for _, part in budget.epochs(count):
        if budget.exhausted:
            break
        for progress, step in part.epochs(_STEPS):
            for moves in step.slices(step.iterations and step.iterations * jobs):
                try_moves(walk, hottest * _COOLING**progress, moves)
            run.board.offer(walk.tally[0]["best"], walk.best, start.machines)
    run.board.count(iterations=walk.tally[0]["moves"] // jobs)
