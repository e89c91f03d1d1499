"""The manual's tables and links, and its snippets as a reader would run them, page by page."""

import os
import re
import runpy
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import matplotlib.pyplot as plt
import psutil
import pytest

import flowgap
from docs import methods, rule_pictures
from flowgap.core.problem.problem import Problem
from flowgap.core.problem.support import BASIC
from flowgap.core.rules.registry import RULES

from command_line import flowgap_command
from manual import PAGES, ROOT, blocks, commands

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)

RUN_ELSEWHERE = {
    ("python", "-m", "benchmarks"): "test_benchmarks.py",
    ("make", "demo"): "test_installing.py",
    ("pip", "install", "."): "test_installing.py",
    ("make", "test"): ".ci/run",
}

SBATCH = """#!/bin/sh
script=$(cat "$1")  # the caller deletes the file as soon as the job is submitted
setsid sh -c "$script" > /dev/null 2>&1 &
echo "Submitted batch job $!"
"""


def test_the_page_of_methods_is_the_method_table():
    assert methods.PAGE.read_text(encoding="utf-8") == methods.page(), "run python -m docs.methods"


def test_the_page_on_python_has_every_public_name():
    assert set(flowgap.__all__) <= set(re.findall(r"`(\w+)`", (ROOT / "docs" / "api.md").read_text(encoding="utf-8")))


def test_the_page_of_rules_has_a_table_and_a_picture_for_each():
    shown = {Path(path).stem: Problem.of(shop).rules for path, shop in rule_pictures.shops().items()}
    for name in RULES.keys() - {*BASIC, "frozen"}:
        assert RULES[name] in shown[name]


@pytest.mark.slow
def test_the_pictures_of_the_rules_can_be_drawn_again(tmp_path):
    for path, shop in rule_pictures.shops().items():
        rule_pictures.draw(shop, tmp_path / path)
        assert (tmp_path / path).stat().st_size < 20_000


def test_ci_runs_the_readmes_test_command():
    assert ["make", "test"] in commands("make")
    assert "make test" in (ROOT / ".ci" / "run").read_text().splitlines()


@each_page
def test_every_link_leads_somewhere(page):
    for path, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if heading:
            headings = re.findall("^#+ (.*)", target.read_text(encoding="utf-8").lower(), re.MULTILINE)
            assert heading in [each.replace(" ", "-") for each in headings]


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """A folder with the examples, and a SLURM whose jobs run here, on loopback."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for name, script in {"sbatch": SBATCH, "scancel": '#!/bin/sh\nkill -9 "-$1"\nexit 0\n'}.items():
        (tmp_path / name).write_text(script)
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", os.pathsep.join([str(tmp_path), str(Path(sys.executable).parent), os.environ["PATH"]]))
    monkeypatch.chdir(tmp_path)
    import dask
    import dask_jobqueue  # noqa: F401  it sets its defaults on import

    local = {"scheduler-options": {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}}
    local["worker-extra-args"] = ["--host", "127.0.0.1", "--no-dashboard"]
    with dask.config.set({f"jobqueue.slurm.{key}": value for key, value in local.items()}), ExitStack() as stack:
        yield stack
    plt.close("all")


@pytest.mark.slow
@each_page
def test_every_snippet_runs(page, desk):
    names = {"__name__": "__main__"}
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    for block in blocks(page):
        assert block.language in ("python", "sh", "console") or block.file, block
        if block.file:
            Path(block.file).write_text(block.text, encoding="utf-8")
        if block.language == "python":
            exec(block.text, names)
        elif block.language in ("json", "text"):
            assert flowgap.read(block.file).jobs
        status = int(bool(re.search("^ +status +infeasible", block.text, re.MULTILINE)))
        for command in block.commands:
            printed = run([word.replace("8786", port) for word in command], desk, status)
            if block.language == "console":
                shown = [line.split()[0] for line in block.text.splitlines()[1:] if re.match(" {0,2}[A-Za-z]", line)]
                assert set(shown) <= set(printed.split())


def run(command, background, status):
    if command[0] == "flowgap":
        outcome = flowgap_command(*command[1:])
        assert outcome.status == status, (command, outcome.err)
        assert "failed" not in outcome.out
        return outcome.err + outcome.out
    if command[-1] == "&":
        process = psutil.Popen([*command[:-1], "--dashboard-address", "127.0.0.1:0"], stderr=subprocess.DEVNULL)
        background.callback(lambda: [each.kill() for each in (*process.children(recursive=True), process)])
    elif command == ["python", "-m", "docs.methods"]:
        runpy.run_path(shutil.copy(ROOT / "docs" / "methods.py", "methods.py"), run_name="__main__")
        assert Path("methods.md").read_text(encoding="utf-8") == methods.page()
    else:
        assert any(" ".join(command).startswith(" ".join(start)) for start in RUN_ELSEWHERE), command
    return ""
