"""Every shop × objective × field, against enumeration and against a verifier that shares no code with flowgap."""

import json
import runpy
from functools import cache
from itertools import product

import pytest

import flowgap
from flowgap.core.problem.shops import SHOPS
from flowgap.instances.json_instance import to_json
from flowgap.instances.small import small_instances

import naive_hybrid as naive
from shared_data import SHARED, needs_shared
from strategies import SUMS, TERMS
from sweeps import sample, sweep, width

OBJECTIVES = [*TERMS, "makespan-tardy", *SUMS]
FIELDS = ("releases", "due dates", "weights", "setups", "availability", "skips")
MIXES = [(), *(("due dates", field) for field in FIELDS), FIELDS]

pytestmark = [sweep, pytest.mark.usefixtures("solvers_in_process")]
each_case = pytest.mark.parametrize(
    ("shop", "objective", "method"), list(product(SHOPS, OBJECTIVES, ["auto", "cp-sat"]))
)


@cache
def solved(shop, objective, method):
    """Shops with all the fields at once, and a sweep of those with fewer."""
    *fewer, every_field = enumerate(MIXES)
    mixes = [*sample(fewer, seed=(shop, objective, method)), every_field]
    drawn = (small_instances(width(2), (3, 4), (2, 3), shop == "hybrid", fields, seed) for seed, fields in mixes)
    options = {"shop": shop, "objective": objective, "method": method, "time_limit": 600, "threads": 1}
    return [(instance, flowgap.solve(instance, **options)) for pair in drawn for instance in pair]


@each_case
def test_the_optimum_of_enumeration_is_proved(shop, objective, method):
    for instance, result in solved(shop, objective, method):
        goal = (objective, 0.5)
        optimum = naive.optimum(instance, *goal) if shop == "hybrid" else naive.best_order(instance, shop, *goal)
        assert result.value == result.bound == float(optimum)


@needs_shared
@each_case
def test_the_outside_verifier_accepts_the_plan(shop, objective, method):
    outside = runpy.run_path(SHARED / "verify.py")
    for instance, result in solved(shop, objective, method):
        given, plan = json.loads(to_json(instance)), result.to_dict()
        assert outside["verify"](given, plan) == pytest.approx(result.value)
        assert outside["terms"](given, plan).items() >= plan["terms"].items()
