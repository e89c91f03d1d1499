"""The paper's simulated annealing and tabu search over first-stage sequences.

Defaults that depend on λ are its recommendations. Jungwattanakit et al., sections 5.1, 5.2 and 6.
"""

import numpy as np

from flowgap.core.arrays import NEVER, Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import kernel
from flowgap.core.run import Run
from flowgap.heuristics.hybrid.constructions import construct, makespan_share
from flowgap.heuristics.hybrid.decoder import decoder_for
from flowgap.heuristics.hybrid.sequences import Walk, anneal, report, start_walk, take, value_after
from flowgap.heuristics.moves import two_positions

_EPOCHS = {"lundy-mees": 10, "geometric": 100}
"""The paper gives no epoch length. By default a run is cut into so many that it ends cold, but not much sooner."""


def sa(
    run: Run,
    temperature: float | None,
    cooling: str,
    alpha: float,
    beta: float | None,
    epoch: int | None,
    neighbourhood: str | None,
    **start: str,
) -> None:
    """Simulated annealing, with a temperature T in the objective's unit.

    After each epoch T becomes alpha · T, or T / (1 + beta · T) by Lundy and Mees.
    """
    share, walk, budget = makespan_share(run.problem), _begin(run, **start), run.budget
    heat = (2 if share < 0.5 else 10) if temperature is None else temperature
    beta = (1.0 if share < 0.5 else 0.1) if beta is None else beta
    for part in budget.split(*[1] * _EPOCHS[cooling]) if epoch is None else budget.every(epoch):
        for count in part.slices(part.iterations):
            anneal(walk, float(shifts(neighbourhood, share > 0)), heat / float(run.problem.unit), count)
            report(run, walk)
        heat = heat * alpha if cooling == "geometric" else heat / (1 + beta * heat)


def ts(run: Run, neighbours: int, tenure: int, neighbourhood: str | None, **start: str) -> None:
    """An iteration goes to the best of `neighbours` random neighbours that are not tabu, or that set a record.

    The paper leaves the attribute open. Here a job that was moved may not return to the position that it left.
    """
    walk, shift = _begin(run, **start), shifts(neighbourhood, makespan_share(run.problem) >= 0.005)
    listed = np.full((tenure + 1, 2), -1)
    for count in run.budget.slices(run.budget.iterations):
        _step(walk, shift, neighbours, listed, count)
        report(run, walk)


def shifts(neighbourhood: str | None, recommended: bool) -> bool:
    """Whether moves are shifts rather than interchanges. `recommended` decides if the user chose no neighbourhood."""
    return recommended if neighbourhood is None else neighbourhood == "sm"


def _begin(run: Run, start: str, improve: str, rule: str) -> Walk:
    decoder = decoder_for(run.problem, rule)
    sequence = construct(run.within(run.budget.share(0.5)), decoder, start, improve)
    return start_walk(decoder, sequence, rng.generator(run.seed))


@kernel
def _step(walk: Walk, shift: bool, neighbours: int, listed: Ints, count: int) -> None:
    """Run `count` iterations. The tabu list `listed` holds (job, position) pairs, the newest first, and a spare row."""
    for _ in range(count):
        least, best, found = NEVER, (0, 0), 0
        for _ in range(4 * neighbours):  # with few jobs, all may be tabu
            source, target = two_positions(walk.random, len(walk.sequence))
            value = value_after(walk, shift, source, target)
            tabu = _is_listed(listed, walk.sequence[source], target)
            tabu |= not shift and _is_listed(listed, walk.sequence[target], source)
            if value < walk.tally[0]["best"] or not tabu:
                found += 1
                if value < least:
                    least, best = value, (source, target)
                if found == neighbours:
                    break
        for i in range(len(listed) - 1, 0, -1):
            listed[i, 0], listed[i, 1] = listed[i - 1, 0], listed[i - 1, 1]
        listed[0, 0], listed[0, 1] = walk.sequence[best[0]] if found else -1, best[0]
        if found:
            take(walk, shift, best[0], best[1], least)
    walk.tally[0]["iterations"] += count


@kernel
def _is_listed(listed: Ints, job: int, position: int) -> bool:
    found = False
    for i in range(len(listed) - 1):
        found |= listed[i, 0] == job and listed[i, 1] == position
    return found
