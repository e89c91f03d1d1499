"""The permutation shop in CP-SAT: an interval for each operation, and one literal for the order of each two jobs."""

from itertools import combinations

import numpy as np
from ortools.sat.python import cp_model

from flowgap.core.arrays import Ints
from flowgap.core.problem.problem import Problem
from flowgap.core.timing import grid
from flowgap.models.cp_sat import Values, optimise
from flowgap.models.process import Link


def solve(link: Link, problem: Problem, start: Ints) -> None:
    times, objective, model = problem.ticks.times, problem.plain_term, cp_model.CpModel()
    (heads, tails), places = grid.heads_and_tails(times), np.argsort(start)
    horizon = grid.value(times, start, objective) if objective == "makespan" else grid.longest_makespan(times)
    starts = np.empty(times.shape, object)
    ends = np.empty(times.shape, object)
    hints = grid.ends(times, start)[places] - times
    for (job, k), time in np.ndenumerate(times):
        starts[job, k] = begin = model.new_int_var(int(heads[job, k]), int(horizon - tails[job, k] - time), "")
        ends[job, k] = begin + int(time)
        model.add_hint(begin, int(hints[job, k]))
        if k:
            model.add(begin >= ends[job, k - 1])
    for begins, lengths in zip(starts.T, times.T.tolist(), strict=True):
        model.add_no_overlap(model.new_fixed_size_interval_var(*pair, "") for pair in zip(begins, lengths, strict=True))
    for a, b in combinations(range(len(times)), 2):
        model.add_hint(before := model.new_bool_var(""), bool(places[a] < places[b]))
        for k in range(times.shape[1]):
            model.add(starts[b, k] >= ends[a, k]).only_enforce_if(before)
            model.add(starts[a, k] >= ends[b, k]).only_enforce_if(~before)
    if objective == "flowtime":
        model.minimize(cp_model.LinearExpr.sum(list(ends[:, -1])))
    else:
        model.add_hint(makespan := model.new_int_var(0, horizon, ""), horizon)
        model.add_max_equality(makespan, list(ends[:, -1]))
        model.minimize(makespan)

    def offer(values: Values) -> None:
        middles = 2 * np.array([sum(map(values.value, row)) for row in starts]) + times.sum(axis=1)
        link.offer(grid.value(times, order := np.argsort(middles), objective), order)

    optimise(model, link, offer)
