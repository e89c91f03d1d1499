"""The kernel cache, on a small package of its own that fresh processes import."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

IMPORT = "from flowgap.core.kernels.compiler import kernel\n"
CALLEE = IMPORT + "@kernel\ndef inner(): return {}\n"
CALLER = IMPORT + "from .callee import inner\n@kernel\ndef outer(): return inner()\n"
PROGRAM = "import logging; logging.basicConfig(level='INFO'); from toy.layer.caller import outer; print(outer())"


@pytest.fixture
def layer(tmp_path):
    folder = tmp_path / "toy" / "layer"
    folder.mkdir(parents=True)
    for name, text in [("__init__", ""), ("callee", CALLEE.format(1)), ("caller", CALLER)]:
        (folder / f"{name}.py").write_text(text)
    return folder


def run(layer, program=PROGRAM):
    """What the kernel returns, and whether it was compiled."""
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", program]
    done = subprocess.run(command, cwd=layer.parents[1], env=environment, capture_output=True, text=True, check=True)
    return int(done.stdout), "Compiling" in done.stderr


def test_the_cache_serves_until_a_callee_changes_or_a_file_is_damaged(layer):
    assert run(layer) == (1, True)
    assert run(layer) == (1, False)
    (layer / "callee.py").write_text(CALLEE.format(2))
    assert run(layer) == (2, True)
    for file in layer.rglob("*.kernel"):
        file.write_bytes(file.read_bytes()[:100])
    assert run(layer) == (2, True)


def test_two_first_runs_at_once_leave_one_sound_cache(layer):
    with ThreadPoolExecutor() as pool:
        assert [value for value, _ in pool.map(run, [layer] * 2)] == [1, 1]
    assert run(layer) == (1, False)
    assert [file.suffix for file in (layer / "__pycache__").iterdir()] == [".kernel"]


def test_kernels_run_where_no_folder_is_writable(layer):
    no_folders = "import numba.core.caching as c; c.CacheImpl._locator_classes = []; "
    assert run(layer, no_folders + PROGRAM) == (1, True)
    assert not list(layer.rglob("*.kernel"))
