import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import flowgap

ROOT = Path(__file__).resolve().parents[1]
LAYERS = ("bounds", "core", "heuristics", "instances", "models")


def test_the_wheel_holds_every_source_file_and_table_under_one_name(tmp_path):
    expected = set()
    for folder in ("flowgap", *LAYERS):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
        home = Path() if folder == "flowgap" else Path("flowgap")
        files = (file for file in (tmp_path / folder).rglob("*") if file.is_file())
        expected |= {(home / file.relative_to(tmp_path)).as_posix() for file in files}
    for file in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / file, tmp_path)
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation"], cwd=tmp_path, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected


def test_every_public_name_loads_and_is_documented():
    assert {"read", "Instance", "solve", "bound", "check", "plot_gantt"} <= set(flowgap.__all__)
    assert all(getattr(flowgap, name).__doc__ for name in flowgap.__all__)
