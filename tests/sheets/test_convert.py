from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowgap
from flowgap import Calendar, Instance, Job, Machine, Stage
from flowgap.core.problem.instance import machine_names, ticks_of
from flowgap.instances.json_instance import to_json

from command_line import flowgap_command
from strategies import HOSTILE_NAMES, hybrid_shops
from sweeps import examples

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
SUFFIXES = (".json", ".xlsx", ".ods", ".csv", ".tsv", ".txt")


def assert_same(a, b):
    assert (a.jobs, machine_names(a), a.unit, a.calendar) == (b.jobs, machine_names(b), b.unit, b.calendar)
    for key in ("times", "first_setups", "available", "tick"):
        np.testing.assert_equal(getattr(ticks_of(a), key), getattr(ticks_of(b), key))
    np.testing.assert_equal(*([each and each.times for each in ticks_of(one).setups] for one in (a, b)))


def through(instance, path):
    flowgap.save(instance, path)
    return flowgap.read(path)


@examples(120)
@given(hybrid_shops(), st.sampled_from([".csv", ".csv", ".tsv", ".txt", ".json"]), st.booleans())
def test_any_instance_survives_any_text_format(tmp_path_factory, instance, suffix, dated):
    if dated:
        instance = replace(instance, unit="hours", calendar=Calendar("2027-01-08 20:00", "6-14,16-24", "mon-fri"))
    assert_same(through(instance, tmp_path_factory.getbasetemp() / f"shop{suffix}"), instance)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_dye_house_survives_each_format(tmp_path, suffix):
    assert flowgap_command("convert", EXAMPLES / "dye-house.xlsx", target := tmp_path / f"copy{suffix}").status == 0
    assert to_json(flowgap.read(target)) == to_json(flowgap.read(EXAMPLES / "dye-house.xlsx"))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_names_stay_text_in_each_format(tmp_path, suffix):
    names = [*HOSTILE_NAMES, "Total", "#1", "007", "Due", "-"]
    times = np.arange(len(names)) + 0.125
    instance = Instance(
        [Job(name, notes={"Note": name}) for name in names], [Stage([Machine(times)], name) for name in names]
    )
    assert_same(through(instance, path := tmp_path / f"shop{suffix}"), instance)
    assert suffix not in (".csv", ".tsv") or "\n=1+1" not in path.read_text()


def test_a_plain_shop_becomes_one_plain_table(tmp_path, tiny):
    flowgap.save(tiny, tmp_path / "tiny.csv")
    flowgap.save(tiny, tmp_path / "tiny.txt")
    assert (tmp_path / "tiny.csv").read_text() == "Job,M1,M2\nJ1,3,1\nJ2,1,4\nJ3,3,4\n"
    assert (tmp_path / "tiny.txt").read_text() == "3 2\n3 1 3\n1 4 4\n"


def test_what_a_table_cannot_hold_is_refused_and_not_written(tmp_path):
    with pytest.raises(flowgap.InputError, match="without loss: the jobs' names would change"):
        flowgap.save(Instance([Job(" padded ")], [Stage([Machine([1])])]), tmp_path / "shop.csv")
    assert not list(tmp_path.iterdir())
