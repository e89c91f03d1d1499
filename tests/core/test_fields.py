"""Every field of a job, a machine and a stage survives every copy, slice and file format."""

import pickle
from dataclasses import MISSING, fields, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowgap
from flowgap import Instance, Job, Machine, Stage
from flowgap.core.data.fields import quantities
from flowgap.core.data.operations import Operations
from flowgap.core.problem.instance import parts_of, ticks_of
from flowgap.core.problem.problem import Problem
from flowgap.instances.shrinking import smaller
from flowgap.replanning import _rest

COUNT = 3
NOT_NUMBERS = {"name", "notes", "machines"}


def drawn(seed):
    """An instance in which no field has its default. It follows the declarations, so a new field joins by itself."""
    random = np.random.default_rng(seed)

    def numbers(kind):
        return {
            key: (random.integers(5, 99, (COUNT,) * each.axes) / 4).tolist() for key, each in quantities(kind).items()
        }

    jobs = [Job(name=f"Order {name}", notes={"Customer": name}, **numbers(Job)) for name in "ABC"]
    stages = [
        Stage(name=name, machines=[Machine(name=f"{name} {i}", **numbers(Machine)) for i in "AB"], **numbers(Stage))
        for name in ("Cut", "Sew")
    ]
    return Instance(jobs, stages, "drawn")


instances = st.integers(0, 99).map(drawn)


def contents(parts, jobs=range(COUNT), factor=1, names=True):
    """Each field by its place, as it should be with only these jobs and with every time multiplied."""
    found = {}
    machines = [machine for stage in parts.stages for machine in stage.machines]
    for place, part in enumerate([*(parts.jobs[job] for job in jobs), *parts.stages, *machines]):
        for key in {each.name for each in fields(part)} - {"machines"} - (set() if names else {"name"}):
            value = getattr(part, key)
            if quantity := quantities(type(part)).get(key):
                value = np.array(value)[np.ix_(*[list(jobs)] * quantity.axes)] * (factor if quantity.is_time else 1)
                value = value.tolist()
            found[place, key] = value
    return found


@pytest.mark.parametrize("kind", [Job, Machine, Stage])
def test_every_field_says_what_it_holds_and_is_drawn(kind):
    assert {each.name for each in fields(kind)} - NOT_NUMBERS == set(quantities(kind))
    part = {Job: drawn(0).jobs[0], Stage: drawn(0).stages[0], Machine: drawn(0).stages[0].machines[0]}[kind]
    assert all(each.default is MISSING or np.all(getattr(part, each.name) != each.default) for each in fields(kind))


@given(instances)
@settings(max_examples=20)
def test_copies_keep_every_field(instance):
    whole, parts = contents(instance), parts_of(instance)
    for copy in (Instance(*parts), replace(instance, name="other"), pickle.loads(pickle.dumps(instance))):
        assert contents(copy) == whole
    assert contents(Instance(*parts.unnamed()), names=False) == contents(instance, names=False)
    assert contents(Instance(*parts.retimed(lambda times: 3 * times))) == contents(instance, factor=3)


@given(instances, st.permutations(range(COUNT)), st.integers(1, COUNT))
@settings(max_examples=20)
def test_slices_keep_every_field(instance, order, count):
    jobs = order[:count]
    assert contents(Instance(*parts_of(instance).only(jobs)), range(count)) == contents(instance, jobs)

    ticks, nothing_frozen = ticks_of(instance), Operations.none()
    rest = _rest(Problem.of(instance), ticks, nothing_frozen, np.array(jobs), 0).instance
    assert contents(rest, range(count), names=False) == contents(instance, jobs, int(1 / ticks.tick), names=False)

    without_first = next(smaller(instance, least_stages=1))
    assert contents(without_first, range(COUNT - 1), names=False) == contents(instance, [1, 2], names=False)


@pytest.mark.parametrize("suffix", ["json", "xlsx", "ods", "csv", "tsv", "txt"])
@given(instance=instances)
@settings(max_examples=5)
def test_every_format_keeps_every_field(tmp_path_factory, suffix, instance):
    flowgap.save(instance, path := tmp_path_factory.mktemp("format") / f"shop.{suffix}")
    assert contents(flowgap.read(path)) == contents(instance)


def test_a_study_store_keeps_every_field():
    study = flowgap.study(instance := drawn(0), "spt")
    assert contents(study.result(1).instance) == contents(instance)
