"""The benchmark of the variants: what it gives a peer, what it believes, and what it calls a record."""

import csv
import sys

import pytest

import flowgap
from benchmarks import records, variants
from benchmarks.layouts import text_of
from flowgap import Instance, Job, Machine, Stage

TIMES = [[5, 1, 4], [2, 6, 1], [3, 3, 7], [4, 2, 2]]
IN_TURN = flowgap.check(Instance.from_times(TIMES), sequence="1 2 3 4", shop="blocking").value


@pytest.fixture
def benchmark(tmp_path, monkeypatch, solvers_in_process):
    """Runs blocking on a tiny shop, whose best-known value is said to be 99."""

    def run(*options, unconfirmed=None):
        known = flowgap.BestKnown(99, False, "a table", unconfirmed=unconfirmed)
        monkeypatch.setattr(flowgap, "best_known", lambda *_, **__: known)
        (tmp_path / "tiny.txt").write_text(text_of(Instance.from_times(TIMES), "file"))
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["", "--variants", "blocking", "--instances", "tiny.txt", *options])
        variants.main()

    return run


def peer(value):
    return "--peer", rf"blocking:rival=printf 'sequence: 0 1 2 3\n{value}'"


def test_a_peer_stands_beside_flowgap(benchmark, capsys):
    benchmark(*peer(IN_TURN))
    assert f"| rival | {IN_TURN}.0 |" in capsys.readouterr().out


@pytest.mark.parametrize(("value", "fault"), [(3, "no schedule is below"), (IN_TURN + 1, "its sequence has")])
def test_a_peer_that_solves_another_problem_is_found_out(benchmark, value, fault):
    with pytest.raises(SystemExit, match=fault):
        benchmark(*peer(value))


@pytest.mark.parametrize(("claim", "is_record"), [(None, True), (3, False)])
def test_only_a_value_below_every_claim_is_kept_as_a_record(benchmark, claim, is_record, tmp_path, monkeypatch, capsys):
    benchmark(*peer(IN_TURN), unconfirmed=claim)
    printed = capsys.readouterr().out.splitlines()[0].split(": ")[-1]
    monkeypatch.setattr(records, "TABLE", kept := tmp_path / "records.csv")
    monkeypatch.setattr(sys, "argv", ["", "build/variants_blocking.jsonl"])
    kept.write_text("")
    records.main()
    rows = csv.DictReader(kept.read_text().splitlines())
    assert sorted(printed.split()) == list("1234")
    assert [(row["shop"], row["sequence"]) for row in rows] == [("blocking", printed)] * is_record


def test_the_layout_of_pairs_has_the_setups_and_the_due_dates():
    instance = Instance([Job(due=8), Job(due=9)], [Stage([Machine([3, 4])], setups=[[0, 1], [2, 0]])])
    lines = ["2 1", "0 3", "0 4", "SSD", "M0", "0 1", "2 0", "Reldue", "-1 8 -1 1", "-1 9 -1 1"]
    assert text_of(instance, "pairs").splitlines() == lines
