from hypothesis import given

import flowgap
from flowgap import Instance

import naive
from strategies import tables
from sweeps import sample, sweep


def bounds(instance):
    return [flowgap.bound(instance, method=method).value for method in ("one-machine", "two-machine")]


@given(tables())
def test_bounds_rise_in_turn_and_never_pass_the_optimum(times):
    one, two = bounds(Instance.from_times(times))
    assert times.sum(axis=0).max() <= one <= two <= naive.optimum(times)


@given(tables(machines=(1, 2)))
def test_two_machine_is_exact_on_two_machines(times):
    assert bounds(Instance.from_times(times))[1] == naive.optimum(times)


def test_one_machine_gives_taillards_own_bounds():
    assert [bounds(name)[0] for name in ("ta001", "ta002", "ta041")] == [1232, 1290, 2907]


@sweep
def test_no_bound_passes_a_best_known_value():
    for instance in (flowgap.read(f"ta{number}") for number in sample(range(1, 121))):
        assert flowgap.bound(instance, method="two-machine").value <= flowgap.best_known(instance).value
