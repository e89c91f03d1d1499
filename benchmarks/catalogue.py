"""Write the catalogue of the public sets again, from git clones of their repositories.

It takes the files of the commits that instances/sets/origins.py pins, whatever a clone has checked out.
"""

import argparse
import csv
import hashlib
import re
import subprocess
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from flowgap.instances.references import table
from flowgap.instances.sets.catalogue import GIT_HASH
from flowgap.instances.sets.origins import SETS, PublicSet

TABLES = Path(__file__).resolve().parents[1] / "instances" / "tables" / "sets"
_TARDINESS = ("0.2", "0.4", "0.6"), ("0.2", "0.6", "1"), (50, 150, 250, 350), (10, 30, 50), range(1, 6)
_NUMBERED = {
    "sdst": [f"SDST{level}_ta{number:03d}" for level in (10, 50, 100, 125) for number in range(1, 121)],
    "tardiness": ["I_{}_{}_{}_{}_{}".format(*group) for group in product(*_TARDINESS)],
    "naderi-ruiz-roshanaei": [f"hfs{number:04d}" for number in range(1, 1441)],
}
"""The names of the sets whose files are only numbered, in the order of the numbers."""
_FORMS = {"vrf-small": r"VFR\d\d_.*", "vrf-large": r"VFR\d\d\d_.*", "naderi-ruiz-zandieh": r".*-\d\d"}
"""The folders of these sets hold other files too."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clones", help="the path of each clone, with {owner} and {name} for those of its repository")
    pattern = parser.parse_args().clones
    for public in (each for each in SETS if each.origin):
        assert public.origin
        owner, name = public.origin.repository.split("/")
        rows = list(rows_of(public, pattern.format(owner=owner, name=name)))
        with (TABLES / f"{public.name}.csv").open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([("instance", "jobs", "machines", "hash"), *rows])


def rows_of(public: PublicSet, clone: str) -> Iterator[tuple[str, int, int, str]]:
    """A partial clone may lack a large file. Then git's own id of the file serves as its hash."""
    assert public.origin
    tree = _git(clone, "ls-tree", f"{public.origin.commit}:{public.origin.folder}").decode()
    ids = {file: blob for blob, file in re.findall(r"blob (\w+)\t(.*)", tree)}
    if "{" not in public.file:
        content = _git(clone, "cat-file", "blob", ids[public.file])
        for name, jobs, stages in re.findall(r"(?ms)^ *instance (\w+)\s*$.*?^ *(\d+) +(\d+)\s*$", content.decode()):
            yield name, int(jobs), int(stages), hashlib.sha256(content).hexdigest()
        return
    for number, name in enumerate(_NUMBERED.get(public.name) or _names(public, list(ids)), 1):
        blob = ids[public.file.format(name=name, number=number)]
        try:
            content = _git(clone, "cat-file", "blob", blob)
        except subprocess.CalledProcessError:
            twin = next(row for row in table("taillard") if name.endswith(row["instance"]))
            yield name, int(twin["jobs"]), int(twin["machines"]), GIT_HASH + blob
        else:
            jobs, stages = map(int, re.findall(rb"\d+", content[:200])[:2])
            yield name, jobs, stages, hashlib.sha256(content).hexdigest()


def _names(public: PublicSet, files: list[str]) -> list[str]:
    ending = public.file.removeprefix("{name}")
    names = [file.removesuffix(ending) for file in files if file.endswith(ending)]
    names = [name for name in names if re.fullmatch(_FORMS.get(public.name, ".*"), name)]
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda number: number[0].zfill(5), name))


def _git(clone: str, *arguments: str) -> bytes:
    return subprocess.run(["git", "-C", clone, *arguments], capture_output=True, check=True).stdout


if __name__ == "__main__":
    main()
