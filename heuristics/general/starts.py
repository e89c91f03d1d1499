"""First sequences for any data: simple rules, and each again with some care for setups and idle time."""

from collections.abc import Iterator

from flowgap.core.arrays import NEVER, Ints
from flowgap.core.kernels.compiler import kernel
from flowgap.core.problem.problem import Problem
from flowgap.core.timing.fronts import FREE, advance, new_fronts
from flowgap.core.timing.plant import Plant
from flowgap.heuristics import rules
from flowgap.heuristics.moves import move

_CHOICES = (4, 16, 100)


def first_orders(problem: Problem, plant: Plant) -> Iterator[Ints]:
    """Yield the simple orders, and then each again as `_tighten` changes it, with ever more choices."""
    ticks, no_wait = problem.ticks, problem.shop == "no-wait"
    orders = list(rules.simple_orders(plant.times.clip(0).T, ticks.release, ticks.due, ticks.weight))
    yield from orders
    fronts = new_fronts(plant, 3)
    for choices in _CHOICES:
        for order in orders:
            _tighten(plant, no_wait, tightened := order.copy(), choices, fronts.copy())
            yield tightened


@kernel
def _tighten(plant: Plant, no_wait: bool, order: Ints, choices: int, fronts: Ints) -> None:
    """At each position take, of the next few jobs, the one that leaves the machines without work the least."""
    for position in range(len(order)):
        front, least, chosen = fronts[position % 2], NEVER, position
        for other in range(position, min(position + choices, len(order))):
            advance(plant, no_wait, front, order[other], fronts[2])
            lost = 0
            for machine in range(front.shape[1]):
                lost += fronts[2, FREE, machine] - max(plant.times[machine, order[other]], 0)
            if lost < least:
                least, chosen = lost, other
        move(order, True, chosen, position)
        advance(plant, no_wait, front, order[position], fronts[1 - position % 2])
