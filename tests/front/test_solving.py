import threading
from itertools import pairwise

import pytest

import flowgap
from flowgap import InputError, Instance, InternalError
from flowgap.heuristics.permutation import neh

ENDLESS = 10**15


def test_a_result_has_its_figures_and_its_timetable(tiny):
    result = flowgap.solve(tiny)
    assert (result.value, result.bound, result.gap, result.status) == (10, 10, 0, "optimal")
    assert result.schedule.sequence == ["J2", "J3", "J1"]
    frame = result.schedule.to_frame()
    assert list(frame.columns) == ["job", "stage", "machine", "setup", "start", "end"]
    assert frame["start"].tolist() == [0, 1, 1, 5, 4, 9]


def test_the_trace_only_improves_and_ends_at_the_result():
    result = flowgap.solve("ta051", iterations=200)
    points = [point for point in result.trace if point.value is not None]
    assert len(points) > 1
    assert all(a.seconds <= b.seconds and a.value >= b.value and a.bound <= b.bound for a, b in pairwise(points))
    assert points[-1][1:] == (result.value, result.bound)
    assert result.gap == (result.value - result.bound) / result.value


def test_cancel_returns_the_best_so_far():
    cancel = threading.Event()
    result = flowgap.solve("ta051", iterations=ENDLESS, cancel=cancel, progress=lambda now: now.value and cancel.set())
    assert result.interrupted
    assert flowgap.check("ta051", result).value == result.value


def test_an_error_in_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        flowgap.solve("ta051", iterations=ENDLESS, progress=lambda _: 1 / 0)


def test_no_time_at_all_still_gives_a_schedule_and_a_bound():
    result = flowgap.solve("ta111", time_limit=0)
    assert 0 < result.bound < result.value == flowgap.check("ta111", result).value


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda run: run.board.offer(11, [0, 1, 2]), "claims a value of 11, but the checker finds 12"),
        (lambda run: run.board.offer(10, [1, 1, 2]), "infeasible"),
        (lambda run: run.board.prove(13), "above a checked schedule"),
    ],
)
def test_a_wrong_answer_is_withheld(tiny, monkeypatch, fault, message):
    monkeypatch.setattr(neh, "neh", fault)
    with pytest.raises(InternalError, match=message):
        flowgap.solve(tiny, method="neh")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "igg"}, "Unknown method 'igg'. Did you mean 'ig'.*auto, neh, ig-rs"),
        ({"method": "two-machine"}, "gives a bound but no schedule"),
        ({"method": "ig-rs", "parameters": {"k": 1}}, "Choose from: d, temperature"),
        ({"method": "ig-rs", "parameters": {"d": 1.5}}, "d must be a whole number from 1"),
        ({"method": "ig-rs", "parameters": {"temperature": "nan"}}, "temperature must be a number"),
        ({"method": "ig-rs", "objective": "tardiness"}, "does not handle the tardiness objective"),
        ({"shop": "open"}, "Choose from: permutation, no-wait, hybrid"),
        ({"objective": "cost"}, "The terms are makespan, flowtime"),
        ({"lambda_": 1.5}, "between 0 and 1"),
        ({"time_limit": -1}, "time limit"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"threads": 0}, "number of threads"),
        ({"seed": -1}, "seed"),
        ({"iterations": 0.5}, "number of iterations"),
    ],
)
def test_bad_options_get_the_valid_choices(tiny, options, message):
    with pytest.raises(InputError, match=message):
        flowgap.solve(tiny, **options)


def test_a_method_never_ignores_data():
    with pytest.raises(InputError, match="'neh' does not handle the release dates"):
        flowgap.solve(Instance.from_times([[1], [2]], release=[0, 5]), method="neh")
