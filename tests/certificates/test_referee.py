"""No multipliers, however wrong, prove more than the optimum that enumeration finds."""

import copy
import random
from fractions import Fraction

import pytest

import flowgap
from flowgap.certificates.kinds import rules_of
from flowgap.certificates.making import certificate_of
from flowgap.core.problem.problem import Problem
from flowgap.referee import claim
from flowgap.referee.given import UnprovedError
from flowgap.referee.shop import Shop

import naive_rules
from ruled_shops import any_mix, instance_of, ruled_document

SUMS = ("flowtime", "tardiness", "tardy-jobs", "tardiness + 2*setup-time + 3*tardy-jobs", "flowtime + 3*setup-time")


class Case:
    """A tiny shop, with its optimum and the bound that the checker finds for any part."""

    def __init__(self, document, shop, objective):
        self.document, self.jobs, self.stages = document, len(document["jobs"]), document["stages"]
        self.optimum = naive_rules.optimum(document, shop, objective)
        self.problem = Problem.of(instance_of(document), shop, objective)
        self.shop, self.terms = Shop(self.problem.instance, shop), list(self.problem.objective.factors)

    def proved(self, part):
        try:
            return claim.of_parts(self.shop, rules_of(self.problem), dict(self.problem.objective.factors), [part])
        except UnprovedError:
            return -1


def places(value):
    """Each list of numbers within a part."""
    if isinstance(value, list) and value and isinstance(value[0], int):
        yield value
    elif isinstance(value, list | dict):
        for each in value.values() if isinstance(value, dict) else value:
            yield from places(each)


def climb(case, part, draw, steps):
    """Change the multipliers at random and keep whatever proves more, as someone who wanted a false bound would."""
    best = case.proved(part)
    for _ in range(steps):
        trial = copy.deepcopy(part)
        for row in draw.choices(rows := list(places(trial)), k=draw.randint(1, 2) if rows else 0):
            first, change = draw.randrange(len(row)), draw.choice([-4, -1, 1, 1, 2, 4, 9])
            for place in range(first, draw.randint(first + 1, len(row))):
                row[place] = row[place] + change if draw.random() < 0.02 else max(row[place] + change, 0)
        if (proved := case.proved(trial)) >= best:
            best, part = proved, trial
    return best


def random_prices(case, draw):
    cell, height = draw.choice([1, 1, 2, 3]), draw.choice([0, 1, 3])
    cells = draw.randint(4, 24 // cell)
    stretches = [sorted(draw.sample(range(cells + 2), 2)) for _ in range(2)]

    def row(length):
        return [draw.randint(0, height)] * (stop := draw.randint(0, length)) + [0] * (length - stop)

    def stage(given):
        families = [draw.randrange(draw.choice([1, 3])) for _ in range(case.jobs)]
        prices = [[row(cells) for _ in range(max(families) + 1)] for _ in given["machines"]]
        return {"families": families, "prices": prices, "tolls": [row(2) for _ in range(case.jobs)]}

    return {
        "kind": "prices",
        "terms": case.terms,
        "unit": Fraction(1, draw.choice([1, 2, 7])),
        "origin": Fraction(draw.randint(-2, 3)),
        "cell": cell * case.shop.tick,
        "cells": cells,
        "stretches": stretches,
        "stages": [stage(each) for each in case.stages],
        "pairs": [{"first": first, "second": second, "prices": row(cells)} for first, second in case.shop.pairs],
    }


def random_part(kind, case, draw, size):
    def numbers(count, least=-size):
        return [draw.randint(least, size) for _ in range(count)]

    stage = draw.randrange(len(case.stages))
    unit = Fraction(draw.choice([1, -1, 10**20]), draw.choice([1, 3, 2**70])) if size > 100 else Fraction(1, 2)
    multipliers = {
        "walks": {"unit": unit, "prices": numbers(case.jobs)},
        "assignment": {"unit": unit, "prices": numbers(case.jobs + 1)},
        "positions": {
            "unit": unit,
            "supply": draw.randint(1, size),
            "flows": [numbers(len(case.stages)) for _ in range(case.jobs)],
            "prices": numbers(case.jobs),
            "shares": numbers(case.jobs),
            "groups": [[0, 1], [stage, len(case.stages)]],
        },
        "loads": {
            "stage": stage,
            "jobs": draw.choices(range(case.jobs), k=5),
            "weights": numbers(len(case.stages[stage]["machines"]), -1),
        },
        "changeovers": {"families": [[draw.randrange(3) for _ in range(case.jobs)] for _ in case.stages]},
    }
    return {"kind": kind, "terms": case.terms, **multipliers.get(kind, {})}


def case_for(kind, seed):
    """A shop with about half of the rules that the kind takes."""
    draw, taken = random.Random(f"{kind} {seed}"), claim.KINDS[kind]
    shop, rules = next(mix for turn in range(99) if (mix := any_mix(100 * seed + turn))[0] in taken.shops)
    is_plain = "skips" not in taken.rules and seed % 2  # so that a bound that ignores the rules can be tight
    rules = tuple(rule for rule in rules if rule.replace("calendars", "down") in taken.rules and not is_plain)
    rules += ("setups-ahead",) * (kind == "changeovers")
    document = ruled_document(seed, shop, rules, jobs=3, stages=None if shop != "hybrid" else 2)
    for stage in document["stages"]:
        for part in (stage, *stage["machines"]) if is_plain or "setups" not in taken.rules else ():
            for key in ("setups", "first_setups", "available"):
                part.pop(key, None)
        for machine in stage["machines"] if "skips" not in taken.rules else ():
            machine["times"] = [time or 0 for time in machine["times"]]
    for job in document["jobs"] if is_plain else ():
        job.update(release=0, weight=2, due=job["due"] // 2)
    return Case(document, shop, draw.choice(SUMS if kind == "prices" else taken.terms)), draw


def false_bounds(kind, seeds, steps):
    """The seeds at which more than the optimum was proved. Some bound must come near it, or this is too easy."""
    false, tight = [], 0
    for case, draw, seed in ((*case_for(kind, seed), seed) for seed in seeds):
        if case.optimum is None:
            continue
        if kind == "prices":
            proved = climb(case, random_prices(case, draw), draw, steps)
        else:
            wild = (case.proved(random_part(kind, case, draw, size)) for size in (2**31, 2**62, 2**64, 10**29))
            proved = max(*wild, climb(case, random_part(kind, case, draw, 8), draw, steps))
        false += [seed] * (proved > case.optimum)
        tight += proved >= 0.8 * case.optimum > 0
    assert tight
    return false


@pytest.mark.parametrize("kind", claim.KINDS)
def test_no_multipliers_prove_a_false_bound(kind):
    assert false_bounds(kind, range(14), steps=8) == []


@pytest.mark.slow
@pytest.mark.parametrize("kind", claim.KINDS)
def test_nor_do_they_after_a_longer_search(kind):
    assert false_bounds(kind, range(14, 44), steps=30 if kind == "prices" else 10) == []


def coarser(part, times):
    """The same prices on cells that are so many times as long."""
    part = copy.deepcopy(part) | {"cell": part["cell"] * times, "cells": -(-part["cells"] // times)}
    rows = [row for stage in part["stages"] for row in places(stage["prices"])]
    for row in rows + [pair["prices"] for pair in part["pairs"]]:
        row[:] = [sum(row[first : first + times]) for first in range(0, len(row), times)]
    return part | {"stretches": [[end // times for end in each] for each in part["stretches"]]}


@pytest.mark.slow
def test_the_best_prices_prove_no_false_bound_on_other_grids_or_in_a_looser_shop():
    """Prices that were found for one shop are nearly the best for the same shop with a rule or two less."""
    tight = 0
    for case, draw in (case_for("prices", seed) for seed in range(100, 140)):
        shop, objective = case.problem.shop, case.problem.objective.name
        goal = {"shop": shop, "objective": objective, "method": "prices", "parameters": {"rounds": 150}}
        found = flowgap.bound(case.problem.instance, **goal, threads=1)
        (part,), other = certificate_of(found)["parts"], copy.deepcopy(case.document)
        draw.choice(other["jobs"]).update(release=draw.randint(0, 3))
        for key in draw.sample(["max_wait", "buffer", "unbroken", "setups", "min_wait"], 2):
            draw.choice(other["stages"]).pop(key, None)
        for each in (each for each in (case, Case(other, shop, objective)) if each.optimum is not None):
            proved = max(each.proved(coarser(part, times)) for times in (1, 2, 3))
            assert proved <= each.optimum, each.document
            tight += proved == each.optimum > 0
    assert tight > 10


@pytest.mark.parametrize("price", [-1, 2**55, 2**63, 10**29])
def test_prices_that_are_negative_or_could_overflow_are_refused(price):
    case, draw = case_for("prices", 0)
    part = random_prices(case, draw) | {"origin": Fraction(0)}
    assert case.proved(part) >= 0
    part["stages"][0]["prices"][0][0][:2] = price, price
    assert case.proved(part) == -1


@pytest.mark.parametrize("unit", [Fraction(1, 10**40), Fraction(10**40), Fraction(2**61 - 1, 2**62)])
def test_an_extreme_unit_of_money_does_not_overflow(unit):
    for case, draw in (case_for("prices", seed) for seed in range(4)):
        assert case.optimum is None or case.proved(random_prices(case, draw) | {"unit": unit}) <= case.optimum


def test_a_calendar_gives_the_same_clock_as_its_breaks_written_out():
    machine = {"name": "M", "times": [3]}
    shops = [
        Shop(instance_of({"jobs": [{}], "stages": [{"machines": [machine | rule]}]}), "permutation")
        for rule in (
            {"calendar": {"workdays": "mon-fri"}, "down": [[4, 6]]},
            {"down": [[4, 7], *([day, day + 2] for day in range(12, 200, 7))]},
        )
    ]
    lazy, listed = (shop.stages[0].machines[0].clock for shop in shops)
    assert [lazy.time(each) for each in range(100)] == [listed.time(each) for each in range(100)]
    assert [lazy.reading(each) for each in range(190)] == [listed.reading(each) for each in range(190)]
    assert (lazy.reading(6), lazy.time(4)) == (4, 7)
