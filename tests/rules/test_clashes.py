"""What is said of a shop with no schedule: it is true, it is short, and it comes for large shops too."""

import copy
import random

import numpy as np
import pytest

import flowgap
from flowgap import Calendar, Instance, Job, Machine, Stage
from flowgap.clashes import refute_by_parts, refute_quickly
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Board, Run
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing import earliest
from flowgap.models.clashes.evident import evident_clash
from flowgap.models.clashes.pieces import pieces_of
from flowgap.models.clashes.shrinking import shrunk
from flowgap.models.clashes.wording import UNNAMED, Wording

import naive_rules
from ruled_shops import MONDAY, any_mix, ruled_document
from solver_runs import problem_of, solved, with_frozen
from sweeps import each_seed

pytestmark = pytest.mark.usefixtures("solvers_in_process")


def _clash(refute, instance, shop=None):
    run = Run(Problem.of(instance, shop), budget := Budget(), Board(budget))
    refute(run)
    assert budget.exhausted == bool(run.board.clash)
    return run.board.clash


def _optimum_with_only(document, shop, pieces):
    """By brute force, on a file from which all else is struck out."""
    document, count = copy.deepcopy(document), len(document["jobs"])
    names, machines = [job["name"] for job in document["jobs"]], []

    def strike(part, at, *keys):
        for key in keys:
            if (key, at) not in pieces:
                part.pop(key, None)

    def allow_changeovers(part, machine):
        for a, b in np.ndindex(count, count) if "setups" in part else ():
            if ("forbidden", (machine, a, b)) not in pieces:
                part["setups"][a][b] = part["setups"][a][b] or 0

    for j, job in enumerate(document["jobs"]):
        strike(job, (j,), "deadline", "release")
        job["after"] = [name for name in job.get("after", ()) if ("after", (names.index(name), j)) in pieces]
    for s, stage in enumerate(document["stages"]):
        strike(stage, (s,), "buffer", "unbroken", "no_idle")
        for key in ("min_wait", "max_wait"):
            waits = np.broadcast_to(np.array(stage.get(key), dtype=object), count)
            stage[key] = [wait if (key, (s, j)) in pieces else None for j, wait in enumerate(waits)]
        sharing = [m for m, machine in enumerate(stage["machines"], len(machines)) if "setups" not in machine]
        allow_changeovers(stage, min(sharing, default=None))
        machines += stage["machines"]
    for m, machine in enumerate(machines):
        strike(machine, (m,), "available", "calendar")
        allow_changeovers(machine, m)
        machine["down"] = [each for k, each in enumerate(machine.get("down", ())) if ("down", (m, k)) in pieces]
    may_wait = shop == "no-wait" and ("no-wait", ()) not in pieces
    return naive_rules.optimum(document, "permutation" if may_wait else shop, "setup-time")


@pytest.fixture
def named(monkeypatch):
    """The pieces of each message, as it is worded."""
    sets, clash = [], Wording.clash
    monkeypatch.setattr(Wording, "clash", lambda self, pieces: sets.append(pieces) or clash(self, pieces))
    return sets


@each_seed(60)
def test_the_named_rules_clash_by_themselves_and_none_can_be_spared(seed, named):
    shop, rules = any_mix(seed)
    document = ruled_document(seed, shop, rules, jobs=3, stages=2)
    if (best := solved(problem := problem_of(document, shop)).best) is not None:
        for job in document["jobs"]:
            job["deadline"] = min(job.get("deadline", 999), int(best.value * problem.unit) - 1)
    problem = problem_of(document, shop)
    first, last = solved(problem).clashes
    pieces = named[-1]
    assert (first, last) == (UNNAMED, Wording(problem).clash(pieces))
    assert _optimum_with_only(document, shop, pieces) is None
    for piece in pieces:
        assert _optimum_with_only(document, shop, set(pieces) - {piece}) is not None, piece
    if _clash(refute_quickly, problem.instance, shop):
        assert _optimum_with_only(document, shop, named[-1]) is None


@each_seed(120, narrow=6)
def test_a_shop_whose_deadlines_can_just_be_met_is_not_refuted_nor_is_any_part_of_it(seed):
    shop, rules = any_mix(seed)
    document = ruled_document(seed, shop, [rule for rule in rules if rule != "deadlines"], jobs=5, stages=2)
    if not (best := solved(problem := problem_of(document, shop, "flowtime")).best):
        return
    for job, end in zip(document["jobs"], earliest.of_incumbent(problem, best).completions, strict=True):
        job["deadline"] = int(end * problem.ticks.tick)
    draw, tight = random.Random(seed), problem_of(document, shop)
    groups = [np.sort(draw.sample(range(5), size)) for size in (1, 1, 2, 2, 3, 4)]
    for each in (tight, with_frozen(tight, best, seed).problem):
        assert not evident_clash(each)
        assert not solved(each, groups, "refute_parts").clashes


def test_whenever_time_runs_out_the_pieces_that_are_left_still_clash():
    jobs = [Job(release=j, deadline=20 + j) for j in range(8)]
    problem = Problem.of(Instance(jobs, [Stage([Machine([4] * 8)])]))
    tests = iter(range(6))
    pieces = shrunk(problem, pieces_of(problem), evident_clash, lambda: next(tests, None) is not None)
    assert {kind for kind, _ in pieces} == {"deadline"}
    assert len(pieces) >= 7


def _plant(count, firm, press=(), stage=()):
    """Two presses and a cutter, with room for all the ordinary jobs. `firm` has the fields of the others, by number."""
    jobs = [Job(f"WO{j}", **firm.get(j, {})) for j in range(count)]
    presses = [Machine([4] * count, "Press 1", **dict(press)), Machine([None] * 20 + [4] * (count - 20), "Press 2")]
    stages = [Stage(presses, "Print", **dict(stage)), Stage([Machine([2] * count, "Cutter")], "Cut")]
    return Instance(jobs, stages, unit="hours", calendar=Calendar(MONDAY))


@pytest.mark.parametrize("count", [30, 5000])
def test_a_job_that_is_late_even_alone_is_named_with_what_holds_it_up(count):
    firm = {17: {"release": 5, "deadline": 14}, 3: {"deadline": 900}, 4: {"release": 50}}
    assert _clash(refute_quickly, _plant(count, firm, {"down": [[6, 12], [30, 36]]})) == (
        "WO17's deadline (Mon 2027-01-04 14:00), its release (Mon 2027-01-04 05:00) and Press 1's down period "
        "(Mon 2027-01-04 06:00 to Mon 2027-01-04 12:00) cannot all be met. "
        "WO17 cannot be complete before Mon 2027-01-04 17:00."
    )


def test_a_chain_of_jobs_is_named_link_by_link():
    firm = {j: {"after": [f"WO{j - 1}"]} for j in (1, 2, 3)} | {4: {"after": ["WO3"], "deadline": 20}}
    assert _clash(refute_quickly, _plant(300, firm)).startswith(
        "WO4's deadline (Mon 2027-01-04 20:00), the rule that WO2 comes after WO1, the rule that WO3 comes after WO2 "
        "and the rule that WO4 comes after WO3 cannot all be met."
    )


def test_an_unbroken_operation_that_fits_no_shift_is_named():
    instance = _plant(300, {}, {"calendar": {"shifts": "06:00-09:00"}}, {"unbroken": True})
    assert _clash(refute_quickly, instance) == (
        "The rule that work at Print is unbroken and Press 1's calendar cannot both be met. "
        "WO0 takes 4 hours on Press 1, which never works for more than 3 hours without a break."
    )


def test_deadlines_that_overload_a_machine_or_a_stage_are_named_with_the_load():
    assert _clash(refute_quickly, _plant(300, {j: {"deadline": 13} for j in (1, 2, 3)})).endswith(
        "cannot all be met. From Mon 2027-01-04 00:00 to Mon 2027-01-04 11:00, Press 1 would have to work for "
        "12 hours, and has only 11 hours."
    )
    clash = _clash(refute_quickly, _plant(300, {j: {"deadline": 100} for j in range(20, 120)}))
    assert clash.startswith("The deadlines of WO20, WO21, WO22, WO23, WO24, WO25 and 44 more jobs cannot all be met.")


def test_a_job_that_can_neither_follow_nor_precede_is_named():
    setups = [[None if (a == 1) != (b == 1) else 0 for b in range(3)] for a in range(3)]
    clash = _clash(refute_quickly, Instance([Job(name) for name in "ABC"], [Stage([Machine([1] * 3)], "Dye", setups)]))
    assert clash.count("forbidden changeover from") == 4
    assert clash.endswith("at Dye cannot all be met. No order of the jobs at Dye avoids them.")


def _crossing_deadlines(count):
    """No stage is overloaded, but three jobs cannot all pass the three of them by 15."""
    firm = {1: 15, 2: 15, 3: 15, 7: 400, 9: 300}
    jobs = [Job(f"WO{j}", deadline=firm.get(j)) for j in range(count)]
    columns = [[4, *each, *[4] * (count - 4)] for each in ((4, 4, 1), (3, 4, 4), (3, 4, 3))]
    return Instance(jobs, [Stage([Machine(column)], buffer=1) for column in columns])


def test_a_few_jobs_of_a_large_shop_are_refuted_by_themselves():
    instance = _crossing_deadlines(400)
    assert _clash(refute_quickly, instance) is None
    expected = "WO1's deadline (15), WO2's deadline (15) and WO3's deadline (15) cannot all be met."
    assert _clash(refute_by_parts, instance) == expected
    result = flowgap.solve(instance, iterations=200, threads=1)
    assert (result.status, result.message) == ("infeasible", expected)


def test_a_job_between_two_others_may_spare_them_a_setup():
    setups = [[0, 50, 0], [50, 0, 50], [50, 0, 0]]
    jobs = [Job(deadline=1), Job(deadline=3), Job()]
    assert _clash(refute_by_parts, Instance(jobs, [Stage([Machine([1] * 3)], setups=setups)])) is None
