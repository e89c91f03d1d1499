"""Reports on studies of several variants, and on instances of which only some have a best-known value."""

import re
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pandas as pd
import pytest

import flowgap
from flowgap.studies import worker
from flowgap.studies.text_tables import latex

from command_line import flowgap_command

NAME, LABEL = "50%_of & {a} #shop", r"*[x] \input{y} $z$ ~^ --"


def in_this_process(tasks, *_):
    yield [(task, worker.perform(task)) for task in tasks]


@pytest.fixture(autouse=True, scope="module")
def _no_workers_to_start():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("flowgap.studies.executors.locally", in_this_process)
        yield


def given(instance):
    return instance.job_names


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    own = flowgap.Instance.from_times([[3, 1], [1, 4], [3, 4]], name=NAME)
    methods = {"given": given, LABEL: lambda instance: instance.job_names[::-1]}
    flowgap.study(["ta001", "ta002", own], methods, db=(db := tmp_path_factory.mktemp("mixed") / "runs.db"))
    return db


def known_mean(study):
    values = study.runs.query("method == 'given'")["value"].tolist()
    return (100 * (values[0] / 1278 - 1) + 100 * (values[1] / 1359 - 1)) / 2


def test_the_best_known_table_stays_and_names_the_instance_that_has_no_value(mixed, tmp_path):
    outputs = [word for kind in ("md", "csv", "tex") for word in ("--output", tmp_path / f"report.{kind}")]
    printed, mean = flowgap_command("report", mixed, *outputs).out, known_mean(flowgap.open_study(mixed))
    for text in (printed, (tmp_path / "report.md").read_text(), (tmp_path / "report.tex").read_text()):
        everyone, _, known = text.replace("\\", "").partition("above the best known")
        assert "above the best found" in everyone
        assert f"left out for lack of such a value: {NAME})" in known
        assert f"{mean:.2f}" in known
    table = pd.read_csv(tmp_path / "report.csv", index_col="size")["given (best known)"]
    assert table.dropna().to_dict() == pytest.approx({"20×5": mean, "all": mean})


def test_the_files_measure_against_the_reference_that_was_asked_for(mixed, tmp_path):
    outputs = [word for kind in ("md", "csv", "tex") for word in ("--output", tmp_path / f"report.{kind}")]
    assert flowgap_command("report", mixed, "--reference", "best bound", *outputs).status == 0
    for kind in ("md", "tex"):
        assert "above the best bound" in (tmp_path / f"report.{kind}").read_text().splitlines()[0]
    expected = flowgap.open_study(mixed).arpd("best bound")["given"].to_dict()
    assert pd.read_csv(tmp_path / "report.csv", index_col="size")["given"].to_dict() == pytest.approx(expected)


def test_an_unknown_reference_is_refused_once_and_writes_no_file(mixed, tmp_path):
    outcome = flowgap_command("report", mixed, "--reference", "bound", "--output", tmp_path / "report.csv")
    assert (outcome.status, outcome.err.count("Error"), list(tmp_path.iterdir())) == (2, 1, [])


def test_the_page_has_that_table_too(mixed, tmp_path, monkeypatch):
    monkeypatch.setattr("flowgap.output.study_page._image", lambda draw: "")
    flowgap.save(study := flowgap.open_study(mixed), tmp_path / "report.html")
    known = (tmp_path / "report.html").read_text().partition("Mean % above the best known")[2].partition("<h3>")[0]
    assert "Over the 2 of 3 instances" in known
    assert "There is no best-known value for 50%_of &amp; {a} #shop." in known
    assert f"{known_mean(study):.2f}" in known


def test_latex_has_every_table_of_the_report_with_names_as_text(mixed, tmp_path):
    flowgap.save(flowgap.open_study(mixed), tmp_path / "tables.tex")
    text = (tmp_path / "tables.tex").read_text()
    titles = [title.partition(" (")[0] for title in re.findall(r"\\textbf\{(.*)", text)]
    means = [rf"Mean \% above the {reference}" for reference in ("optimum", "best bound")]
    assert titles[2:] == ["Methods", *means, "Paired tests"]
    assert latex(LABEL) == r"{*}{[}x] \textbackslash{}input\{y\} \$z\$ \textasciitilde{}\textasciicircum{} -{}-"
    assert latex("Δβ≤1") == r"$\Delta$$\beta$$\leq$1"
    assert (latex(LABEL) in text, r"\input" in text, text.isascii()) == (True, False, True)
    tabulars = re.findall(r"\\begin\{tabular\}\{(\w+)\}\n(.*?)\\end\{tabular\}", text, re.DOTALL)
    assert len(tabulars) == len(titles)
    for columns, body in tabulars:
        assert {row.count(" & ") for row in body.splitlines() if row != r"\hline"} == {len(columns) - 1}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles_with_no_package(mixed, tmp_path):
    flowgap.save(flowgap.open_study(mixed), tmp_path / "tables.tex")
    (tmp_path / "paper.tex").write_text(r"\documentclass{article}\begin{document}\input{tables}\end{document}")
    ended = subprocess.run(
        ["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, input="", text=True, capture_output=True
    )
    assert ended.returncode == 0, ended.stdout


@pytest.mark.usefixtures("studies_in_process")
def test_an_instance_that_an_old_store_did_not_know_gets_its_best_known_value(tmp_path):
    flowgap.study("ta001", given, shop="blocking", db=(db := tmp_path / "runs.db"))
    with closing(sqlite3.connect(db, isolation_level=None)) as store:
        store.execute("UPDATE instances SET benchmark = NULL")
    assert flowgap.open_study(db).gaps("best known").empty
    known = flowgap.study("ta001", given, shop="blocking", db=db).gaps("best known")
    assert known["reference_value"].tolist() == [flowgap.best_known("ta001", shop="blocking").value]


def test_variants_of_one_instance_are_problems_of_their_own(tmp_path):
    db, rules = tmp_path / "runs.db", [{}, {"buffer": 0}, {"buffer": 1}, {"no_idle": True}]
    flowgap.study([flowgap.read("ta001", **each) for each in rules], given, db=db)
    for shop in ("no-wait", "hybrid", "blocking"):
        flowgap.study("ta001", given, shop=shop, db=db)
    study = flowgap.open_study(db)
    variants = ["permutation", "blocking", "buffer 1", "no-idle", "no-wait", "hybrid"]
    assert (study.runs["variant"].tolist(), set(study.runs["instance"])) == (variants, {"ta001"})
    assert study.arpd().index.unique("problem").tolist() == [f"{variant} makespan" for variant in variants]
    records = {
        shop: flowgap.best_known("ta001", shop=shop) for shop in ("permutation", "blocking", "no-wait", "hybrid")
    }
    known = study.gaps("best known").set_index("variant")["reference_value"].to_dict()
    assert known == {shop: record.value for shop, record in records.items() if record}
    assert "every instance under no-idle makespan" in study.arpd("best known").columns.name
    printed = flowgap_command("report", db, "--json", "--output", tmp_path / "means.csv").json["runs"]
    assert [run.get("variant") for run in printed] == [None, *variants[1:4], None, None]
    assert pd.read_csv(tmp_path / "means.csv")["given (best known)"].count() == 2 * len(known)
