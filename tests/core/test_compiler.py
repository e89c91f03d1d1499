"""The compiler's machine code and its cache, on a small package of its own that fresh processes import."""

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


def calls(*expressions):
    """A program that prints the sum of the expressions."""
    imports = "import logging, numpy as np; logging.basicConfig(level='INFO'); from toy.layer.caller import *; "
    return f"{imports}print({' + '.join(expressions)})"


def test_python_can_call_a_kernel_that_is_already_inside_another(layer):
    """The copy inside has lost the argument that never varies there, so it must not stand in for the kernel."""
    steps = "".join(f"    x = (x * {2 * k + 3} + (k if x % {k + 2} else x // 7)) % 1009\n" for k in range(12))
    source = f"def inner(k, x):\n{steps}    return x\n@kernel\ndef outer(x): return inner(1, inner(1, x))\n"
    (layer / "caller.py").write_text(f"{IMPORT}@kernel\n{source}")
    exec(source.replace("@kernel", ""), plain := {})
    expected = plain["outer"](5) + plain["inner"](2, 6)
    assert run(layer, calls("outer(5)", "inner(2, 6)")) == (expected, True)
    assert run(layer, calls("outer(5)", "inner(2, 6)")) == (expected, False)


def test_a_large_callee_is_optimised_once_and_is_cached_with_each_caller(layer):
    callers = "".join(f"@kernel\ndef {name}(a): return large(a) + {k}\n" for k, name in enumerate(["one", "two"]))
    (layer / "caller.py").write_text(f"{IMPORT}@kernel\ndef large(a): return a[0] + a[1]\n{callers}")
    all_are_large = "from flowgap.core.kernels import finishing; finishing._LARGE = 0; "
    program = all_are_large + calls("one(np.arange(2))", "two(np.arange(2))")
    parts = "; assert len(large._numba_type_.dispatcher.overloads) == 1"
    parts += "; one, two = (next(iter(k._numba_type_.dispatcher.overloads.values())).library.parts for k in (one, two))"
    assert run(layer, f"{program}{parts}; assert one[0] is two[0] and len(one) == 2") == (3, True)
    assert run(layer, calls("two(np.arange(2))")) == (2, False)


def test_an_index_out_of_range_is_an_error_when_indices_are_checked(layer, monkeypatch):
    (layer / "caller.py").write_text(f"{IMPORT}@kernel\ndef at(a, i): return a[0, i]\n")
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    with pytest.raises(subprocess.CalledProcessError) as failure:
        run(layer, calls("at(np.ones((2, 3), int), 3)"))
    assert "IndexError" in failure.value.stderr
