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
from urllib.parse import unquote, urlsplit

import matplotlib.pyplot as plt
import psutil
import pytest

import flowgap
from docs import methods, rule_pictures
from flowgap.core.objectives.registry import TERMS
from flowgap.core.problem.problem import Problem
from flowgap.core.problem.support import BASIC
from flowgap.core.rules.registry import RULES
from flowgap.methods.table import METHODS

from command_line import flowgap_command
from manual import NOTEBOOKS, PAGES, ROOT, anchors, blocks, commands, links
from mirror import skipped_without_public_files

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)

RUN_ELSEWHERE = {
    ("python", "-m", "benchmarks"): "test_benchmarks.py",
    ("make", "demo"): "test_installing.py",
    ("pip", "install", "."): "test_installing.py",
    ("make", "test"): ".ci/run",
    ("make", "docs"): ".ci/run",
    ("make", "notebooks"): "test_notebooks.py",
}

SBATCH = """#!/bin/sh
script=$(cat "$1")  # the caller deletes the file as soon as the job is submitted
setsid sh -c "$script" > /dev/null 2>&1 &
echo "Submitted batch job $!"
"""


def test_the_page_of_methods_is_the_method_table():
    assert methods.PAGE.read_text(encoding="utf-8") == methods.page(), "run python -m docs.methods"


def test_the_one_table_of_methods_says_what_each_takes():
    (table,) = [part for part in methods.page().split("\n\n") if part.startswith("|")]
    rows = [[cell.strip(" †") for cell in line.split("|")[1:-1]] for line in table.splitlines()[2:]]

    def named(cell, every):
        words = {
            each for word in cell.removeprefix("all but ").split(", ") for each in {"basic": BASIC}.get(word, [word])
        }
        return set(every) - words if cell.startswith("all") else words - {"none"}

    for method in METHODS:
        (row,) = [row for row in rows if f"`{method.name}`" in row[0] and method.shop in named(row[2], [method.shop])]
        assert (named(row[3], TERMS), named(row[6], RULES)) == (set(method.support.terms), set(method.support.rules))
        assert (row[1], bool(row[4]), bool(row[5])) == (method.kind, method.support.sums, method.breaks_ties)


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


@pytest.mark.parametrize("target", ["test", "docs"])
def test_ci_runs_the_manuals_command(target):
    assert ["make", target] in commands("make")
    assert re.search(rf"^make {target}( |$)", (ROOT / ".ci" / "run").read_text(), re.MULTILINE)


def broken_links(page):
    def leads_somewhere(link):
        target = page.parent / unquote(link.path) if link.path else page
        return target.exists() and (not link.fragment or unquote(link.fragment) in anchors(target))

    return [link.geturl() for link in map(urlsplit, links(page)) if not link.scheme and not leads_somewhere(link)]


@pytest.mark.parametrize("page", PAGES + NOTEBOOKS, ids=lambda page: page.stem)
def test_every_link_leads_somewhere(page):
    assert broken_links(page) == []


def test_a_missing_file_picture_or_heading_is_found(tmp_path):
    (page := tmp_path / "page.md").write_text(
        "# What `solve` does, and why\n```sh\n# comment\n```\n"
        "[a](#what-solve-does-and-why) [b](page.md#comment) [c](gone.md) ![d](gone.png) [e](https://example.org/x)"
    )
    assert broken_links(page) == ["page.md#comment", "gone.md", "gone.png"]


def test_the_index_lists_every_page_and_notebook():
    index = ROOT / "docs" / "index.md"
    assert set(PAGES + NOTEBOOKS) - {(index.parent / link).resolve() for link in links(index)} == {index}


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
@skipped_without_public_files()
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
