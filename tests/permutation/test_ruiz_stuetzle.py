"""The figures printed in Ruiz & Stützle (2007)."""

import re

import numpy as np
import pytest

import flowgap
from benchmarks.ruiz_stuetzle import upper_bound
from flowgap.core.timing.makespans import Makespan
from flowgap.heuristics.permutation.insertion import assign, empty_line, makespan, take
from flowgap.heuristics.permutation.neh import insert_each

from shared_data import DATA, SHARED, needs_shared


@needs_shared
def test_the_worked_iteration_on_car8():
    car8 = flowgap.read(DATA / "orlib" / "flowshop1.txt", instance="car8")
    start = flowgap.solve(car8, method="neh")
    assert start.value == 8564
    line = empty_line(Makespan(car8.times))
    assign(line, np.array(start.schedule.order))
    insert_each(line, np.array([take(line, line.jobs.tolist().index(job - 1)) for job in (5, 1, 4)]))
    assert makespan(line) == 8366


def test_neh_on_all_of_taillard_matches_table_3():
    instances = [flowgap.read(f"ta{number}") for number in range(1, 121)]
    deviations = [flowgap.solve(each, method="neh").value / upper_bound(each) - 1 for each in instances]
    assert 100 * np.mean(deviations) == pytest.approx(3.35, abs=0.1)


@needs_shared
def test_the_sequences_of_the_appendix():
    text = next((SHARED / "papers").glob("001_*.txt")).read_text()
    found = re.findall(r"solution for (ta\d+):.*?= ?(\d+)\$ +permutation = ([\d\s]+)", text)
    assert len(found) == 6
    for name, value, sequence in found:
        assert flowgap.check(name, sequence=sequence).value == int(value)
