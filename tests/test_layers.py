"""Which folder may import which."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
LAYERS = ("core", "instances", "heuristics", "bounds", "models")


def imports(folder):
    """Each file with each of flowgap's modules or names that it imports, at the top or within a function."""
    for file in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                package = "." * node.level + f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                names = (package + alias.name for alias in node.names)
                yield from ((file.name, name) for name in names if name.startswith(("flowgap", ".")))


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_itself_and_core(layer):
    """The kernel cache relies on this, and it keeps best-known values out of every search."""
    found = list(imports(layer))
    assert found
    assert not [each for each in found if not each[1].startswith(("flowgap.core.", f"flowgap.{layer}."))]


def test_only_the_program_imports_the_command_line():
    users = {each for each in imports("flowgap") if each[1].startswith("flowgap.cli")} - set(imports("flowgap/cli"))
    assert {file for file, _ in users} == {"__main__.py"}


@pytest.mark.parametrize("folder", ["auto", "methods"])
def test_the_choice_of_methods_reads_no_best_known_value(folder):
    assert not [each for each in imports(f"flowgap/{folder}") if each[1].startswith("flowgap.instances")]
