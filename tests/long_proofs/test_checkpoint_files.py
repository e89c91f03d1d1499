import errno
import hashlib
import json
import os
import random

import pytest

import flowgap
from flowgap import InputError, Instance
from flowgap.core.problem.problem import Problem
from flowgap.long_proofs import checkpoint, kept_file
from flowgap.long_proofs.kept_file import KeptFile

from command_line import flowgap_command


def bnb(instance, path, **options):
    return flowgap.solve(instance, **{"method": "bnb", "checkpoint": path, "iterations": 200, "threads": 1} | options)


@pytest.fixture
def path(tmp_path, poor_start):
    assert bnb("ta020", tmp_path / "proof.json").status == "feasible"
    return tmp_path / "proof.json"


def assert_refused(path, words, *arguments):
    before = path.read_bytes()
    outcome = flowgap_command("solve", *(arguments or ("ta020", "--method", "bnb")), "--checkpoint", path)
    assert (outcome.status, outcome.out, path.read_bytes()) == (2, "", before)
    assert words in outcome.err


def test_another_problem_or_method_is_refused(path):
    assert_refused(path, "another instance: ta020", "ta019", "--method", "bnb")
    assert_refused(path, "another objective: makespan", "ta020", "--method", "bnb", "--objective", "flowtime")
    assert_refused(path, "another objective", "ta020", "--method", "bnb", "--objective", "2*makespan")
    assert_refused(path, "not the no-wait shop", "ta020", "--method", "bnb", "--shop", "no-wait")
    assert_refused(path, "does not handle", "ta020", "--method", "bnb", "--buffer", "0")
    assert_refused(path, "Only the method 'bnb'", "ta020")
    assert_refused(path, "it is the checkpoint", "ta020", "--method", "bnb", "--output", path)
    with pytest.raises(InputError, match="not a function of your own"):
        bnb("ta020", path, method=lambda instance: instance.jobs)


def test_an_instance_is_known_by_its_times_and_not_by_its_name(path):
    times = flowgap.read("ta020").times
    assert bnb(Instance.from_times(times, name="copy"), path).stats["earlier_nodes"] == 200
    changed = times.copy()
    changed[7, 3] += 1
    for other in (changed, times * 2, times / 10, times[::-1], times.reshape(10, 20)):
        with pytest.raises(InputError, match="another instance"):
            bnb(Instance.from_times(other, name="ta020"), path)


@pytest.mark.parametrize("content", [b"", b"notes", b"[1]", b'{"format_version": 1}', b"\xff\xfe\x00", b"[" * 10**5])
def test_a_file_that_is_no_checkpoint_is_refused(content, tmp_path):
    (tmp_path / "other").write_bytes(content)
    assert_refused(tmp_path / "other", "is not a flowgap checkpoint")


def test_a_damaged_or_newer_file_is_refused(path):
    content = path.read_bytes()
    whole = json.loads(content)
    for changes, words in [
        ({"open": []}, "checksum"),
        ({"bound": whole["value"]}, "checksum"),
        ({"format_version": 2}, "format version 2"),
    ]:
        path.write_text(json.dumps(whole | changes))
        assert_refused(path, words)
    path.write_bytes(content[: len(content) // 2])
    assert_refused(path, "cut short")


def test_no_changed_bit_goes_unnoticed(path):
    content, problem, draw = path.read_bytes().rstrip(), Problem.of(flowgap.read("ta020")), random.Random(0)
    for place in range(len(content)):
        damaged = bytearray(content)
        damaged[place] ^= 1 << draw.randrange(8)
        with pytest.raises(InputError):
            checkpoint.from_bytes(bytes(damaged), problem, "proof")


@pytest.mark.parametrize(
    "changes",
    [
        {"value": 1600},
        {"order": [0] * 20},
        {"bound": 10**6},
        {"passes": {"ceiling": "high"}},
        {"open": [{"path": [], "depths": [0], "moves": [40], "bounds": [1]}]},
        {"open": [{"path": [2, 3], "depths": [2], "moves": [4], "bounds": [1]}]},
        {"open": [{"path": [2], "depths": [-1, 1], "moves": [4, 6], "bounds": [1, 1]}]},
        {"multipliers": {"supply": 1, "crossing": [], "prices": [], "beyond": []}},
    ],
)
def test_content_that_cannot_be_right_is_refused_in_spite_of_its_checksum(changes, path):
    document = json.loads(path.read_bytes()) | changes
    del document["sha256"]
    path.write_text(json.dumps(document | {"sha256": hashlib.sha256(json.dumps(document).encode()).hexdigest()}))
    assert_refused(path, "does not fit")


def test_a_path_that_cannot_be_written_fails_before_the_search(tmp_path, monkeypatch):
    monkeypatch.delattr("flowgap.solving.supervise")
    (tmp_path / "file").touch()
    for path, words in [
        (tmp_path, "it is a folder"),
        (tmp_path / "absent" / "proof", "its folder does not exist"),
        (tmp_path / "file" / "proof", "Cannot use"),
        (tmp_path / ("long" * 100), "Cannot use"),
        ("", "must be the path"),
        (7, "must be the path"),
    ]:
        with pytest.raises(InputError, match=words):
            bnb("ta020", path)
    assert [each.name for each in tmp_path.iterdir()] == ["file"]


def test_a_full_disk_costs_neither_the_answer_nor_the_last_checkpoint(path, monkeypatch, caplog):
    flushes, before = [], json.loads(path.read_bytes())

    def fsync(descriptor):
        flushes.append(descriptor)
        if len(flushes) > 2:  # the first save flushes the file and its folder
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    assert bnb("ta020", path, iterations=10**9).status == "optimal"
    assert "No space left on device. The work since its last save is not kept." in caplog.text
    assert json.loads(path.read_bytes())["open"] == before["open"]
    assert list(path.parent.iterdir()) == [path]


def test_a_file_serves_one_run_at_a_time(path, monkeypatch):
    monkeypatch.setattr(kept_file, "_LOCK_SECONDS", 0)
    other = KeptFile(path)
    content = other.claim()
    assert_refused(path, "another run is using it")
    other.write(content)
    assert_refused(path, "another run is using it")
    other.close()
    assert bnb("ta020", path).stats["earlier_nodes"] == 200


def test_of_two_runs_that_start_together_only_one_makes_the_file(tmp_path):
    first, second = KeptFile(tmp_path / "proof"), KeptFile(tmp_path / "proof")
    assert first.claim() is second.claim() is None
    first.write(b"first")
    with pytest.raises(OSError, match="another run"):
        second.write(b"second")
    first.close()
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"first"]


def test_a_link_stays_a_link_and_the_draft_of_a_killed_run_is_removed(path):
    (link := path.with_name("link")).symlink_to(path)
    path.with_name(f"{KeptFile(path)._draft_prefix}0.tmp").touch()
    bnb("ta020", link)
    assert (link.is_symlink(), sorted(path.parent.iterdir())) == (True, [link, path])
    assert json.loads(path.read_bytes())["passes"]["total_nodes"] == 400
