"""The no-wait shop in CP-SAT: a circuit through the jobs, with a literal for each arc.

For the flow time, an arc's cost depends on its position, so each arc has a literal for each position too.
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model

from flowgap.core.arrays import Ints
from flowgap.core.timing.tour import Tour
from flowgap.models.cp_sat import Values, optimise
from flowgap.models.process import Link

_Arcs = dict[tuple[int, int], cp_model.IntVar]


def solve(link: Link, tour: Tour, arcs: Ints, start: Ints) -> None:
    """The best tour over `arcs`, which must hold those of `start`."""
    model = cp_model.CpModel()
    hinted = {arc: k for k, arc in enumerate(pairwise(tour.stops(start).tolist()))}
    follows = {(a, b): model.new_bool_var("") for a, b in arcs.tolist()}
    model.add_circuit([(a, b, literal) for (a, b), literal in follows.items()])
    for arc, literal in follows.items():
        model.add_hint(literal, arc in hinted)
    if tour.slope:
        literals, costs = _by_position(model, tour, follows, hinted)
    else:
        literals, costs = list(follows.values()), tour.delays[arcs[:, 0], arcs[:, 1]].tolist()
    model.minimize(cp_model.LinearExpr.weighted_sum(literals, costs) + tour.constant)

    def offer(values: Values) -> None:
        successor = {a: b for (a, b), literal in follows.items() if values.boolean_value(literal)}
        order = [successor[tour.jobs]]
        while len(order) < tour.jobs:
            order.append(successor[order[-1]])
        link.offer(tour.value(np.array(order)), np.array(order))

    optimise(model, link, offer, linear=True)


def _by_position(
    model: cp_model.CpModel, tour: Tour, follows: _Arcs, hinted: dict[tuple[int, int], int]
) -> tuple[list[cp_model.IntVar], list[int]]:
    """A used arc is the k-th for one k, and a job that is entered by the k-th arc is left by the next."""
    depot, literals, costs = tour.jobs, [], []
    entering, leaving = defaultdict(list), defaultdict(list)
    for (a, b), used in follows.items():
        steps = [0] if a == depot else [depot] if b == depot else range(1, depot)
        choices = [model.new_bool_var("") for _ in steps]
        model.add_exactly_one([~used, *choices])
        for k, literal in zip(steps, choices, strict=True):
            model.add_hint(literal, hinted.get((a, b)) == k)
            leaving[a, k].append(literal)
            entering[b, k + 1].append(literal)
        literals += choices
        costs += (tour.weights[list(steps)] * tour.delays[a, b]).tolist()
    for job in range(depot):
        for k in range(1, depot + 1):
            model.add(cp_model.LinearExpr.sum(entering[job, k]) == cp_model.LinearExpr.sum(leaving[job, k]))
    return literals, costs
