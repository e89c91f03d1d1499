"""The model for all rules, run in this process, and replans for it."""

import random
from types import SimpleNamespace

from flowgap import Schedule
from flowgap.core.checking import checker
from flowgap.core.problem.instance import machine_names
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing import earliest
from flowgap.replanning.old_plan import replan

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
    """An incumbent frozen until some time: as arguments of `solve`, as a problem, and for `naive_rules`."""
    timetable = earliest.of_incumbent(problem, plan)
    now = random.Random(seed).randint(1, int(timetable.completions.max() * timetable.ticks.tick) + 1)
    asked = {"from_plan": Schedule(timetable), "freeze_until": now}
    rest = replan(problem, *asked.values()).rest
    (rows, now, front), tick, operations = rest.ticks.frozen[:3], int(rest.ticks.tick), {}
    stages = rest.ticks.stage_of[rows.machine]
    for row, (job, machine, stage) in enumerate(zip(rows.job, rows.machine, stages, strict=True)):
        is_kept = rows.leave[row] < now or (stages[rows.job == job] > stage).any()
        name, place = machine_names(problem.instance)[machine][1], (rows.machine[:row] == machine).sum()
        leave = int(rows.leave[row]) * tick if is_kept else None
        operations[job, stage] = name, place, int(rows.setup_start[row]) * tick, leave
    naive = {"now": now * tick, "front": front.tolist(), "operations": operations}
    return SimpleNamespace(asked=asked, problem=rest, naive=naive)
