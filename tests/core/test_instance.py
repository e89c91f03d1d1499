from dataclasses import FrozenInstanceError

import numpy as np
import pandas as pd
import pytest

import flowgap
from flowgap import InputError, Instance, Job, Machine, Stage


@pytest.mark.parametrize("table", [list, np.array, pd.DataFrame])
def test_tables_have_jobs_as_rows_and_default_names(table):
    instance = Instance.from_times(table([[1, 2, 3], [4, 5, 6]]))
    assert instance.job_names == ("J1", "J2")
    assert [stage.name for stage in instance.stages] == ["M1", "M2", "M3"]
    assert instance.times.tolist() == [[1, 2, 3], [4, 5, 6]]


def test_a_frame_names_its_jobs_and_stages():
    instance = Instance.from_times(pd.DataFrame({"Cut": [1, 2], "Sew": [3, None]}, index=["a", "b"]))
    assert instance.job_names == ("a", "b")
    assert instance.stages[1].name == "Sew"
    assert np.isnan(instance.times[1, 1])


def test_an_instance_never_changes():
    given = np.array([[1.0, 2.0]])
    instance = Instance.from_times(given)
    given[0, 0] = 9
    assert instance.times[0, 0] == instance.stages[0].machines[0].times[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        instance.times[0, 0] = 9
    with pytest.raises(FrozenInstanceError):
        instance.name = "other"


@pytest.mark.parametrize("kind", [float, np.float32])
def test_decimals_add_up_exactly(kind):
    result = flowgap.solve(Instance.from_times(np.array([[0.1], [0.2]], dtype=kind)), method="neh")
    assert (result.value, result.bound, result.status) == (0.3, 0.3, "optimal")


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([], "no jobs"),
        ([[]], "no stages"),
        ([1, 2], "must be a table"),
        ([[1, 2], [3]], "Row 2 has 1 time, but row 1 has 2"),
        ([[1, -2]], r"job 'J1' on stage 'M2' \(-2\) is negative"),
        ([[1, "x"]], r"job 'J1' on stage 'M2' \('x'\) is not a number"),
        ([[True]], "is not a number"),
        ([[float("inf")]], "too large"),
        ([[10**400]], "too large"),
        ([[1 / 3]], "more than 6 decimals"),
        ([[10**14, 0.001]], "more than 15 digits"),
    ],
)
def test_bad_times_name_the_place_and_the_cause(times, message):
    with pytest.raises(InputError, match=message):
        Instance.from_times(times)


@pytest.mark.parametrize(
    ("jobs", "stage", "message"),
    [
        ([Job("A"), Job("A")], Stage([Machine([1, 2])]), "Two jobs are named 'A': numbers 1 and 2"),
        ([Job(release=-1)], Stage([Machine([1])]), "release of job 'J1'"),
        ([Job(), Job()], Stage([Machine([1])], "Dye"), "Stage 'Dye' has 1 time for 2 jobs"),
        ([Job(), Job()], Stage([Machine([1, 2])], setups=[[0, 1]]), "setup matrix of stage 'M1' has 1 row"),
        ([Job()], Stage([Machine([1], "X"), Machine([1], "X")]), "Two machines of stage 'M1'"),
    ],
)
def test_bad_parts_name_the_place_and_the_cause(jobs, stage, message):
    with pytest.raises(InputError, match=message):
        Instance(jobs, [stage])
