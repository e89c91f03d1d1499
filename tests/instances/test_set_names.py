"""The catalogue of the public sets and the ways to name its instances. Nothing here is downloaded."""

import re
import subprocess

import pytest

from benchmarks.catalogue import rows_of
from flowgap import InputError
from flowgap.instances.collecting import collected
from flowgap.instances.sets import catalogue
from flowgap.instances.sets.names import _key, named
from flowgap.instances.sets.origins import Origin, PublicSet

from command_line import flowgap_command


@pytest.mark.parametrize(
    ("text", "count", "first", "last"),
    [
        ("rec5", 1, "reC05", "reC05"),
        ("vrf100_20_1_Gap", 1, "VFR100_20_1", "VFR100_20_1"),
        ("I_0,2_0,6_50_10_1", 1, "I_0.2_0.6_50_10_1", "I_0.2_0.6_50_10_1"),
        ("n20m2-1", 1, "n20m2-01", "n20m2-01"),
        ("VRF", 480, "VFR10_5_1", "VFR800_60_10"),
        ("carlier_neron", 96, "j10c5a2", "j15c10c6"),
        ("ta1-10", 10, "ta001", "ta010"),
        ("car7-reC01", 5, "car7", "reC01"),
        ("hfs0009-hfs11", 3, "hfs0009", "hfs0011"),
        ("SDST50_ta051-060", 10, "SDST50_ta051", "SDST50_ta060"),
        ("VFR100_20_9-VFR100_40_1", 3, "VFR100_20_9", "VFR100_40_1"),
        ("n20m2-79-n20m4-01", 3, "n20m2-79", "n20m4-01"),
        ("n20m2-01-05", 5, "n20m2-01", "n20m2-05"),
        ("VFR10_5", 10, "VFR10_5_1", "VFR10_5_10"),
        ("sdst10", 120, "SDST10_ta001", "SDST10_ta120"),
        ("VFR?00_*_1", 24, "VFR100_20_1", "VFR800_60_1"),
    ],
)
def test_a_text_names_instances(text, count, first, last):
    found = named(text)
    assert (len(found), found[0].name, found[-1].name) == (count, first, last)


@pytest.mark.parametrize("text", ["", "*", "*1", "car", "./car1", "sdst/", "car1.txt", "car1-copy", "x" * 5000])
def test_other_texts_are_left_to_be_paths(text):
    assert named(text) == []


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("SDST50_tai051", "Did you mean 'SDST50_ta051'"),
        ("tardyness", "Did you mean 'tardiness'"),
        ("VFR10_5_1_Gap.txt", "No such file.*Did you mean 'VFR10_5_1'"),
        ("hfs9999", "from hfs0001 to hfs1440"),
        ("car1-car9", "no instance 'car9'"),
        ("car3-car1", "car1 comes before car3"),
        ("car1-hfs0001", "two sets"),
        ("VFR9*", "names no instance"),
    ],
)
def test_a_near_miss_gets_advice(text, fault):
    with pytest.raises(InputError, match=fault):
        list(collected(text))


def test_no_two_instances_answer_to_one_name():
    assert len({_key(entry.name) for entry in catalogue.entries()}) == len(catalogue.entries())


def test_every_file_has_a_hash_at_a_pinned_commit():
    for entry in (entry for entry in catalogue.entries() if entry.set.origin):
        assert re.fullmatch(
            "git:[0-9a-f]{40}" if entry.jobs == 500 and entry.set.name == "sdst" else "[0-9a-f]{64}", entry.hash
        )
        assert re.fullmatch("[0-9a-f]{40}", entry.set.origin.commit)


def test_instances_lists_whole_sets_with_their_sizes_and_sources():
    sets, text = flowgap_command("instances", "--json").json, flowgap_command("instances").out
    assert [each["instances"] for each in sets] == [120, 240, 240, 31, 480, 540, 20, 96, 240, 240, 1440, 960]
    assert (sets[2]["jobs"], sets[2]["stages"]) == ([100, 800], [20, 60])
    assert all(f"{each['name']}: " in text and (each["source"] or "") in text for each in sets)
    assert ("50 to 100 jobs, 20 stages" in text, "20 to 20" in text) == (True, False)


def test_instances_shows_values_with_their_cautions():
    out = flowgap_command("instances", "ta088", "car1").out
    assert re.search(r"ta088 +100 +20 +yes +6372 \[1\]\ncar1 +11 +5 .* 7038 \(optimal\)\n\n\[1\] .*6367", out)
    assert "Did you mean 'orlib'" in flowgap_command("instances", "orlibs").err


def test_the_catalogue_is_built_from_the_pinned_commit_and_not_the_checkout(tmp_path):
    def git(*words):
        identity = ["-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
        return subprocess.check_output(["git", "-C", tmp_path, *identity, *words], text=True).strip()

    (tmp_path / "data").mkdir()
    for name in ("a10", "a9"):
        (tmp_path / "data" / f"{name}.txt").write_bytes(b"1 2\n3 4\n")
    for words in (["init"], ["add", "."], ["commit", "-m", "Add"]):
        git(*words)
    (tmp_path / "data" / "a9.txt").write_text("changed")
    public = PublicSet("mine", "", "", Origin("a/b", git("rev-parse", "HEAD"), "data"))
    rows = list(rows_of(public, str(tmp_path)))
    assert [row[:3] for row in rows] == [("a9", 1, 2), ("a10", 1, 2)]
    assert catalogue.entries()[-1]._replace(hash=rows[0][3]).matches(b"1 2\n3 4\n")
