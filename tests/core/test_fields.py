"""Every field of a job, a machine and a stage survives every copy, slice and file format."""

import pickle
from dataclasses import MISSING, fields, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowgap
from flowgap import Calendar, Instance, Job, Machine, Stage
from flowgap.core.data.fields import quantities, switches
from flowgap.core.data.operations import Operations
from flowgap.core.problem.instance import parts_of, ticks_of
from flowgap.core.problem.problem import Problem
from flowgap.instances.shrinking import smaller
from flowgap.replanning.cutting import _rest

from sweeps import examples

COUNT = 3
NOT_NUMBERS = {"name", "notes", "machines", "after", "calendar"}
BASIC = {"release", "due", "weight", "times", "available", "first_setups"}


def drawn(seed, basic=False):
    """An instance in which no field has its default. It follows the declarations, so a new field joins by itself."""
    random = np.random.default_rng(seed)

    def number(key, quantity):
        if quantity.is_periods:
            return (np.cumsum(random.integers(5, 99, 4)).reshape(2, 2) / 4).tolist()
        shape = () if quantity.may_be_shared and random.integers(2) else (COUNT,) * quantity.axes
        values = random.integers(5, 99, shape) / (1 if quantity.is_count else 4) + 100 * (key == "max_wait")
        if values.ndim and quantity.may_be_blank and not basic:
            values.flat[1] = np.nan
        return values.tolist()

    def filled(kind, **rules):
        numbers = {key: number(key, each) for key, each in quantities(kind).items()}
        if basic:
            return {key: value for key, value in numbers.items() if key in BASIC or (kind, key) == (Stage, "setups")}
        return numbers | dict.fromkeys(switches(kind), True) | rules

    hours = {"shifts": "06:00-14:00", "workdays": "mon-sat", "holidays": ["2027-01-06", "2027-01-08"]}
    jobs = [
        Job(name=f"Order {name}", notes={"Customer": name}, **filled(Job, after=[f"Order {each}" for each in earlier]))
        for name, earlier in (("A", "BC"), ("B", "C"), ("C", ""))
    ]
    stages = [
        Stage([Machine(name=f"{name} {i}", **filled(Machine, calendar=hours)) for i in "AB"], name, **filled(Stage))
        for name in ("Cut", "Sew")
    ]
    return Instance(jobs, stages, "drawn", "hours", Calendar("2027-01-04 06:00"))


instances = st.integers(0, 99).map(drawn)


def contents(parts, jobs=range(COUNT), factor=1, names=True):
    """Each field by its place, as it should be with only these jobs and with every time multiplied."""
    found, kept = {}, [parts.jobs[job] for job in jobs]
    machines = [machine for stage in parts.stages for machine in stage.machines]
    for place, part in enumerate([*kept, *parts.stages, *machines]):
        for key in {each.name for each in fields(part)} - {"machines"} - (set() if names else {"name"}):
            value = getattr(part, key)
            if key == "after":
                value = {j for j, other in enumerate(kept) if other.name in value}
            elif value is not None and (quantity := quantities(type(part)).get(key)):
                value = np.array(value)[np.ix_(*[list(jobs)] * min(quantity.axes, np.ndim(value)))]
                value = np.nan_to_num(value * (factor if quantity.is_time else 1), nan=-1).tolist()
                value = None if quantity.may_be_shared and value == [-1] * len(jobs) else value
            found[place, key] = value
    return found


def rebuilt(instance, parts):
    return replace(instance, jobs=parts.jobs, stages=parts.stages)


@pytest.mark.parametrize("kind", [Job, Machine, Stage])
def test_every_field_says_what_it_holds_and_is_drawn(kind):
    assert {each.name for each in fields(kind)} - NOT_NUMBERS == {*quantities(kind), *switches(kind)}
    part = {Job: drawn(0).jobs[0], Stage: drawn(0).stages[0], Machine: drawn(0).stages[0].machines[0]}[kind]
    assert all(each.default is MISSING or np.all(getattr(part, each.name) != each.default) for each in fields(kind))


@given(instances)
@examples(20)
def test_copies_keep_every_field(instance):
    whole, parts = contents(instance), parts_of(instance)
    for copy in (rebuilt(instance, parts), replace(instance, name="other"), pickle.loads(pickle.dumps(instance))):
        assert contents(copy) == whole
    assert contents(rebuilt(instance, parts.unnamed()), names=False) == contents(instance, names=False)
    assert contents(rebuilt(instance, parts.retimed(lambda times: 3 * times))) == contents(instance, factor=3)


@given(instances, st.permutations(range(COUNT)), st.integers(1, COUNT))
@examples(20)
def test_slices_keep_every_field(instance, order, count):
    jobs = order[:count]
    assert contents(rebuilt(instance, parts_of(instance).only(jobs)), range(count)) == contents(instance, jobs)

    without_first = next(smaller(instance, least_stages=1))
    assert contents(without_first, range(COUNT - 1), names=False) == contents(instance, [1, 2], names=False)


@given(st.integers(0, 99), st.permutations(range(COUNT)), st.integers(1, COUNT))
@examples(20)
def test_the_rest_of_a_replan_keeps_every_basic_field(seed, order, count):
    instance, jobs = drawn(seed, basic=True), order[:count]
    ticks, nothing_frozen = ticks_of(instance), Operations.none()
    rest = _rest(Problem.of(instance), ticks, nothing_frozen, np.array(jobs), 0).instance
    assert contents(rest, range(count), names=False) == contents(instance, jobs, int(1 / ticks.tick), names=False)


@pytest.mark.parametrize("suffix", ["json", "xlsx", "ods", "csv", "tsv", "txt"])
@given(instance=instances)
@examples(5)
def test_every_format_keeps_every_field(tmp_path_factory, suffix, instance):
    flowgap.save(instance, path := tmp_path_factory.mktemp("format") / f"shop.{suffix}")
    assert contents(flowgap.read(path)) == contents(instance)


@pytest.mark.usefixtures("studies_in_process")
def test_a_study_store_keeps_every_field():
    instance = drawn(0)
    stages = [replace(stage, no_idle=False, max_wait=1000) for stage in instance.stages]  # so that there is a schedule
    jobs = [replace(job, deadline=job.deadline + 5000) for job in instance.jobs]
    study = flowgap.study(instance := replace(instance, jobs=jobs, stages=stages), "auto", iterations=1)
    assert contents(study.result(1).instance) == contents(instance)
