"""The model for all rules, run in this process, and replans for it."""

import random
from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from flowgap.core.checking import checker
from flowgap.core.data.ticks import Frozen
from flowgap.core.problem.instance import machine_names
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing import earliest

import in_process
from ruled_shops import instance_of


def problem_of(document, shop, objective="makespan"):
    return Problem.of(instance_of(document), shop, objective)


def solved(problem, start=None, function="solve"):
    """All that the model sends. Each schedule is checked, and `value` is the proved optimum in the user's unit."""
    sent = in_process.messages(Budget(), 0, 1, f"rules.exact:{function}", problem, start)
    offers = [Incumbent(*found) for kind, found, _ in sent if kind == "offer"]
    clashes = [found[0] for kind, found, _ in sent if kind == "refute"]
    bounds = [found[0] for kind, found, _ in sent if kind == "prove"]
    for offer in offers:
        assert not checker.conflicts(problem, earliest.of_incumbent(problem, offer))
    best = offers[-1] if offers else start if function == "solve" else None
    assert not best or (max(bounds) == best.value and not clashes)
    return SimpleNamespace(offers=offers, best=best, clashes=clashes, value=best and best.value * problem.unit)


def with_frozen(problem, plan, seed):
    """The problem with what the plan has begun by some time frozen, and the same as `naive_rules` takes it."""
    rows, ticks = plan.operations, problem.ticks
    now, stages = random.Random(seed).randint(1, int(rows.end.max(initial=1)) + 1), ticks.stage_of[rows.machine]
    is_frozen = rows.setup_start < now
    while True:  # a setup ahead can begin before its job has begun at an earlier stage
        behind = (rows.job[:, None] == rows.job) & (stages[:, None] < stages)
        behind |= np.triu(rows.machine[:, None] == rows.machine)
        if ((more := is_frozen | (behind & is_frozen).any(axis=1)) == is_frozen).all():
            break
        is_frozen = more
    rows, stages = rows.take(is_frozen), stages[is_frozen]
    order = np.arange(0) if problem.shop == "hybrid" else plan.order
    front = order[: 1 + np.flatnonzero(np.isin(order, rows.job)).max(initial=-1)]
    operations, tick = {}, int(ticks.tick)
    for row, (job, machine, stage) in enumerate(zip(rows.job, rows.machine, stages, strict=True)):
        is_kept = rows.leave[row] < now or (stages[rows.job == job] > stage).any()
        name, place = machine_names(problem.instance)[machine][1], (rows.machine[:row] == machine).sum()
        leave = int(rows.leave[row]) * tick if is_kept else None
        operations[job, stage] = name, place, int(rows.setup_start[row]) * tick, leave
    naive = {"now": now * tick, "front": front.tolist(), "operations": operations}
    return replace(problem, replanned=replace(ticks, frozen=Frozen(rows, now, front))), naive
