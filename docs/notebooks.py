"""Runs the notebooks again and stores their outputs: all of them, or those whose paths are given."""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parents[1]


def execute(text: str, folder: Path) -> Any:
    """Run a notebook in an empty folder, where it finds the examples but no store of an earlier run."""
    shutil.copytree(ROOT / "examples", folder / "examples")
    (folder / "notebooks").mkdir()
    resources = {"metadata": {"path": folder / "notebooks"}}
    return NotebookClient(nbformat.reads(text, 4), resources=resources, record_timing=False).execute()


def main() -> None:
    for path in [Path(each) for each in sys.argv[1:]] or sorted(ROOT.glob("notebooks/*.ipynb")):
        print(path.name, flush=True)
        with TemporaryDirectory() as folder:
            notebook = execute(path.read_text(encoding="utf-8"), Path(folder))
        nbformat.write(notebook, path)


if __name__ == "__main__":
    main()
