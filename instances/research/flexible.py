"""The .fjs files of flexible job shops, read where the shop is a flow shop.

A row is a job: its number of operations, and for each the number of machines that can do it and a "machine time" pair
for each of those. Machines that share an operation form a stage.
"""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from flowgap.core.data.parts import Job, Machine, Stage
from flowgap.core.runtime import limits
from flowgap.instances.research.block import Block, Found
from flowgap.instances.research.counts import Counts
from flowgap.instances.research.lines import Line, is_whole

_Route = list[dict[int, float]]
"""A job's operations, each with its time on every machine that can do it."""

_NO_FLOW_SHOP = (
    "so this is a flexible job shop. flowgap plans flow shops, in which all jobs pass the stages in one order"
)


def recognises(counts: Counts, rows: Sequence[Line]) -> bool:
    """Whether the rows are in this format. Half of the first few suffice, so that a damaged row can be reported."""
    routes = [_route(row, counts.machines) for row in rows[:5]]
    is_enough = len(routes) > 1 or bool(routes and counts.others)
    return counts.length == 1 and len(counts.others) <= 1 and is_enough and 2 * sum(map(bool, routes)) >= len(routes)


def read_flexible(block: Block) -> Found:
    counts, routes = block.counts, list[_Route]()
    limits.require_size(f"{block.path}, line {counts.line.number}", counts.jobs, [counts.machines])
    for row in block.rows:
        if not (route := _route(row, counts.machines)):
            cause = "expected a number of operations, and for each a number of machines with their 'machine time' pairs"
            raise block.fault(row, f"{cause}, as in the other rows; {counts.promise}")
        routes.append(route)
    if len(routes) != counts.jobs:
        raise block.fault(block.rows[-1], f"there are {len(routes)} rows; {counts.promise}")
    stages = _in_order(block, routes, _stage_of(routes))
    times = {machine: np.full(counts.jobs, np.nan) for stage in stages for machine in stage}
    for job, route in enumerate(routes):
        for machine, time in (pair for operation in route for pair in operation.items()):
            times[machine][job] = time
    if idle := counts.machines - len(times):
        block.note("set aside", counts.line, f"{idle} of the machines, which no job can use")
    built = [Stage([Machine(times[machine], f"machine {machine}") for machine in stage]) for stage in stages]
    return block.instance([Job()] * counts.jobs, built), "as rows"


def _route(row: Line, machines: int) -> _Route:
    """Parse a row as a job's operations. Return [] if it is not in this format."""
    words, at = row.words, 1
    route: _Route = []
    if not row.is_numbers:
        return []
    while at < len(words) and is_whole(words[at]):
        count = int(words[at])
        numbers, times = (words[at + first : at + 1 + 2 * count : 2] for first in (1, 2))
        if not all(is_whole(number) and int(number) <= machines for number in numbers):
            return []
        if not 0 < count == len(times):
            return []
        pairs = zip(map(int, numbers), map(float, times), strict=True)
        route.append(dict(sorted(pairs, reverse=True)))  # of two times on one machine, the shorter stands
        at += 1 + 2 * count
    return route if at == len(words) and words[0] == str(len(route)) else []


def _stage_of(routes: Sequence[_Route]) -> dict[int, tuple[int, ...]]:
    """[machine] All the machines of its stage."""
    stage_of: dict[int, tuple[int, ...]] = {}
    for choice in {tuple(operation) for route in routes for operation in route}:
        stage = tuple(sorted({other for machine in choice for other in stage_of.get(machine, (machine,))}))
        stage_of |= dict.fromkeys(stage, stage)
    return stage_of


def _in_order(block: Block, routes: Sequence[_Route], stage_of: dict[int, tuple[int, ...]]) -> list[tuple[int, ...]]:
    """The stages in an order that every job keeps to."""
    before: dict[tuple[int, ...], dict[tuple[int, ...], Line]] = {stage: {} for stage in sorted(set(stage_of.values()))}
    for row, route in zip(block.rows, routes, strict=True):
        visited = [stage_of[next(iter(operation))] for operation in route]
        if len(set(visited)) < len(visited):
            raise block.fault(row, f"this job comes back to a group of machines that it has left, {_NO_FLOW_SHOP}")
        for earlier, later in pairwise(visited):
            before[later].setdefault(earlier, row)
    try:
        return list(TopologicalSorter(before).static_order())
    except CycleError as error:
        row = max(before[later][earlier] for earlier, later in pairwise(error.args[1]))
        raise block.fault(row, f"this job's route runs against those of the jobs above it, {_NO_FLOW_SHOP}") from None
