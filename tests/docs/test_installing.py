"""The ways to get flowgap, each in a clean environment outside the checkout."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from manual import ROOT, commands

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is no git checkout")]

SHOPS = {"permutation": "neh", "no-wait": "cp-sat", "hybrid": "mip"}
PROGRAM = f"""
import sys, flowgap
assert flowgap.__file__.startswith(sys.prefix)
for shop, method in {SHOPS}.items():
    flowgap.save(result := flowgap.solve("tiny.txt", shop=shop, method=method), "plan.html")
    print(result.value)
print(flowgap.best_known(flowgap.read("ta001")).value)
"""


def run(*command, cwd):
    clean = {key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "MAKE"))}
    return subprocess.run(command, cwd=cwd, env=clean, check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.fixture
def clone(tmp_path):
    run("git", "clone", "--quiet", ROOT, "flowgap-clone", cwd=tmp_path)
    yield tmp_path / "flowgap-clone"
    shutil.rmtree(tmp_path)  # an environment takes a gigabyte


def test_the_demo_runs_in_a_fresh_clone(clone):
    assert ["make", "demo"] in commands("make")
    assert "lower bound" in run("make", "demo", f"PYTHON={sys.executable}", cwd=clone)
    assert (clone / "build" / "ta051.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("source", ["wheel", "git URL"])
def test_it_installs_and_runs_all_three_shops(clone, source):
    home, target = clone.parent, f"git+{clone.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--outdir", home, cwd=clone)
        (target,) = home.glob("*.whl")
    run(sys.executable, "-m", "venv", "environment", cwd=home)
    programs = home / "environment" / "bin"
    run(programs / "pip", "install", "--quiet", "--no-compile", target, cwd=home)
    shutil.rmtree(clone)
    (home / "tiny.txt").write_text("3 2\n3 1 3\n1 4 4\n")
    for shop, method in SHOPS.items():
        printed = run(programs / "flowgap", "solve", "tiny.txt", "--shop", shop, "--method", method, "--json", cwd=home)
        assert json.loads(printed)["value"] == 10
    assert run(programs / "python", "-c", PROGRAM, cwd=home).split() == ["10", "10", "10", "1278"]
