"""The download and the cache, against a server on loopback. The catalogue is given the hashes of made-up files."""

import hashlib
import json
import socket

import pytest

import flowgap
from flowgap import InputError
from flowgap.instances.sets import cache, catalogue
from flowgap.instances.sets.origins import SETS

from command_line import flowgap_command
from mirror import Cut, serving, shared_copies
from shared_data import needs_shared

TIMES = [[31, 12], [14, 45], [33, 46]]
ROWS = "31 12\r\n14 45\r\n33 46\r\n"
PAIRS = "3 2\r\n0 31 1 12\r\n0 14 1 45\r\n0 33 1 46\r\n"
BY_STAGE = "3 2\n2 1\n31 14 33\n12 45 46\n"
SETUPS = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
ZANDIEH = {"jobs": 3, "stages": 2, "machines": [2, 1], "processing_times": TIMES, "setup_times": [SETUPS] * 2}
FILES = {
    "VFR10_5_1": PAIRS,
    "VFR10_5_2": PAIRS.replace("31", "32"),
    "VFR100_20_1": PAIRS,
    "car1": f"Some prose\n instance car1\n one\n{PAIRS} instance car2\n two\n{PAIRS.replace('31', '32')}",
    "SDST50_ta051": f"3\r\n2\r\n{ROWS}" + "0 1 2\r\n3 0 4\r\n5 6 0\r\n" * 2,
    "I_0.2_0.6_50_10_2": f"3\n2\n50 60 70\n{ROWS}",
    "DD_Ta051": f"{PAIRS}Reldue\n-1 50 -1 1\n-1 60 -1 2\n-1 70 -1 3\n",
    "j10c5a2": BY_STAGE,
    "instancia_10_5_1": BY_STAGE,
    "instancia_40_5_1": BY_STAGE,
    "hfs0181": f"3\n2\n2 1\n{ROWS}",
    "n20m2-01": json.dumps(ZANDIEH),
}
FILES["car2"] = FILES["car1"]
HYBRID = "3 machines"
MEANINGS = {
    "vrf-small": ("VFR10_5_1", []),
    "vrf-large": ("VFR100_20_1", []),
    "orlib": ("car1", []),
    "sdst": ("SDST50_ta051", ["setups", "setups ahead"]),
    "tardiness": ("I_0.2_0.6_50_10_2", ["due dates"]),
    "weighted-tardiness": ("DD_Ta051", ["due dates", "weights"]),
    "carlier-neron": ("j10c5a2", [HYBRID]),
    "fernandez-viagas-framinan-small": ("instancia_10_5_1", [HYBRID]),
    "fernandez-viagas-framinan-big": ("instancia_40_5_1", [HYBRID]),
    "naderi-ruiz-roshanaei": ("hfs0181", [HYBRID]),
    "naderi-ruiz-zandieh": ("n20m2-01", [HYBRID, "setups"]),
}
FETCHED_SETS = [each.name for each in SETS if each.origin]


class Host:
    """The files that the server has, by their path in the URL, and the requests that it got."""

    def __init__(self, folder):
        self.folder, self.requests = folder, []
        self.entries = {
            entry.name: entry._replace(hash=hashlib.sha256(FILES[entry.name].encode()).hexdigest())
            for entry in catalogue.entries()
            if entry.name in FILES
        }
        self.files = {self.url(name): text.encode() for name, text in FILES.items()}

    def url(self, name):
        return cache.url_of(self.entries[name], "")


@pytest.fixture
def host(tmp_path, monkeypatch):
    host = Host(tmp_path / "cache")
    monkeypatch.setattr(catalogue, "entries", lambda: tuple(host.entries.values()))
    monkeypatch.chdir(tmp_path)
    with serving(host.files.get, host.folder, monkeypatch) as host.requests:
        yield host


@pytest.fixture
def offline(host, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv(cache.MIRROR_VARIABLE, f"http://127.0.0.1:{closed.getsockname()[1]}")
        yield host


@pytest.mark.parametrize("public", FETCHED_SETS)
def test_each_set_is_fetched_once_and_read_with_its_meaning(host, public):
    name, facts = MEANINGS[public]
    for instance in (flowgap.read(name), flowgap.read(name.swapcase())):
        assert (instance.name, instance.times[:, [0, -1]].tolist()) == (name, TIMES)
        assert instance.reading == (", ".join(["3 jobs", "2 stages", *facts]),)
    assert host.requests == [host.url(name)]
    assert [path.read_bytes() for path in (host.folder / public).iterdir()] == [FILES[name].encode()]


@needs_shared
@pytest.mark.parametrize("public", FETCHED_SETS)
def test_each_set_is_fetched_and_read_from_the_published_bytes(public, tmp_path, monkeypatch):
    monkeypatch.setenv(cache.FOLDER_VARIABLE, str(tmp_path))
    entry, copy = next(each for each in shared_copies().items() if each[0].set.name == public)
    instance, from_file = flowgap.read(entry.name), flowgap.read(copy, instance=1)
    assert (instance.name, len(instance.jobs), len(instance.stages)) == (entry.name, entry.jobs, entry.stages)
    assert instance.times.tobytes() == from_file.times.tobytes()
    assert cache.path_of(entry).read_bytes() == copy.read_bytes()


@needs_shared
def test_every_shared_copy_has_the_hash_of_its_name():
    assert len(shared_copies()) == 480 + 31 + 162 + 108 + 4 + 96 + 480 + 160 + 36
    assert [entry.name for entry, path in shared_copies().items() if not entry.matches(path.read_bytes())] == []


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (PAIRS.replace("31", "37").encode(), "does not have the published file's hash"),
        (PAIRS.encode()[:-4], "does not have the published file's hash"),
        (b"", "does not have the published file's hash"),
        (Cut(PAIRS.encode()), "cut short|hash"),
        (None, "status 404"),
    ],
)
def test_a_bad_download_is_refused_and_leaves_nothing(host, answer, cause):
    host.files[host.url("VFR10_5_1")] = answer
    with pytest.raises(InputError, match=cause):
        flowgap.read("VFR10_5_1")
    assert not host.folder.exists()


def test_gits_id_of_a_file_serves_as_a_hash():
    entry = catalogue.entries()[-1]._replace(hash="git:ce013625030ba8dba906f756967f9e9ca394464a")
    assert (entry.matches(b"hello\n"), entry.matches(b"hello")) == (True, False)


def test_a_damaged_cache_is_fetched_again(host):
    flowgap.read("hfs0181")
    (host.folder / "naderi-ruiz-roshanaei" / "181.txt").write_text(FILES["hfs0181"].replace("31", "37"))
    assert flowgap.read("hfs0181").times[0, 0] == 31
    assert len(host.requests) == 2


def test_offline_the_error_says_which_file_to_put_where(offline):
    outcome, place = flowgap_command("solve", "SDST50_ta051"), offline.folder / "sdst" / "171.txt"
    commit = offline.entries["SDST50_ta051"].set.origin.commit
    assert outcome.status == 2
    assert (
        f" https://raw.githubusercontent.com/INFORMSJoC/2021.0326/{commit}/data/Setupflowshop/171.txt\n" in outcome.err
    )
    assert f" {place}\n" in outcome.err
    place.parent.mkdir(parents=True)
    place.write_bytes(b"some other file")
    with pytest.raises(InputError, match=r"There is a file at .*171\.txt, but it does not have the published"):
        flowgap.read("SDST50_ta051")
    assert place.read_bytes() == b"some other file"
    place.write_bytes(FILES["SDST50_ta051"].encode())
    assert flowgap.read("SDST50_ta051").stages[0].setups.tolist() == SETUPS


def test_a_whole_set_fails_at_its_first_file_and_names_the_folder(host):
    host.files.clear()
    with pytest.raises(InputError, match=r"vrf-small lacks 2 files. Copy from https://github.com/jangmys/pbb/tree/"):
        flowgap.study("vrf-small", "neh", db="runs.db")
    assert len(host.requests) == 1


def test_a_server_that_never_answers_is_given_up(host, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv(cache.MIRROR_VARIABLE, f"http://127.0.0.1:{silent.getsockname()[1]}")
        monkeypatch.setattr(cache, "_SILENT_SECONDS", 0.05)
        with pytest.raises(InputError, match="stopped answering"):
            flowgap.read("car1")


@pytest.mark.parametrize(
    ("variable", "fault"), [(cache.MIRROR_VARIABLE, "no valid address"), (cache.FOLDER_VARIABLE, "Cannot write")]
)
def test_a_bad_setting_is_named(host, variable, fault, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv(variable, str(tmp_path / "file"))
    with pytest.raises(InputError, match=f"{fault}.*{variable}"):
        flowgap.read("car1")


def test_an_existing_file_wins_over_a_name(host, tmp_path):
    (tmp_path / "car1").write_text("1 1\n7")
    assert (flowgap.read("car1").times.tolist(), host.requests) == ([[7]], [])


def test_one_of_a_set_is_picked_before_anything_is_fetched(host):
    with pytest.raises(InputError, match=r"vrf holds 3 instances. Pick one with --instance.*VFR10_5_2"):
        flowgap.read("vrf")
    assert flowgap.read("vrf", instance=2).name == "VFR10_5_2"
    assert host.requests == [host.url("VFR10_5_2")]


def test_rules_apply_to_a_named_instance_and_options_for_files_do_not(host):
    instance = flowgap.read("VFR10_5_1", buffer=0, jobs_as="columns")
    assert (instance.stages[0].buffer, instance.times.tolist()) == (0, TIMES)


def test_every_command_takes_a_name(host):
    solved = flowgap_command("solve", "car2", "--method", "neh", "--output", "plan.json", "--json").json
    assert flowgap_command("check", "car2", "plan.json", "--json").json["value"] == solved["value"]
    assert flowgap_command("bound", "car2", "--method", "stage", "--json").json["bound"] <= solved["value"]
    assert flowgap_command("convert", "orlib", "--instance", "car2", "car.json").status == 0
    assert flowgap.read("car.json").times[0, 0] == 32


def test_a_study_fetches_each_file_once(host):
    study = flowgap.study("orlib, VFR10_5_1-2", "neh", workers=1)
    assert sorted(study.runs["instance"]) == ["VFR10_5_1", "VFR10_5_2", "car1", "car2"]
    assert len(host.requests) == 3


def test_a_heuristic_is_verified_on_a_range(host):
    report = flowgap.verify_heuristic("neh", instances="car1-car2")
    assert [trial.instance.name for trial in report.trials] == ["car1", "car2"]


def test_instances_fetches_only_when_told(host):
    assert [each["cached"] for each in flowgap_command("instances", "vrf-small", "--json").json] == [False] * 2
    assert [each["cached"] for each in flowgap_command("instances", "vrf-small", "--fetch", "--json").json] == [
        True
    ] * 2
    assert flowgap_command("instances", "--fetch").status == 2
