import numpy as np
import pytest

import flowgap
from benchmarks.answers import sequence_of
from benchmarks.fink_voss import NO_WAIT, TABLE_6
from flowgap.instances.references import table

from shared_data import DATA, needs_shared
from sweeps import SWEEPS, sample, sweep


def value_of(source, row):
    """A record of the hybrid shop is a flow shop's makespan, with an order for each machine."""
    if row["shop"] != "hybrid":
        return flowgap.check(source, sequence=row["sequence"], shop=row["shop"], objective=row["objective"]).value
    times = flowgap.read(source).times
    ends = np.zeros(len(times))
    for column, queue in zip(times.T, row["sequence"].split("|"), strict=True):
        order, free = [int(number) - 1 for number in queue.split()], 0
        assert sorted(order) == list(range(len(times)))
        for job in order:
            ends[job] = free = max(ends[job], free) + column[job]
    return ends.max()


@pytest.mark.parametrize("is_taillard", [True, pytest.param(False, marks=needs_shared)])
@sweep
def test_every_record_is_its_sequences_value(is_taillard):
    rows = [row for row in table("records") if row["instance"].startswith("ta") == is_taillard]
    for row in sample(rows, narrow=3) if SWEEPS == "narrow" else rows:
        source = row["instance"] if is_taillard else next(DATA.rglob(f"{row['instance']}.txt"))
        assert int(row["bound"]) <= value_of(source, row) == int(row["value"])


@pytest.mark.parametrize("shop", ["permutation", "blocking", "hybrid"])
def test_the_sequence_that_a_benchmark_keeps_gives_its_value_again(shop):
    result = flowgap.solve("ta011", shop=shop, method="weave", iterations=20, threads=1)
    assert value_of("ta011", {"shop": shop, "objective": "makespan", "sequence": sequence_of(result)}) == result.value


def test_all_of_taillard_has_a_no_wait_flow_time_at_least_as_good_as_the_papers():
    known = {number: flowgap.best_known(f"ta{number}", **NO_WAIT) for number in range(1, 121)}
    assert all(known.values())
    assert all(known[number].value <= value for number, value in TABLE_6.items())
    assert (known[51].value, known[51].optimal, known[111].optimal) == (172740, True, False)
