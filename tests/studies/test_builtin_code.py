"""A stored run of one of flowgap's methods is reused only while that method's code is the same."""

import shutil
from io import StringIO
from itertools import pairwise
from pathlib import Path
from tokenize import COMMENT, NL, generate_tokens

import pytest

import flowgap
from flowgap.methods.table import METHODS
from flowgap.studies import worker
from flowgap.studies.builtin_code import Source, without_remarks

NEH = next(row for row in METHODS if (row.name, row.shop) == ("neh", "permutation")).function.partition(":")[0]
TEXTS = Source()._texts


@pytest.fixture
def edit(monkeypatch):
    """Adds text to a module as studies read it. Runs are done in this process, so that they read the same."""
    monkeypatch.setattr(Source, "_texts", texts := dict(TEXTS))

    def locally(tasks, *_):
        monkeypatch.setattr(worker, "_source", Source())
        yield [(task, worker.perform(task)) for task in tasks]

    monkeypatch.setattr("flowgap.studies.executors.locally", locally)
    return lambda module, text="CHANGED = 1": texts.update({module: f"{texts[module]}\n{text}\n"})


def test_after_an_edit_runs_are_done_again_and_kept_apart(edit, tiny, tmp_path, caplog):
    def run():
        return flowgap.study(tiny, "neh", seeds=2, db=tmp_path / "db").runs["run"].tolist()

    assert run() == [1, 2]
    edit(NEH, '# a remark\n"""and another"""')
    assert (run(), caplog.text) == ([1, 2], "")
    edit(NEH)
    assert run() == [3, 4]
    assert "2 runs of neh from other code" in caplog.text
    study = flowgap.open_study(tmp_path / "db")
    assert [label[:10] for label in study.arpd().columns] == ["neh [code "] * 2
    assert study.runs["family"].nunique() == 2


@pytest.mark.parametrize(
    ("module", "changed"),
    [
        ("heuristics.permutation.grabowski_pempera", {"auto", "bnb"}),
        (NEH, {"neh", "ig-rs", "auto", "bnb"}),
        ("core.timing.evaluators", {"neh", "ig-rs", "auto", "bnb", "two-machine"}),
        ("solving", {"neh", "ig-rs", "auto", "bnb", "two-machine"}),
    ],
)
def test_an_edit_counts_for_the_methods_that_can_reach_it(edit, module, changed):
    def digests():
        source, names = Source(), ("neh", "ig-rs", "auto", "bnb", "two-machine")
        return {
            row.name: source.of_method(row, False) for row in METHODS if row.shop == "permutation" and row.name in names
        }

    before = digests()
    edit(module)
    assert {name for name, digest in digests().items() if digest != before[name]} == changed


def test_a_worker_with_other_code_does_no_run(edit, tiny, monkeypatch):
    def locally(tasks, *_):
        edit(NEH)
        monkeypatch.setattr(worker, "_source", Source())
        yield [(task, worker.perform(task)) for task in tasks]

    monkeypatch.setattr("flowgap.studies.executors.locally", locally)
    assert "has other code for 'neh'" in flowgap.study(tiny, "neh").failures["error"].item()


def test_the_runs_of_a_released_store_stay_beside_new_ones(edit, tmp_path, caplog):
    db = shutil.copy(Path(__file__).parents[1] / "released" / "version_1" / "study.db", tmp_path)
    old = flowgap.open_study(db).runs
    flowgap.study("ta001", "two-machine", db=db, iterations=int(old["iteration_limit"][1]))
    assert "1 run of two-machine from other code" in caplog.text
    runs = flowgap.open_study(db).runs
    assert runs[:3].drop(columns=["method", "family"]).equals(old.drop(columns=["method", "family"]))
    assert runs["method"].nunique() == 4


def test_only_comments_docstrings_and_blank_lines_are_dropped():
    code = 'def f():\n    return g(\n        """kept""",\n        "# kept", \'"\',\n    )\n'
    remarked = '"""It\'s a module."""\n\n' + code.replace(":\n", ':  # "why (\n    """Two\n\n    lines."""\n\n')
    assert without_remarks(remarked) == without_remarks(code) == f"\n{code}"


@pytest.mark.slow
def test_all_of_flowgap_loses_just_what_pythons_tokenizer_takes_for_remarks():
    def words(source):
        tokens = [each for each in generate_tokens(StringIO(source).readline) if each.type not in (COMMENT, NL)]
        docstrings = {
            place
            for place, (before, token) in enumerate(pairwise([None, *tokens]))
            if token.string.startswith('"""') and not (before and before.string.strip())
        }
        return [each.string for place, each in enumerate(tokens) if each.string.strip() and place not in docstrings]

    for name, source in TEXTS.items():
        tokens = generate_tokens(StringIO(without_remarks(source)).readline)
        assert [each.string for each in tokens if each.string.strip()] == words(source), name
