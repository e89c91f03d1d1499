import numpy as np
import pytest
from hypothesis import given

import flowgap
from benchmarks.fink_voss import NO_WAIT, TABLE_6
from flowgap import InputError, Instance
from flowgap.core.timing.tour import delay_matrix

import naive
from strategies import random_times, tables

EXAMPLE = [[1, 3, 3], [1, 2, 2], [4, 1, 4]]


def order_of(times, method, objective="flowtime", **parameters):
    problem = {"shop": "no-wait", "objective": objective, "method": method, "parameters": parameters}
    return flowgap.solve(Instance.from_times(times), **problem).schedule.order


def chins(times, order, objective="flowtime"):
    def cost(tried):
        own = sum(int(sum(times[job])) for job in tried) if objective == "flowtime" else 0
        return naive.no_wait(objective)(times, tried) - own

    while len(order) < len(times):
        order = min(insertions(times, order), key=cost)
    return order


def insertions(times, order):
    free = [job for job in range(len(times)) if job not in order]
    return [naive.inserted(order, position, job) for job in free for position in range(len(order) + 1)]


def test_the_papers_example():
    instance = Instance.from_times(EXAMPLE)
    assert delay_matrix(np.array(EXAMPLE))[:3, :3].tolist() == [[0, 4, 2], [2, 0, 1], [5, 6, 0]]
    assert flowgap.check(instance, sequence="1 3 2", **NO_WAIT).value == 31
    result = flowgap.solve(instance, method="chins", **NO_WAIT)
    assert (result.value, result.schedule.sequence) == (27, ["J2", "J1", "J3"])


@pytest.mark.parametrize("objective", ["flowtime", "makespan"])
@given(times=tables(jobs=(1, 2, 5, 7, 8, 9, 16, 17), machines=(1, 3)))
def test_chins_equals_its_naive_twin(objective, times):
    assert order_of(times, "chins", objective) == chins(times, [0], objective)


@pytest.mark.parametrize("depth", [1, 3, 7])
def test_pilot_equals_its_naive_twin(depth):
    times, value = random_times(7, 5, seed=4), naive.no_wait("flowtime")
    chosen, pilots = [], []
    for _ in range(depth):
        chosen = min(insertions(times, chosen), key=lambda step: value(times, chins(times, step)))
        pilots.append(value(times, chins(times, chosen)))
    assert value(times, order_of(times, "pilot", depth=depth)) == min(pilots)


@pytest.mark.parametrize(
    ("method", "parameters", "deviation"),
    [
        ("nn", {}, 25.81),
        ("pilot", {"base": "nn", "depth": 1}, 19.15),
        ("chins", {}, 3.21),
        ("pilot", {"depth": 1}, 0.93),
        ("pilot", {}, 0.25),
        ("sd", {"start": "identity"}, 2.63),
        ("sd", {"start": "identity", "neighbourhood": "swap"}, 5.19),
        ("sd", {}, 2.06),
    ],
)
@pytest.mark.slow
def test_the_papers_deviations_at_twenty_jobs(method, parameters, deviation):
    values = [flowgap.solve(f"ta{i}", method=method, parameters=parameters, **NO_WAIT).value for i in range(1, 31)]
    assert np.mean([100 * (value / TABLE_6[i] - 1) for i, value in enumerate(values, 1)]) == pytest.approx(
        deviation, abs=0.01
    )


def test_the_first_job_can_be_chosen_and_must_exist():
    assert order_of(EXAMPLE, "nn", first=3) == [2, 0, 1]
    with pytest.raises(InputError, match="from 1 to 3, not 4"):
        order_of(EXAMPLE, "nn", first=4)
