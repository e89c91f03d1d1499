import numpy as np
import pytest

import flowgap
from flowgap import InputError, Instance

from shared_data import DATA, best_known_rows, needs_shared
from sweeps import sample, sweep


def test_the_first_row_of_ta001_is_taillards():
    assert flowgap.read("ta001").times[:6, 0].tolist() == [54, 83, 15, 71, 77, 36]


def test_an_unknown_name_gets_the_range():
    with pytest.raises(InputError, match="ta001 to ta120"):
        flowgap.read("ta121")


def test_best_known_values_go_by_content_and_not_by_name():
    times = flowgap.read("ta001").times
    assert flowgap.best_known(Instance.from_times(times, name="mine")).value == 1278
    assert flowgap.best_known(Instance.from_times(times + 1, name="ta001")) is None
    assert flowgap.best_known(Instance.from_times(times, release=range(20))) is None


@needs_shared
@sweep
@pytest.mark.parametrize("name", sample([f"ta{number:03d}" for number in range(1, 121)]))
def test_generated_instances_equal_the_published_files(name):
    path = DATA / "taillard" / f"{name}.txt"
    assert np.array_equal(flowgap.read(name).times.T, np.loadtxt(path, skiprows=1))
    assert np.array_equal(flowgap.read(name).times, flowgap.read(path).times)


@needs_shared
def test_taillards_own_file_yields_named_instances():
    assert flowgap.read(DATA / "orlib" / "tai50_10.txt", instance=3).name == "ta043"


@needs_shared
@pytest.mark.parametrize(
    ("table", "objective", "read"),
    [
        ("taillard_makespan", "makespan", flowgap.read),
        ("taillard_total_flow_time", "flowtime", flowgap.read),
        ("orlib_makespan", "makespan", lambda name: flowgap.read(DATA / "orlib" / "flowshop1.txt", instance=name)),
        ("vrf_large_makespan", "makespan", lambda name: flowgap.read(DATA / "vrf" / "large" / f"{name}_Gap.txt")),
    ],
)
@sweep
def test_certificates_evaluate_to_their_values(table, objective, read):
    best = {row["instance"]: row["upper_bound"] for row in best_known_rows(table)}
    certificates = best_known_rows(f"certificates_{table}")
    assert certificates
    for row in sample(certificates):
        instance = read(row["instance"])
        assert flowgap.check(instance, sequence=row["permutation"], objective=objective).value == int(row["objective"])
        assert flowgap.best_known(instance, objective=objective).value == int(best[row["instance"]])


@needs_shared
def test_due_windows_are_refused_and_never_misread():
    for path in (DATA / "hybrid" / "pan_ruiz_alfaro_due_windows").iterdir():
        with pytest.raises(InputError, match="line"):
            flowgap.read(path)


@needs_shared
@sweep
def test_the_quick_bound_passes_no_best_known_makespan_with_setups_ahead_or_blocking():
    known = {row["instance"]: int(row["upper_bound"]) for row in best_known_rows("sdst_makespan")}
    shops = [(flowgap.read(path), known[path.stem]) for path in sample(sorted((DATA / "sdst").iterdir())[::4])]
    blocking = sample(best_known_rows("taillard_blocking_makespan")[::6])
    shops += [(flowgap.read(row["instance"], buffer=0), int(row["upper_bound"])) for row in blocking]
    for instance, value in shops:
        assert 0.5 * value < flowgap.bound(instance, method="stage").value <= value, instance.name
