import json

import pytest

import flowgap
from flowgap import InputError
from flowgap.core.problem.problem import Problem

DYE_HOUSE = """{"format_version": 1, "name": "dye-house",
 "jobs": [{"name": "A", "due": 50, "weight": 2}, {"name": "B", "release": 4}],
 "stages": [{"name": "Dye", "setups": [[0, 12], [20, 0]],
             "machines": [{"name": "Jet 1", "times": [30, 42.5], "first_setups": [5, 8]},
                          {"name": "Jet 2", "available": 10, "times": [35, null]}]},
            {"name": "Dry", "machines": [{"times": [10, 20]}]}]}"""


def read(tmp_path, text):
    (tmp_path / "shop.json").write_text(text)
    return flowgap.read(tmp_path / "shop.json")


def test_every_field_is_read(tmp_path, dye_house):
    instance = read(tmp_path, DYE_HOUSE)
    assert (instance.name, instance.jobs) == (dye_house.name, dye_house.jobs)
    assert repr(instance.stages) == repr(dye_house.stages)
    assert Problem.of(instance).shop == "hybrid"


def test_only_jobs_stages_machines_and_times_are_required(tmp_path):
    instance = read(tmp_path, json.dumps({"jobs": [{}, {}], "stages": [{"machines": [{"times": [1, 2]}]}]}))
    assert (instance.name, instance.job_names, instance.times.tolist()) == ("shop", ("J1", "J2"), [[1], [2]])


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ('"format_version": 1', '"format_version": 3', "format_version is 3.*Upgrade"),
        ('"release"', '"realease"', r"line 2, at jobs\[1\].realease: this key is not part of the format"),
        ("42.5", '"long"', r"line 4, at stages\[0\].machines\[0\].times\[1\]: input should be a valid number"),
        ("42.5", "-1", r"times\[1\]: input should be greater than or equal to 0"),
        ("42.5", "NaN", r"times\[1\]: input should be a finite number"),
        ("[10, 20]", "[10]", r"line 6, at stages\[1\].machines\[0\].times: 1 value for 2 jobs"),
        ("[20, 0]", "\n[20]", r"line 4, at stages\[0\].setups\[1\]: 1 value"),
        (
            '"times": [35, null]',
            '"first_setups": []',
            r"line 5, at stages\[0\].machines\[1\].times: this key is required",
        ),
        ('"due": 50', '"due": 50, "due": 60', "'due' stands twice"),
        ('"name": "B",', '"name": "B"', "line 2, column"),
    ],
)
def test_faults_name_the_file_and_the_place(tmp_path, old, new, fault):
    with pytest.raises(InputError, match=f"shop.json.*{fault}"):
        read(tmp_path, DYE_HOUSE.replace(old, new))
