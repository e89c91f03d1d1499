"""The makespan as an asymmetric travelling salesman problem in Pyomo, with subtours cut off as they appear.

Dantzig, Fulkerson & Johnson, Solution of a large-scale traveling-salesman problem (1954).
"""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from flowgap.core.arrays import Ints
from flowgap.core.timing.tour import Tour
from flowgap.models.findings import OPTIMAL, Watcher
from flowgap.models.linear import optimise
from flowgap.models.process import Link


def solve(link: Link, tour: Tour, arcs: Ints, start: Ints, solver: str) -> None:
    """The best tour over `arcs`, which must hold those of `start`. Each round is a relaxation, and so a bound."""
    model, best, cycles = _build(tour, arcs), start, set[frozenset[int]]()

    def look() -> None:
        nonlocal best
        found = _cycles({a: b for (a, b), used in model.x.items() if used.value > 0.5})
        if len(found) > 1:
            cycles.update(map(frozenset, found))
        elif tour.value(order := np.array(found[0][1:])) < tour.value(best):
            best = order
            link.offer(tour.value(best), best)

    while link.remaining:
        model.x.set_values(dict.fromkeys(model.arcs, 0) | dict.fromkeys(pairwise(tour.stops(best).tolist()), 1))
        if optimise(model, link, solver, Watcher(look, link.prove)) != OPTIMAL or not cycles:
            return
        for stops in sorted(cycles, key=sorted):
            crossing = [model.x[a, b] for a, b in model.arcs if a in stops and b not in stops]
            model.no_subtour.add(pyo.quicksum(crossing) >= 1)
        cycles.clear()


def _build(tour: Tour, arcs: Ints) -> Any:
    model = pyo.ConcreteModel("asymmetric-tsp")
    model.stops, model.arcs = pyo.RangeSet(0, tour.jobs), pyo.Set(initialize=list(map(tuple, arcs.tolist())), dimen=2)
    model.x = pyo.Var(model.arcs, domain=pyo.Binary)
    leaving, entering = defaultdict(list), defaultdict(list)
    for (a, b), used in model.x.items():
        leaving[a].append(used)
        entering[b].append(used)
    model.value = pyo.Objective(expr=pyo.quicksum(int(tour.delays[arc]) * used for arc, used in model.x.items()))
    model.leave = pyo.Constraint(model.stops, rule=lambda _, a: pyo.quicksum(leaving[a]) == 1)
    model.enter = pyo.Constraint(model.stops, rule=lambda _, b: pyo.quicksum(entering[b]) == 1)
    model.no_subtour = pyo.ConstraintList()
    return model


def _cycles(successor: dict[int, int]) -> list[list[int]]:
    """The first one starts at the depot."""
    cycles = []
    while successor:
        cycles.append([max(successor)])
        while (stop := successor.pop(cycles[-1][-1])) != cycles[-1][0]:
            cycles[-1].append(stop)
    return cycles
