"""Input beyond the limits is refused in so many words, by a program that has little memory."""

import io
import os
import subprocess
import zipfile

import pytest

import flowgap
from benchmarks.refusals import as_json, as_ods, as_text, as_xlsx, long, plan, turned, wide
from flowgap.core.runtime import limits
from flowgap.instances import reader
from flowgap.instances.plans import reader as plan_reader
from flowgap.instances.sizes import files, tables
from flowgap.output.workbooks import to_xlsx

from processes import FLOWGAP

SHEET = "xl/worksheets/sheet1.xml"


def shop(times="[1]", machines=1):
    machine = f'{{"times": {times}}}'
    jobs = ",".join(["{}"] * (times.count(",") + 1))
    return f'{{"jobs": [{jobs}], "stages": [{{"machines": [{",".join([machine] * machines)}]}}]}}'.encode()


def workbook(pieces):
    """A small one, whose sheet is rewritten."""
    original = zipfile.ZipFile(io.BytesIO(to_xlsx({"Jobs": [["Job", "Saw"], ["A", 1]]})))
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for name in original.namelist():
            with book.open(name, "w", force_zip64=True) as member:
                member.writelines(pieces(original.read(name)) if name == SHEET else [original.read(name)])
    return content.getvalue()


def far_cell(sheet):
    return [sheet.replace(b'<row r="2"', b'<row r="1048576"').replace(b'r="B2"', b'r="XFD1048576"')]


CASES = {
    "a huge header": (lambda: b"99999999999 99999999999\n1\n", "jobs are more than the limit of 100,000"),
    "a large header with no data": (lambda: b"100000 500\n1 2 3\n", "expected 100000 numbers but found 3"),
    "too many stages": (lambda: b"1 1001\n" + b"1 " * 1001, "1,001 stages are more than the limit of 1,000"),
    "too many machines": (lambda: shop(machines=10_001), "10,001 machines are more than the limit of 10,000"),
    "deep nesting": (lambda: b'{"jobs": ' + b"[" * 10**6, "nested too deeply"),
    "too many numbers": (lambda: b'{"jobs": [' + b"0," * 6 * 10**7, "more than the limit of 50,000,000"),
    "millions of faults": (lambda: shop().replace(b"[1]", b"[" + b"-1," * 5 * 10**6 + b"1]"), "times[0]"),
    "too many lines": (lambda: b"Job,Saw" + b"\n" * 4 * 10**7 + b"A,1", "more than the limit of 10,000,000"),
    "too many decimals": (lambda: shop("[0.1234567]"), "more than 6 decimals"),
    "a far horizon": (lambda: shop("[999999999999999, 2]"), "more than 15 digits"),
    "a workbook bomb": (lambda: workbook(lambda sheet: [sheet, *[bytes(10**7)] * 210]), "unpacks to 2,100 MB"),
    "a far cell": (lambda: workbook(far_cell), "10,000,000"),
}


def refusal(path):
    resource = pytest.importorskip("resource")
    done = subprocess.run(
        [*FLOWGAP, "solve", path],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (10**9, 10**9)),
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread reserves memory
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    return done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_the_refusal_names_the_limit(tmp_path, case):
    content, message = CASES[case]
    (path := tmp_path / "shop").write_bytes(content())
    assert message in refusal(path)
    path.unlink()


def test_a_file_that_is_too_large_is_not_read(tmp_path):
    with (path := tmp_path / "shop.csv").open("wb") as file:
        file.truncate(10**10)
    assert "larger than the limit of 200 MB" in refusal(path)


@pytest.fixture
def unparsed(tmp_path, monkeypatch):
    """A file that must not get as far as being decoded or unpacked."""
    for module in (reader, plan_reader):
        for name in ("decode", "read_grids"):
            monkeypatch.setattr(module, name, lambda *_: pytest.fail("it is parsed"))

    def written(content):
        (tmp_path / "input").write_bytes(content)
        return tmp_path / "input"

    return written


@pytest.fixture
def low_limits(monkeypatch):
    """Of 1,200 jobs, 100 machines and 70 stages in a table."""
    monkeypatch.setattr(tables, "_LIMITS", {"job": 1200, "machine": 100, "stage": 70})
    monkeypatch.setattr(limits, "STAGES", 70)
    monkeypatch.setattr(files, "_SMALL_TEXT", 1000)


TABLE_WRITERS = {
    "csv": as_text,
    "spaces": lambda rows: as_text(rows, " "),
    "utf-16": lambda rows: as_text(rows, "\t").decode().replace("\n", "\r\n").encode("utf-16"),
    "quoted": lambda rows: as_text(([f'"{row[0]},\nbis"'.replace("Job,\nbis", "Job"), *row[1:]] for row in rows), ";"),
    "section": lambda rows: b"[Shop]\nUnit,hours\n\n[Times]\n" + as_text(rows),
    "xlsx": lambda rows: to_xlsx({"Memo": [["Ask Ann"]], "Plan": list(rows)}),
    "inline xlsx": as_xlsx,
    "ods": as_ods,
}


@pytest.mark.usefixtures("low_limits")
@pytest.mark.parametrize("layout", [wide, long])
@pytest.mark.parametrize("kind", TABLE_WRITERS)
def test_a_table_is_refused_unparsed_with_one_job_too_many_and_no_sooner(unparsed, kind, layout):
    with pytest.raises(flowgap.InputError, match="more than the limit of 1,200 jobs"):
        flowgap.read(unparsed(TABLE_WRITERS[kind](layout(1201, 2))))
    with pytest.raises(pytest.fail.Exception, match="it is parsed"):
        flowgap.read(unparsed(TABLE_WRITERS[kind]([*layout(1200, 2), ["Total", 1, 2]])))


@pytest.mark.usefixtures("low_limits")
@pytest.mark.parametrize("layout", [wide, turned, long])
def test_a_table_is_refused_unparsed_with_one_stage_too_many_and_no_sooner(unparsed, layout):
    with pytest.raises(flowgap.InputError, match="more than the limit of 70 stages"):
        flowgap.read(unparsed(as_text(layout(9, 71))))
    with pytest.raises(pytest.fail.Exception, match="it is parsed"):
        flowgap.read(unparsed(as_text(layout(9, 70))))


@pytest.mark.usefixtures("low_limits")
def test_a_large_sheet_that_is_set_aside_is_past_no_limit(tmp_path):
    (path := tmp_path / "book.xlsx").write_bytes(to_xlsx({"Log": list(wide(1300, 2)), "Times": list(wide(3, 2))}))
    assert len(flowgap.read(path).jobs) == 3


@pytest.mark.usefixtures("low_limits")
@pytest.mark.parametrize("write", [as_text, as_xlsx, as_ods])
def test_a_plan_of_too_many_jobs_is_refused_unparsed(unparsed, write):
    with pytest.raises(flowgap.InputError, match="more than the limit of 1,200 jobs"):
        flowgap.check("ta001", unparsed(write(plan(1201))))


UNPARSED = {
    "jobs in JSON": (lambda: as_json(100_001, 1), "100,000 jobs"),
    "stages in JSON": (lambda: as_json(20, 1001), "1,001 stages"),
    "rows in other JSON": (lambda: b'{"times": [' + b"[1, 2], " * 100_000 + b"[1, 2]]}", "100,000 jobs"),
    "counts": (lambda: b"100001 2\n" + b"0 5 1 7\n" * 100_001, "100,001 jobs"),
    "counts in OPL": (lambda: b"nbJobs = 100001;\ntimes = [" + b"[5, 7]\n" * 100_001 + b"];", "100,001 jobs"),
    "a bare table": (lambda: b"5 7 9\n" * 100_001, "100,000 jobs"),
    "jobs as columns": (lambda: as_text(turned(100_001, 2)), "100,000 jobs"),
    "cells": (lambda: b"[Setups]\n" + (b"7," * 3300 + b"7\n") * 3300, "10,000,000 cells"),
}


@pytest.mark.parametrize("case", UNPARSED)
def test_other_files_are_refused_unparsed(unparsed, case):
    content, limit = UNPARSED[case]
    with pytest.raises(flowgap.InputError, match=limit):
        flowgap.read(unparsed(content()))


@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
@pytest.mark.parametrize(("shop", "method"), [("no-wait", "ils"), ("permutation", "bnb")])
def test_auto_goes_on_where_a_table_of_jobs_by_jobs_would_not_fit(shop, method, objective, monkeypatch):
    problem = {"shop": shop, "objective": objective}
    monkeypatch.setattr(limits, "SQUARED_JOBS", 40)
    with pytest.raises(flowgap.InputError, match="takes up to 40 jobs"):
        flowgap.solve("ta041", **problem, method=method)
    result = flowgap.solve("ta041", **problem, iterations=20)
    assert 0 < result.bound < result.value < flowgap.check("ta041", sequence=range(50), **problem).value
