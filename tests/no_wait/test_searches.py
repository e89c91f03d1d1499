import pytest
from hypothesis import given

import flowgap
from benchmarks.fink_voss import NO_WAIT, TABLE_6
from flowgap import InputError, Instance

import naive
from command_line import flowgap_command
from strategies import random_times, tables
from sweeps import examples

RANDOMISED = ["isd", "sa", "reactive-ts", "ils", "auto"]
SEARCHES = ["sd", "isd", "sa", "strict-ts", "static-ts", "reactive-ts"]


@pytest.mark.parametrize("objective", ["flowtime", "makespan"])
@pytest.mark.parametrize("method", ["isd", "strict-ts", "reactive-ts", "ils"])
@examples(40)
@given(times=tables(jobs=range(1, 6)))
def test_searches_reach_the_optimum_of_small_instances(method, objective, times):
    result = flowgap.solve(
        Instance.from_times(times), shop="no-wait", objective=objective, method=method, iterations=500
    )
    assert result.bound <= naive.optimum(times, naive.no_wait(objective)) == result.value


@pytest.mark.parametrize("method", RANDOMISED)
def test_a_seed_and_iterations_fix_the_result(method):
    instance, iterations = Instance.from_times(random_times(60, 10)), {"sa": 10**6, "auto": 50}.get(method, 1500)
    first, again, other = (
        flowgap.solve(instance, method=method, iterations=iterations, seed=seed, threads=1, **NO_WAIT)
        for seed in (1, 1, 2)
    )
    assert first.schedule.order == again.schedule.order
    assert method == "auto" or first.schedule.order != other.schedule.order  # its beams find one order from any seed
    assert (first.stats, first.bound) == (again.stats, again.bound)
    assert first.stats["iterations"] == iterations


@pytest.mark.parametrize("method", SEARCHES)
@pytest.mark.parametrize(
    ("start", "given"), [("nn", {"first": 3}), ("chins", {}), ("pilot", {"base": "nn", "depth": 2})]
)
def test_any_construction_starts_any_search(method, start, given):
    built = flowgap.solve("ta011", method=start, parameters=given, **NO_WAIT)
    unmoved, moved = (
        flowgap.solve("ta011", method=method, parameters={"start": start, **given}, iterations=count, **NO_WAIT)
        for count in (0, 10**6 if method == "sa" else 300)
    )
    assert unmoved.schedule.order == built.schedule.order
    assert TABLE_6[11] <= moved.value < built.value


def test_annealing_freezes_by_itself_and_goes_on_when_reheated():
    def moves(source, **parameters):
        return flowgap.solve(source, method="sa", parameters=parameters, iterations=10**15, **NO_WAIT).stats[
            "iterations"
        ]

    assert moves("ta001") < moves("ta001", reheats=2) < moves("ta001", reheats=2, alpha=0.99)
    assert moves("ta001", reheats=2, reheat_to="half") != moves("ta001", reheats=2)
    assert 0 < moves(Instance.from_times([*random_times(6, 4)] * 3)) < 10**7  # equal jobs


def test_the_reactive_list_leaves_the_cycle_that_traps_a_short_static_one():
    def value(method, **parameters):
        return flowgap.solve("ta011", method=method, parameters=parameters, iterations=20_000, **NO_WAIT).value

    assert value("static-ts", length=3) > value("reactive-ts", patience=20) == TABLE_6[11]


@pytest.mark.parametrize("method", ["chins", "pilot", *SEARCHES, "ils", "ng-path", "mip", "cp-sat", "auto"])
def test_no_time_at_all_still_gives_a_schedule(method):
    result = flowgap.solve("ta031", method=method, time_limit=0, **NO_WAIT)
    assert 0 < result.bound <= 75668 <= result.value


def test_data_that_a_tour_cannot_hold_is_refused():
    with pytest.raises(InputError, match="release dates"):
        flowgap.solve(Instance.from_times([[1, 2], [2, 1]], release=[0, 5]), method="ils", **NO_WAIT)


@pytest.mark.parametrize("objective", ["flowtime", "makespan"])
def test_auto_is_never_worse_than_nearest_neighbours(objective):
    auto, nn = (
        flowgap.solve("ta111", shop="no-wait", objective=objective, method=m, time_limit=0) for m in ("auto", "nn")
    )
    assert auto.value <= nn.value


def test_a_construction_that_runs_out_of_time_says_so():
    assert "cut_short" not in flowgap.solve("ta001", method="pilot", time_limit=600, **NO_WAIT).stats
    outcome = flowgap_command("solve", "ta111", "--shop", "no-wait", "--method", "pilot", "--time-limit", 0)
    assert "unfinished after" in outcome.out
