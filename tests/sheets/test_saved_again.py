"""Each example, saved again as people and spreadsheets save it, gives the same shop or a refusal with the cause."""

import csv
import io
import json
import re
from datetime import date, datetime
from functools import cache
from pathlib import Path

import pytest

import flowgap
from flowgap.instances.json_instance import to_json
from flowgap.instances.sheets.grids import read_grids
from flowgap.output.workbooks import to_ods, to_text, to_xlsx

from table_reading import read, refusal

EXAMPLES = sorted((Path(__file__).resolve().parents[2] / "examples").glob("*.*"))
each_example = pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
DATE = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})")


def options(example):
    return {"start": "2027-01-11 08:00"} if example.stem == "print-shop" else {}


def facts(instance):
    """All but the names that a file's own name or its titles give, and what was set aside."""
    found = json.loads(to_json(instance))
    return found | {
        "name": None,
        "set_aside": None,
        "jobs": [job | {"notes": list(job.get("notes", {}).values())} for job in found["jobs"]],
    }


@cache
def clean(example):
    return facts(flowgap.read(example, **options(example)))


@cache
def rows_of(example):
    """As one text, with sections if it has several sheets."""
    text = to_text({grid.sheet: grid.rows for grid in read_grids(example)}).decode("utf-8-sig")
    return list(csv.reader(io.StringIO(text)))


def saved(rows, cell=str, encoding="utf-8", **dialect):
    csv.writer(text := io.StringIO(), **dialect).writerows([cell(each) if each else "" for each in row] for row in rows)
    return text.getvalue().encode(encoding)


def padded(rows):
    return [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]


def with_comma(cell):
    return cell.replace(".", ",") if re.fullmatch("[0-9.]+", cell) else cell


TEXTS = {
    "Windows": lambda rows: saved(rows, encoding="utf-8-sig"),
    "old Mac": lambda rows: saved(rows, lineterminator="\r"),
    "Unicode text": lambda rows: saved(padded(rows), encoding="utf-16", delimiter="\t"),
    "filled up": lambda rows: saved(padded([*rows, [], []])),
    "all quoted": lambda rows: saved(rows, quoting=csv.QUOTE_ALL),
    "German Excel": lambda rows: saved(
        padded(rows), lambda cell: DATE.sub(r"\3.\2.\1", with_comma(cell)), "cp1252", delimiter=";"
    ),
    "spaces after cells": lambda rows: saved(rows, lambda cell: cell + " "),
    "seconds shown": lambda rows: saved(
        rows, lambda cell: re.sub(r"^([-0-9]{10} )?([0-9]+:[0-9]{2})$", r"\g<0>:00", cell)
    ),
    "blank lines": lambda rows: saved([each for row in rows for each in (row, [])]),
    "a title and a comment": lambda rows: saved([["Plan for week 2"], [], *rows, [], ["# checked"]]),
    "pasted from a chat": lambda rows: b"```csv\n" + saved(rows) + b"```\n",
}


@each_example
@pytest.mark.parametrize("way", TEXTS)
def test_a_text_gives_the_same_shop(example, way):
    assert facts(read(TEXTS[way](rows_of(example)), **options(example))) == clean(example)


def typed(cell):
    """As a spreadsheet takes a cell of a CSV file."""
    if isinstance(cell, str) and DATE.match(cell):
        return (datetime if ":" in cell else date).fromisoformat(cell)
    return float(cell) if isinstance(cell, str) and cell.isdigit() else None if cell == "" else cell


@each_example
@pytest.mark.parametrize(("write", "margin"), [(to_xlsx, 0), (to_xlsx, 2), (to_ods, 0)])
def test_a_workbook_gives_the_same_shop(example, write, margin):
    sheets = {
        grid.sheet or "Sheet1": [[None] * margin + [*map(typed, row)] for row in grid.rows]
        for grid in read_grids(example)
    }
    assert facts(read(write(sheets), **options(example))) == clean(example)


@each_example
@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".txt", ".json"])
def test_what_flowgap_wrote_survives_a_windows_editor(example, suffix, tmp_path):
    flowgap.save(flowgap.read(example, **options(example)), path := tmp_path / f"copy{suffix}")
    edited = path.read_text(encoding="utf-8-sig").replace("\n", "\r\n").encode("utf-16")
    assert facts(read(edited)) == clean(example)


@each_example
def test_dates_in_a_local_order_are_read_or_the_order_is_asked_for(example):
    for order, form in (("dmy", r"\3/\2/\1"), ("mdy", r"\2/\3/\1")):
        content = saved(rows_of(example), lambda cell, form=form: DATE.sub(form, cell))
        assert facts(read(content, dates=order, **options(example))) == clean(example)
        if example.stem != "print-shop":  # whose 13th of January settles it
            assert "--dates" in refusal(content)


@each_example
def test_dates_that_have_become_numbers_are_named_as_such(example):
    def serial(cell):
        return str((date.fromisoformat(cell[:10]) - date(1899, 12, 30)).days) if DATE.match(cell) else cell

    assert "a date that has become a number" in refusal(saved(rows_of(example), serial), **options(example))


def test_a_heading_that_shares_its_line_is_named():
    assert "line 1: the heading [Shop] must stand alone" in refusal("[Shop],ok\nUnit,hours\n[Times],ok\nJob,Saw\nA,1")


def test_the_settings_may_follow_their_values():
    assert read("[Shop]\nValue,Setting\nhours,Unit\n[Times]\nJob,Saw\nA,1").unit == "hours"
