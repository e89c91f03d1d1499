import json

import numpy as np
import pytest

import flowgap
from flowgap import InputError

from shared_data import DATA, best_known_rows, needs_shared

NADERI = {"jobs": 2, "stages": 1, "machines": [2], "processing_times": [[4], [0]], "setup_times": [[[1, 2], [3, 5]]]}


def read(tmp_path, text):
    (tmp_path / "shop.txt").write_text(text)
    return flowgap.read(tmp_path / "shop.txt")


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("3 2\n2 1\n1 2 3\n4 5 6", [[1, 1, 4], [2, 2, 5], [3, 3, 6]]),
        ("3\n2\n2 1\n1 4\n2 5\n3 6", [[1, 1, 4], [2, 2, 5], [3, 3, 6]]),
        ("2 2\n2 1\n1 2\n4 5", [[1, 1, 4], [2, 2, 5]]),
        ("2\n2\n2 1\n1 4\n2 5", [[1, 1, 4], [2, 2, 5]]),
        ("3 2\n2 1\n1 2\n4 5", [[2, 1], [1, 2], [4, 5]]),  # plain, with jobs as rows
    ],
)
def test_identical_machines_in_text(tmp_path, text, times):
    assert read(tmp_path, text).times.tolist() == times


def test_naderis_json_has_skips_as_zeros_and_first_setups_on_the_diagonal(tmp_path):
    (stage,) = read(tmp_path, json.dumps(NADERI)).stages
    assert (len(stage.machines), stage.machines[1].first_setups.tolist(), stage.setups[1][0]) == (2, [1, 5], 3)
    assert np.isnan(stage.machines[0].times).tolist() == [False, True]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("3 2\n2 1\n1 2 3\n4 5", "line 4: expected 3 numbers but found 2"),
        ("4\n2\n2 1\n1 4\n2 5", "line 5: the data ends after 2 of 4 rows"),
        ("3\n2\n2 0\n1 4\n2 5\n3 6", "line 3: expected the machines of 2 stages"),
        ("HFSDDW\n3 4 2", "line 1: this set has due windows"),
        (
            json.dumps(NADERI | {"setup_times": [[[1, 2], [3]]]}),
            r"at setup_times\[0\]\[1\]: expected 2 entries but found 1",
        ),
    ],
)
def test_faults_name_the_place(tmp_path, text, fault):
    with pytest.raises(InputError, match=fault):
        read(tmp_path, text)


@needs_shared
@pytest.mark.parametrize(
    "folder", ["carlier_neron", "fernandez_viagas_framinan", "naderi_ruiz_roshanaei", "naderi_ruiz_zandieh_sdst"]
)
def test_the_public_sets_are_hybrid_shops(folder):
    for file in sorted((DATA / "hybrid" / folder).rglob("*.*"))[::7]:
        instance = flowgap.read(file)
        assert instance.times.shape[1] > len(instance.stages) > 1


@needs_shared
def test_carlier_and_nerons_optima_are_recognised_and_reached():
    for row in best_known_rows("hybrid_carlier_neron_makespan"):
        result = flowgap.solve(
            DATA / "hybrid" / "carlier_neron" / f"{row['instance']}.txt", method="refine", iterations=20_000, threads=1
        )
        assert result.bound <= result.value == flowgap.best_known(result.instance).value == int(row["upper_bound"])
