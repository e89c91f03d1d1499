"""Each public set is read as the README of the data describes it. What is expected comes from the bare numbers."""

import json
import re

import numpy as np
import pytest

import flowgap
from flowgap.instances.reader import read_all

from shared_data import DATA, needs_shared
from sweeps import sample, sweep

pytestmark = needs_shared


def counted(text):
    jobs, stages, *rest = re.sub("Reldue", "", text).split()
    return int(jobs), int(stages), np.array(rest, dtype=int)


def by_machine(text):
    jobs, machines, rest = counted(text)
    return {"times": rest.reshape(machines, jobs).T}


def in_pairs(text):
    jobs, machines, rest = counted(text)
    times, dates = np.split(rest, [2 * jobs * machines])
    dated = {"due": dates[1::4], "weight": dates[3::4]} if len(dates) else {}
    return {"times": times[1::2].reshape(jobs, machines), **dated}


def with_setups(text):
    jobs, machines, rest = counted(text)
    times, setups = np.split(rest, [jobs * machines])
    return {"times": times.reshape(jobs, machines), "setups": setups.reshape(machines, jobs, jobs), "ahead": True}


def with_due_dates(text):
    jobs, machines, rest = counted(text)
    return {"due": rest[:jobs], "times": rest[jobs:].reshape(jobs, machines)}


def hybrid(text, order):
    jobs, stages, rest = counted(text)
    machines = rest[:stages]
    return {"machines": machines, "times": rest[stages:].reshape(jobs, stages, order=order).repeat(machines, axis=1)}


def naderis_json(text):
    file = json.loads(text)
    times, setups = np.array(file["processing_times"], dtype=float), np.array(file["setup_times"])
    return {
        "machines": file["machines"],
        "times": np.where(times == 0, np.nan, times).repeat(file["machines"], axis=1),
        "setups": setups,
        "first_setups": setups.diagonal(axis1=1, axis2=2).repeat(file["machines"], axis=0),
    }


def own_json(text):
    file = json.loads(text)
    machines = [machine for stage in file["stages"] for machine in stage["machines"]]
    return {
        **{key: [job[key] for job in file["jobs"]] for key in ("release", "due")},
        **{key: [machine[key] for machine in machines] for key in ("first_setups", "available")},
        "machines": [len(stage["machines"]) for stage in file["stages"]],
        "times": np.transpose([machine["times"] for machine in machines]),
        "setups": [stage["setups"] for stage in file["stages"]],
    }


SETS = {
    "taillard": by_machine,
    "vrf": in_pairs,
    "weighted_tardiness": in_pairs,
    "sdst": with_setups,
    "tardiness": with_due_dates,
    "hybrid/naderi_ruiz_roshanaei": lambda text: hybrid(text, "C"),
    "hybrid/carlier_neron": lambda text: hybrid(text, "F"),
    "hybrid/fernandez_viagas_framinan": lambda text: hybrid(text, "F"),
    "hybrid/naderi_ruiz_zandieh_sdst": naderis_json,
    "hybrid/unrelated": own_json,
}
DEFAULTS = {"release": 0, "due": np.nan, "weight": 1, "machines": 1, "ahead": False}
DEFAULTS |= dict.fromkeys(("setups", "first_setups", "available"), 0)


def assert_holds(instance, expected):
    stages, machines = instance.stages, [machine for stage in instance.stages for machine in stage.machines]
    found = {
        **{key: [getattr(job, key) for job in instance.jobs] for key in ("release", "due", "weight")},
        "machines": [len(stage.machines) for stage in stages],
        "ahead": [stage.setup_ahead for stage in stages],
        "setups": [0 if stage.setups is None else stage.setups for stage in stages],
        "first_setups": [0 if each.first_setups is None else each.first_setups for each in machines],
        "available": [each.available for each in machines],
        "times": instance.times,
    }
    for key, values in (DEFAULTS | expected).items():
        np.testing.assert_array_equal(np.array(found[key], dtype=float), values, f"{key} of {instance.name}")


@sweep
@pytest.mark.parametrize("folder", SETS)
def test_a_set_is_read_as_it_is_described(folder):
    paths = sorted((DATA / folder).rglob("*.*"))
    assert paths
    for path in sample(paths, narrow=1 + len(paths) // 100):
        assert_holds(flowgap.read(path), SETS[folder](path.read_text()))


@pytest.mark.parametrize(
    ("name", "block", "parse", "count"),
    [
        ("flowshop1.txt", r"(?m)^ *(\d+ +\d+)\s*\n([\d\s]+)", in_pairs, 31),
        ("tai20_5.txt", r"(\d+ +\d+)[ \d]+\s+processing times :([\d\s]+)", by_machine, 10),
        ("tai50_10.txt", r"(\d+ +\d+)[ \d]+\s+processing times :([\d\s]+)", by_machine, 10),
    ],
)
def test_the_files_of_several_instances_give_them_all(name, block, parse, count):
    path = DATA / "orlib" / name
    blocks = re.findall(block, path.read_text())
    assert len(blocks) == count
    for instance, lines in zip(read_all(path), blocks, strict=True):
        assert_holds(instance, parse(" ".join(lines)))
