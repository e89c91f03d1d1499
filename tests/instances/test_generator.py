import numpy as np
import pytest
from hypothesis import given

import flowgap
from flowgap import InputError, Instance, Job, Stage
from flowgap.instances.json_instance import read_json, to_json

from command_line import flowgap_command
from strategies import hybrid_shops
from sweeps import examples


def test_taillards_seed_gives_his_instance():
    assert (flowgap.generate(20, 5, kind="taillard", seed=873654221).times == flowgap.read("ta001").times).all()
    assert flowgap.generate(20, 5, kind="taillard", seed=0).times.std() > 20


def test_the_papers_distributions():
    instance = flowgap.generate(200, 10, machines=(2, 4), decimals=1)
    release, due = np.array([(job.release, job.due) for job in instance.jobs]).T
    setups = np.array([stage.setups for stage in instance.stages])
    assert {len(stage.machines) for stage in instance.stages} == {2, 3, 4}
    assert 10 / 1.3 - 0.1 < instance.times.min() < 9
    assert 135 < instance.times.max() < 100 / 0.7 + 0.1
    assert (setups.min(), setups.max(), round(setups.mean())) == (0, 50, 25)
    assert release.max() == pytest.approx(10 * 55 / 2, rel=0.04)
    assert (due - release).mean() == pytest.approx(10 * (55 + 25) + 199 * 55 / 2, rel=0.1)


def test_the_command_writes_what_the_seed_fixes(tmp_path):
    arguments = ["generate", "--jobs", 6, "--stages", 2, "--machines", "2-3", "--seed"]
    assert flowgap_command(*arguments, 1, "--output", tmp_path / "shop.json").status == 0
    assert (
        (tmp_path / "shop.json").read_text() == flowgap_command(*arguments, 1).out != flowgap_command(*arguments, 2).out
    )
    assert flowgap.read(tmp_path / "shop.json").jobs == flowgap.generate(6, 2, machines=(2, 3), seed=1).jobs


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        ("--jobs 0", "number of jobs"),
        ("--machines 3-2", "greatest number"),
        ("--machines few", "such as 2 or 1-3"),
        ("--jobs 99999", "limit"),
    ],
)
def test_bad_arguments(arguments, fault):
    outcome = flowgap_command("generate", *arguments.split())
    assert outcome.status == 2
    assert fault in outcome.err


@examples(40)
@given(hybrid_shops())
def test_an_instance_survives_its_file(instance):
    again = read_json(flowgap.__file__, to_json(instance))
    assert (again.name, again.jobs, repr(again.stages)) == (instance.name, instance.jobs, repr(instance.stages))


def test_standard_times_with_relative_speeds():
    stage = Stage.from_speeds([10, 20], [2, [3, None]], first_setups=[[1, 2], [3, 4]], available=[0, 5])
    fast, choosy = Instance([Job()] * 2, [stage]).stages[0].machines
    assert (fast.times.tolist(), choosy.times[0], choosy.available, choosy.first_setups[1]) == ([5, 10], 3.333333, 5, 4)
    assert np.isnan(choosy.times[1])
    with pytest.raises(InputError, match="job 2 a time that is 0 when rounded to 2 decimals"):
        Stage.from_speeds([10, 0.004], [1], decimals=2)
    with pytest.raises(InputError, match="machine 2 of stage 'Dye' must be one positive number"):
        Stage.from_speeds([10, 20], [1, [1, 0]], name="Dye")
