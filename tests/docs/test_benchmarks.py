"""Each benchmark command of the manual, cut down to its first few runs."""

import sys
from importlib import import_module
from itertools import islice

import pytest

from benchmarks import tables

from manual import ROOT, commands
from mirror import skipped_without_public_files
from shared_data import SHARED

PEERS = {
    "$IG_BOB": "echo 9999",
    "$DOGS": "echo 999999",
    "$PBB": """echo '{{"value": 9999, "nodes": 1, "seconds": 1}}'""",
}
NEED_SHARED = ("speed", "plants", "bottlenecks", "replanning", "changes")  # for the C baseline or the plants
SMALLER = {
    "panel": ["--time-factor", "0.05"],
    "variants": ["--time-limit", "0.2"],
    "speed": ["--seconds", "0.1"],
    "insertions": ["--seconds", "0.1"],
    "long_proofs": ["--instance", "ta020", "--parts", "cost", "--seconds", "0.2"],
    "nodes": ["--seconds", "0.1"],
    "taillard": ["--time-limit", "0.2"],
    "replanning": ["--time-limit", "0.2"],
    "plants": ["--time-limit", "0.2"],
    "bottlenecks": ["--time-limit", "0.2"],
    "changes": ["--time-limit", "0.2"],
    "hybrid": ["--time-limit", "0.2"],
    "sizes": ["--jobs", "50", "--time-limit", "0.2"],
    "studies": ["--runs", "200"],
    "relaxations": ["--instances", "ta001"],
    "fink_voss": ["--speed-up", "10000", "--sizes", "20", "--rows", "^SA$"],
    "permutation_papers": ["--runs", "1"],
    "freezing": ["--sizes", "20"],
    "certificates": ["--instance", "ta001", "--time-limit", "0.2"],
    "jungwattanakit": ["--budgets", "20"],
}
ROWS = {"sizes": 13, "overheads": 2, "refusals": 1}


@pytest.mark.slow
@pytest.mark.parametrize(
    "command", [each[2:] for each in commands("python", "-m") if each[2].startswith("benchmarks.")], ids=" ".join
)
@skipped_without_public_files()
def test_it_prints_a_table(command, tmp_path, monkeypatch, capsys):
    name, collect = command[0].removeprefix("benchmarks."), tables.collect
    if name in NEED_SHARED and not SHARED.is_dir():
        pytest.skip("there is no shared folder beside the checkout")
    for variable, peer in PEERS.items():
        command = [word.replace(variable, peer) for word in command]
    command = [str(ROOT / word) if word.startswith("examples/") else word for word in command]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [*command, *SMALLER.get(name, [])])
    monkeypatch.setattr(tables, "collect", lambda title, rows: collect(title, islice(rows, ROWS.get(name, 4))))
    import_module(command[0]).main()
    assert "|--:" in capsys.readouterr().out
