"""flowgap's own annealing of a sequence, for objectives and data beyond those of a plain shop.

A move shifts one job or a few in a row, or exchanges two, mostly over a short way. Moves sweep along the sequence,
and an iteration is one sweep. Temperatures are in typical worsenings, as measured on the first sequence.
"""

import itertools
from functools import partial

import numpy as np

from flowgap.core.arrays import Floats, Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import copy, kernel
from flowgap.core.run import Run
from flowgap.core.timing.plant import Plant, plant_of
from flowgap.heuristics.general.chain import Chain, keep, new_chain, price
from flowgap.heuristics.general.starts import first_orders
from flowgap.heuristics.moves import random_change

_STEPS = 20
_SAMPLES = 200
_SECONDS_AN_OPERATION = 5e-8
"""Nominal, for one sweep. It only decides how many rounds a run has, and how hot they can afford to be."""


def anneal(run: Run, temperature: float, final_temperature: float) -> None:
    """Search on all the run's threads, from the best of its sequence so far and some rules."""
    plant = plant_of(run.problem.ticks)
    _offer_starts(run, plant)
    run.in_parallel(*(partial(_rounds, run, plant, temperature, final_temperature, n) for n in range(run.threads)))


def _offer_starts(run: Run, plant: Plant) -> None:
    for order in itertools.chain([] if run.hint is None else [run.hint], first_orders(run.problem, plant)):
        chain = new_chain(plant, run.problem.costs, run.problem.shop == "no-wait", order)
        run.board.offer(chain.tally[0]["value"], order)
        if run.budget.exhausted:
            return


def _rounds(run: Run, plant: Plant, hottest: float, coldest: float, stream: int) -> None:
    budget, board, random, jobs = run.budget, run.board, rng.generator(run.seed, stream), len(plant.release)
    sweeps = (
        budget.remaining / (plant.times.size * _SECONDS_AN_OPERATION)
        if budget.iterations is None
        else budget.iterations
    )
    rounds, spare = max(1, int(sweeps / (20 * jobs**2))), np.zeros(jobs, dtype=np.int64)
    heat = min(1.0, sweeps / (10 * jobs))  # a short run cannot mend what heat would break
    for _, part in budget.epochs(rounds):
        if budget.exhausted:
            return
        assert board.best
        order, no_wait, changes = board.best.order, run.problem.shop == "no-wait", np.zeros(_SAMPLES)
        chain = new_chain(plant, run.problem.costs, no_wait, order)
        _sample(new_chain(plant, run.problem.gauge, no_wait, order), spare, random, changes)
        typical, moves = float(np.median(changes[changes > 0])) if (changes > 0).any() else 1.0, 0
        for progress, step in part.epochs(_STEPS):
            temperature = typical * heat * hottest ** (1 - progress) * coldest**progress
            for count in step.slices(step.iterations and step.iterations * jobs):
                _try_moves(chain, spare, random, temperature, moves, count)
                board.offer(chain.tally[0]["best"], chain.best)
                moves += count
        board.count(iterations=moves // jobs)


@kernel
def _try_moves(chain: Chain, spare: Ints, random: rng.Generator, temperature: float, done: int, count: int) -> None:
    for move in range(done, done + count):
        first, stop = random_change(chain.jobs, spare, random, move % len(spare))
        allowance = -temperature * np.log(rng.uniform(random))
        if price(chain, first, stop, allowance) <= allowance:
            keep(chain, first)
        else:
            copy(spare[first:stop], chain.jobs[first:stop])


@kernel
def _sample(chain: Chain, spare: Ints, random: rng.Generator, changes: Floats) -> None:
    """What random moves would add to the value."""
    for i in range(len(changes)):
        first, stop = random_change(chain.jobs, spare, random, rng.below(random, len(spare)))
        changes[i] = price(chain, first, stop, np.inf)
        copy(spare[first:stop], chain.jobs[first:stop])
