"""Permutation and no-wait shops with any data in CP-SAT: the hybrid shop's model, with one order for all machines."""

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from flowgap.core.arrays import Ints
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing import earliest
from flowgap.models.cp_sat import Values, integer, optimise
from flowgap.models.hybrid.circuits import Arcs
from flowgap.models.hybrid.intervals import Builder
from flowgap.models.process import Link


def solve(link: Link, problem: Problem, start: Incumbent) -> None:
    builder = Builder(problem, earliest.of_sequence(problem, start.order))
    model, stages = builder.model, builder.operations
    spans = [{job: (each.begin, each.end) for job, each in stage.items()} for stage in stages]
    ranks = add_one_order(model, len(start.order), spans, builder.circuits, start.order)
    for job in range(len(ranks)) if problem.shop == "no-wait" else ():
        for earlier, later in pairwise(stage[job] for stage in stages if job in stage):
            model.add(later.begin == earlier.end)

    def offer(values: Values) -> None:
        order = np.argsort([values.value(rank) for rank in ranks])
        link.offer(earliest.valued(problem, order).value, order)

    optimise(model, link, offer)


def add_one_order(
    model: cp_model.CpModel,
    jobs: int,
    spans: Sequence[dict[int, tuple[Any, Any]]],
    circuits: Sequence[Arcs],
    hint: Ints | None = None,
) -> list[cp_model.IntVar]:
    """Each job's rank in a sequence that all machines keep to. `spans[machine][job]` is when it has the machine."""
    places = None if hint is None else np.argsort(hint)
    # Jobs that share no machine, or only take no time on it, are kept from going round in a circle by their ranks.
    ranks = [integer(model, 0, jobs - 1, None if places is None else places[job]) for job in range(jobs)]
    for a, b in combinations(range(jobs), 2):
        before = integer(model, 0, 1, None if places is None else places[a] < places[b])
        for first, second, holds in ((a, b, before), (b, a, ~before)):
            model.add(ranks[first] < ranks[second]).only_enforce_if(holds)
            for span in (span for span in spans if a in span and b in span):
                model.add(span[first][1] <= span[second][0]).only_enforce_if(holds)
            for arcs in (arcs for arcs in circuits if (first, second) in arcs):
                model.add_implication(arcs[first, second], holds)
    return ranks
