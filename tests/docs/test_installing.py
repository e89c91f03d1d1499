"""The ways to get flowgap, each in a clean environment outside the checkout."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from manual import ROOT, commands

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is no git checkout")]

BRIEFLY = ("--time-limit", "1", "--threads", "1")
SOLVERS = {"no-wait": "cp-sat", "hybrid": "mip"}
PROGRAM = f"""
import sys, flowgap
assert flowgap.__file__.startswith(sys.prefix)
for shop, method in {SOLVERS}.items():
    print(flowgap.solve("tiny.txt", shop=shop, method=method).value)
print(flowgap.best_known(flowgap.read("ta001")).value)
"""


def run(*command, cwd):
    clean = {key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "MAKE"))}
    clean.setdefault("NUMBA_CACHE_DIR", str(cwd / "kernels"))  # they must outlast an uninstallation
    return subprocess.run(command, cwd=cwd, env=clean, check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.fixture
def clone(tmp_path):
    run("git", "clone", "--quiet", ROOT, "flowgap-clone", cwd=tmp_path)
    yield tmp_path / "flowgap-clone"
    shutil.rmtree(tmp_path)  # an environment takes a gigabyte


def test_the_demo_runs_in_a_fresh_clone(clone):
    assert ["make", "demo"] in commands("make")
    assert "lower bound" in run("make", "demo", f"PYTHON={sys.executable}", cwd=clone)
    for name in ("carton-plant", "ta051"):
        assert (clone / "build" / f"{name}.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.timeout(1200)
def test_it_installs_from_a_wheel_and_from_a_git_url_and_solves_a_benchmark_and_a_plant(clone):
    """Both go into one environment in turn, so the dependencies are installed once and the kernels compiled once."""
    home = clone.parent
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", home, cwd=clone)
    run("git", "clone", "--quiet", "--bare", clone, "flowgap.git", cwd=home)
    shutil.copy(clone / "examples" / "bakery.csv", home)
    shutil.rmtree(clone)
    (home / "tiny.txt").write_text("3 2\n3 1 3\n1 4 4\n")
    run(sys.executable, "-m", "venv", "environment", cwd=home)
    programs = home / "environment" / "bin"

    def answer(*arguments):
        return json.loads(run(programs / "flowgap", *arguments, "--json", cwd=home))

    for source in (*home.glob("*.whl"), f"git+{(home / 'flowgap.git').as_uri()}"):
        run(programs / "pip", "install", "--quiet", "--no-compile", source, cwd=home)
        benchmark = answer("solve", "ta051", *BRIEFLY)
        assert benchmark["bound"] <= 3846 <= benchmark["value"] < 4100  # 3846 is the best known
        plant = answer("solve", "bakery.csv", "--output", "plan.xlsx", "--output", "plan.html", *BRIEFLY)
        assert 0 < plant["bound"] <= plant["value"] == answer("check", "bakery.csv", "plan.xlsx")["value"]
        assert run(programs / "python", "-c", PROGRAM, cwd=home).split() == ["10", "10", "1278"]
        run(programs / "pip", "uninstall", "--quiet", "--yes", "flowgap", cwd=home)
        assert not (programs / "flowgap").exists()
