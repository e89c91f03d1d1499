"""Permutation and no-wait shops with any data in CP-SAT: the hybrid shop's model, with one order for all machines."""

from itertools import combinations, pairwise

import numpy as np

from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing import earliest
from flowgap.models.cp_sat import Values, optimise
from flowgap.models.hybrid.intervals import Builder
from flowgap.models.process import Link


def solve(link: Link, problem: Problem, start: Incumbent) -> None:
    builder = Builder(problem, earliest.of_sequence(problem, start.order))
    model, stages, places = builder.model, builder.operations, np.argsort(start.order)
    # Jobs that share no machine, or only take no time on it, are kept from going round in a circle by their ranks.
    ranks = [builder.integer(0, len(places) - 1, place) for place in places]
    for a, b in combinations(range(len(places)), 2):
        before = builder.integer(0, 1, places[a] < places[b])
        for first, second, holds in ((a, b, before), (b, a, ~before)):
            model.add(ranks[first] < ranks[second]).only_enforce_if(holds)
            for stage in (stage for stage in stages if a in stage and b in stage):
                model.add(stage[first].end <= stage[second].begin).only_enforce_if(holds)
            for arcs in (arcs for arcs in builder.circuits if (first, second) in arcs):
                model.add_implication(arcs[first, second], holds)
    for job in range(len(places)) if problem.shop == "no-wait" else ():
        for earlier, later in pairwise(stage[job] for stage in stages if job in stage):
            model.add(later.begin == earlier.end)

    def offer(values: Values) -> None:
        order = np.argsort([values.value(rank) for rank in ranks])
        link.offer(earliest.valued(problem, order).value, order)

    optimise(model, link, offer)
