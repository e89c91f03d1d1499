"""The bound `prefixes`: branching on the first jobs of a sequence, under fixed prices.

Once a prefix is fixed, its jobs have their true cost. Each other job still pays at least for its cheapest path, and the
machines can earn only after the prefix has left them. A search that rules out every prefix below some ceiling proves
that ceiling. Prices average away the time in which a line fills up, and this wins much of it back.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from flowgap.bounds.prices.market import families_worth_pricing
from flowgap.bounds.prices.prices import prices
from flowgap.core.answers.prices import Multipliers
from flowgap.core.arrays import NEVER, Bools, Ints
from flowgap.core.kernels.compiler import copy, inlined, kernel
from flowgap.core.objectives.costs import Costs, job_cost
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Run
from flowgap.core.timing.fronts import FREE, advance, new_fronts
from flowgap.core.timing.plant import Plant, plant_of
from flowgap.core.timing.windows import Windows

_GROWTH = 2.5
"""Each pass is meant to have so many times the nodes of the one before."""
_RUNAWAY = 10
"""A pass with so many times the nodes of the one before is given up, for one with a lower ceiling."""
_NODES_A_SECOND = 2e8
"""The nominal speed of the search in a shop with one machine."""
_DEPTH, _NODES, _LEAST_CUT, _FOUND = range(4)


class _Line(NamedTuple):
    plant: Plant
    costs: Costs
    no_wait: bool
    shift: int  # money is 2 ** shift to a unit of the objective
    origin: int
    cell: int
    to_earn: Ints  # [machine, cell] the sum of its prices from that cell on
    paid: Ints  # [job] for its cheapest path


class _Tree(NamedTuple):
    fronts: Ints  # [depth]
    spent: Ints  # [depth] the true cost of the prefix
    owed: Ints  # [depth] what the other jobs pay
    path: Ints  # [depth] the job last tried there, or −1
    placed: Bools
    best: Ints
    cursor: Ints  # the depth or −1 at the end, the nodes, the least bound that was cut off, and the least value found


def prefixes(run: Run) -> Ints | None:
    """Find prices and then branch. Returns the order of the jobs that their paths suggest, as `prices` does."""
    families = families_worth_pricing(run.problem, Windows.of(run.problem.ticks))
    may_branch = all(each.count == 1 for each in families)  # or what a machine can still earn is no simple sum
    order = prices(run.signed("prices").part(0.55 if may_branch else 1), None)
    if may_branch and run.board.multipliers:
        _rising_ceilings(run, _line(run.problem, run.board.multipliers))
    return order


def _line(problem: Problem, found: Multipliers) -> _Line:
    to_earn = np.zeros((len(found.prices), found.prices.shape[1] + 1), dtype=np.int64)
    to_earn[:, :-1] = np.cumsum(found.prices[:, ::-1], axis=1, dtype=np.int64)[:, ::-1]
    plant, shift = plant_of(problem.ticks), round(math.log2(found.scale))
    return _Line(plant, problem.costs, problem.shop == "no-wait", shift, found.origin, found.cell, to_earn, found.paid)


def _rising_ceilings(run: Run, line: _Line) -> None:
    """Search under ever higher ceilings, chosen so that the last pass just fits in the budget.

    The number of nodes grows about exponentially with the ceiling.
    """
    budget, board = run.budget, run.board
    left = budget.nominal_seconds(line.plant.times.size) * _NODES_A_SECOND / len(line.to_earn)
    rise, last = max(board.bound // 200, 1), 1
    while not budget.exhausted and not (board.best and board.best.value <= board.bound):
        began, most = budget.elapsed, int(min(max(_RUNAWAY * last, 10**5) if rise > 1 else NEVER, left))
        nodes, is_done = _pass(run, line, min(board.bound + rise, board.best.value if board.best else NEVER), most)
        left = (
            left - nodes
            if budget.iterations is not None
            else budget.remaining * nodes / (budget.elapsed - began + 1e-9)
        )
        if not is_done:
            rise, growth = rise // 3, _GROWTH
        else:
            growth = _GROWTH if left > _GROWTH * (1 + _GROWTH) * nodes else 0.8 * left / nodes
            factor = math.log(max(growth, 1)) / math.log(max(nodes / last, 1.01))
            rise, last = max(int(rise * min(factor, 2)), 1), nodes
        if not rise or growth <= 1.05 or left < last:
            return


def _pass(run: Run, line: _Line, ceiling: int, most: int) -> tuple[int, bool]:
    """Search below the ceiling, for at `most` so many nodes a thread. Returns the nodes, and whether it got through."""
    trees = [_new_tree(line) for _ in range(run.threads)]
    run.in_parallel(*(partial(_finish, run, line, tree, ceiling, thread, most) for thread, tree in enumerate(trees)))
    cursors = np.array([tree.cursor for tree in trees])
    run.board.count(nodes=cursors[:, _NODES].sum())
    if is_done := bool((cursors[:, _DEPTH] < 0).all()):
        run.board.prove(cursors[:, [_LEAST_CUT, _FOUND]].min())
    return max(int(cursors[:, _NODES].max()), 1), is_done


def _new_tree(line: _Line) -> _Tree:
    jobs = len(line.paid)
    spent, owed = np.zeros(jobs + 1, dtype=np.int64), np.full(jobs + 1, line.paid.sum())
    cursor = np.array([0, 0, NEVER, NEVER, *[0] * 8])  # padded, to keep threads off one cache line
    return _Tree(
        new_fronts(line.plant, jobs + 1),
        spent,
        owed,
        np.full(jobs, -1),
        np.zeros(jobs, dtype=bool),
        np.arange(jobs),
        cursor,
    )


def _finish(run: Run, line: _Line, tree: _Tree, ceiling: int, thread: int, most: int) -> None:
    for count in run.budget.slices(most):
        _search(line, tree, ceiling, thread, run.threads, count)
        if tree.cursor[_FOUND] < NEVER:
            run.board.offer(tree.cursor[_FOUND], tree.best)
        if tree.cursor[_DEPTH] < 0:
            return


@kernel
def _search(line: _Line, tree: _Tree, ceiling: int, thread: int, threads: int, count: int) -> None:
    """Go on for `count` nodes. The threads share out the second jobs."""
    path, cursor, jobs = tree.path, tree.cursor, len(tree.path)
    depth, ceiling = cursor[_DEPTH], min(ceiling, cursor[_FOUND])
    while count and depth >= 0:
        job = path[depth] + 1
        if job:
            tree.placed[job - 1] = False
        while job < jobs and (tree.placed[job] or (depth == 1 and (job + path[0]) % threads != thread)):
            job += 1
        if job == jobs:
            path[depth], depth = -1, depth - 1
            continue
        path[depth], tree.placed[job], count = job, True, count - 1
        cursor[_NODES] += 1
        end, setups = advance(line.plant, line.no_wait, tree.fronts[depth], job, tree.fronts[depth + 1])
        tree.spent[depth + 1] = tree.spent[depth] + job_cost(line.costs, job, end) + line.costs.setup_rate * setups
        tree.owed[depth + 1] = tree.owed[depth] - line.paid[job]
        bound = tree.spent[depth + 1] + (_rest(line, tree, depth + 1) if depth + 1 < jobs else 0)
        if bound >= ceiling:
            cursor[_LEAST_CUT] = min(cursor[_LEAST_CUT], bound)
        elif depth + 1 < jobs:
            depth += 1
        else:
            cursor[_FOUND] = ceiling = bound
            copy(path, tree.best)
    cursor[_DEPTH] = depth


@inlined
def _rest(line: _Line, tree: _Tree, depth: int) -> int:
    """A bound on the cost of the jobs after the prefix."""
    money, last = tree.owed[depth], line.to_earn.shape[1] - 1
    for machine in range(len(line.to_earn)):
        free = max(tree.fronts[depth, FREE, machine] - line.origin, 0)
        money -= line.to_earn[machine, np.uint64(min(free if line.cell == 1 else free // line.cell, last))]
    money = max(money, 0)
    return int(-(-money >> line.shift) if line.shift >= 0 else money << -line.shift)
