"""What a release states about itself: its version, its citation, its workflow and the compilers that it admits."""

import subprocess
import sys
import tomllib
from importlib import metadata

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.version import Version

import flowgap

from manual import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
ADMITTED = {each.name: each.specifier for each in map(Requirement, PROJECT["dependencies"])}


@pytest.fixture(scope="module")
def oldest():
    pins = subprocess.run([sys.executable, ".ci/oldest.py"], cwd=ROOT, check=True, capture_output=True, text=True)
    return {name: Version(version) for name, version in (pin.split("==") for pin in pins.stdout.split())}


def test_the_oldest_pins_are_admitted(oldest):
    assert all(oldest[name] in versions for name, versions in ADMITTED.items())


@pytest.mark.parametrize("name", ["numba", "llvmlite"])
def test_no_compiler_is_admitted_beyond_the_minor_version_that_the_tests_run_on(name, oldest):
    tested = Version(metadata.version(name))
    assert tested in ADMITTED[name]
    if tested == oldest[name]:
        pytest.skip("this run tests the oldest versions, not the ceiling")
    assert f"{tested.major}.{tested.minor + 1}.0" not in ADMITTED[name]


def test_the_citation_is_of_this_version_and_names_no_person():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert (citation["title"], citation["version"]) == (PROJECT["name"], flowgap.__version__)
    assert (citation["authors"], citation["license"]) == ([{"name": "The flowgap developers"}], PROJECT["license"])


def test_the_workflow_runs_every_check():
    workflow = yaml.safe_load((ROOT / ".github" / "workflows" / "ci.yml").read_text(encoding="utf-8"))
    assert ".ci/run" in [step.get("run") for job in workflow["jobs"].values() for step in job["steps"]]
