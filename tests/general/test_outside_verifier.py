"""Every shop × objective × field, against enumeration and against a verifier that shares no code with flowgap."""

import json
import runpy
from itertools import product

import pytest

import flowgap
from flowgap.core.vocabulary import OBJECTIVES, SHOPS
from flowgap.instances.json_instance import to_json
from flowgap.instances.small import small_instances

import naive_hybrid as naive
from shared_data import SHARED, needs_shared

FIELDS = ("releases", "due dates", "weights", "setups", "availability", "skips")
MIXES = [(), *(("due dates", field) for field in FIELDS), FIELDS]


def solved(shop, objective):
    for seed, fields in enumerate(MIXES):
        for instance in small_instances(2, (3, 4), (2, 3), shop == "hybrid", fields, seed):
            yield instance, flowgap.solve(instance, shop=shop, objective=objective, time_limit=600)


@pytest.mark.parametrize(("shop", "objective"), list(product(SHOPS, OBJECTIVES)))
def test_auto_proves_the_optimum_of_enumeration(shop, objective):
    for instance, result in solved(shop, objective):
        goal = (objective, 0.5)
        optimum = naive.optimum(instance, *goal) if shop == "hybrid" else naive.best_order(instance, shop, *goal)
        assert result.value == result.bound == optimum


@needs_shared
@pytest.mark.parametrize(("shop", "objective"), list(product(SHOPS, OBJECTIVES)))
def test_the_outside_verifier_accepts_the_plan(shop, objective):
    verify = runpy.run_path(SHARED / "verify.py")["verify"]
    for instance, result in solved(shop, objective):
        assert verify(json.loads(to_json(instance)), result.to_dict()) == result.value
