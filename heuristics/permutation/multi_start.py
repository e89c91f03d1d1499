"""Multi-start simulated annealing for the total flow time, as published. An iteration is one move of every chain.

Half of the chains start from NEH and the rest at random. A move is a swap or an insertion, with equal chances. A new
best is copied to every chain. After each temperature, each chain gets one pass of swaps and one of insertions. A
worsening Δ is accepted with probability exp(−Δ / T): the paper's pseudo-code has the sign wrong.

Lin, Huang, Lu & Ying, Minimizing total flow time in permutation flowshop environment.
"""

import math
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Array, Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import copy, inlined, kernel
from flowgap.core.run import Run
from flowgap.heuristics.moves import move, two_positions
from flowgap.heuristics.permutation.flow_line import FlowLine, assign, change_by, empty_line
from flowgap.heuristics.permutation.neh import neh


class _Chains(NamedTuple):
    """The parts of a `FlowLine` that differ, for each chain."""

    template: FlowLine
    jobs: Ints
    counts: Array
    heads: Array
    sums: Ints
    trials: Ints  # [chain, position] its jobs, or a neighbour of them
    front: Ints
    best: Ints
    least: Ints  # [0] the best's value
    random: rng.Generator


def msa(
    run: Run, chains: int, moves: int, temperature: float, final_temperature: float, alpha: float, patience: int
) -> None:
    """Run the annealing. `moves` and the temperatures are per job. One chain is the paper's single-start SA."""
    jobs, state = len(run.problem.instance.jobs), _begin(run, chains)
    heat, idle = temperature * jobs / float(run.problem.unit), 0
    for budget in run.budget.every(math.ceil(moves * jobs / chains)):
        best = int(state.least[0])
        for count in budget.slices(budget.iterations):
            _anneal(state, heat, count)
            run.board.offer(state.least[0], state.best)
            run.board.count(iterations=count)
        rows = 0
        for count in run.budget.slices(2 * chains * jobs):
            _improve(state, rows, rows + count)
            rows += count
        run.board.offer(state.least[0], state.best)
        heat, idle = heat * alpha, idle + 1 if state.least[0] == best else 0
        if heat < final_temperature * jobs / float(run.problem.unit) or idle == patience:
            return


def _begin(run: Run, chains: int) -> _Chains:
    line, built, random = empty_line(run.problem), neh(run), np.random.default_rng(run.seed)
    orders = np.array([random.permutation(built.order) if chain % 2 else built.order for chain in range(chains)])
    parts = [
        (assign(line, order), *(part.copy() for part in (line.jobs, line.counts, line.heads, line.sums)))
        for order in orders
    ]
    values, jobs, counts, heads, sums = map(np.array, zip(*parts, strict=True))
    front, best = np.zeros(line.times.shape[1], dtype=np.int64), orders[values.argmin()].copy()
    return _Chains(
        line, jobs, counts, heads, sums, orders, front, best, values.min(keepdims=True), rng.generator(run.seed)
    )


@kernel
def _anneal(state: _Chains, temperature: float, count: int) -> None:
    for _ in range(count):
        for chain in range(len(state.jobs)):
            source, target = two_positions(state.random, len(state.best))
            shift = rng.below(state.random, 2) == 0
            target -= shift and source < target  # the job goes right before the other
            _try(state, chain, shift, source, target, -temperature * np.log(rng.uniform(state.random)))


@kernel
def _improve(state: _Chains, first: int, stop: int) -> None:
    """Make each gaining move in rows first, ..., stop − 1. A row stands for a chain, a kind of move and a position."""
    jobs = len(state.best)
    for row in range(first, stop):
        chain, shift, source = row // (2 * jobs), row // jobs % 2 == 1, row % jobs
        for target in range(0 if shift else source, jobs):
            _try(state, chain, shift, source, target, -1.0)


@inlined
def _try(state: _Chains, chain: int, shift: bool, source: int, target: int, allowance: float) -> None:
    line, trial = _line(state, chain), state.trials[chain]
    move(trial, shift, source, target)
    if change_by(line, trial, min(source, target), max(source, target), allowance, state.front) == NEVER:
        move(trial, shift, target, source)
        return
    value = assign(line, trial)
    if value < state.least[0]:
        state.least[0] = value
        copy(trial, state.best)
        for other in range(len(state.jobs)):
            copy(state.best, state.trials[other])
            assign(_line(state, other), state.best)


@inlined
def _line(state: _Chains, i: int) -> FlowLine:
    like = state.template
    return FlowLine(state.jobs[i], state.counts[i], like.times, like.terms, state.heads[i], state.sums[i])
