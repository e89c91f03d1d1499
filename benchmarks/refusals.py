"""How long it takes, and how much memory, to refuse a file of each kind that is past a limit."""

import argparse
import io
import json
import re
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

from benchmarks import tables
from benchmarks.costs import measure
from flowgap.output.workbooks import to_ods, to_xlsx

Rows = Iterable[Sequence[object]]


def wide(jobs: int, stages: int) -> Rows:
    times = [11 + k % 80 for k in range(stages)]
    return chain([["Job", *(f"M{k + 1}" for k in range(stages))]], ([f"J{j + 1}", *times] for j in range(jobs)))


def turned(jobs: int, stages: int) -> Rows:
    return zip(*wide(jobs, stages), strict=True)


def long(jobs: int, stages: int) -> Rows:
    operations = ([f"J{j + 1}", f"M{k + 1}", 7] for j in range(jobs) for k in range(stages))
    return chain([["Job", "Stage", "Time"]], operations)


def plan(jobs: int) -> Rows:
    operations = ([f"J{j + 1}", "M1", "M1", 0, j, j + 1] for j in range(jobs))
    return chain([["job", "stage", "machine", "setup", "start", "end"]], operations)


def as_text(rows: Rows, separator: str = ",") -> bytes:
    return "".join(separator.join(map(str, row)) + "\n" for row in rows).encode()


def as_xlsx(rows: Rows) -> bytes:
    """Written as XML, which takes a tenth of the time."""

    def row(r: int, cells: Sequence[object]) -> str:
        forms = {str: '<c r="{}{}" t="inlineStr"><is><t>{}</t></is></c>', int: '<c r="{}{}"><v>{}</v></c>'}
        written = (forms[type(cell)].format(chr(ord("A") + c), r, cell) for c, cell in enumerate(cells))
        return f'<row r="{r}">{"".join(written)}</row>'

    body = (row(r, cells) for r, cells in enumerate(rows, 1))
    return _with_rows(to_xlsx({"Plan": [["x"]]}), "xl/worksheets/sheet1.xml", "row", body)


def as_ods(rows: Rows) -> bytes:
    forms = {
        str: '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>',
        int: '<table:table-cell office:value-type="float" office:value="{}"/>',
    }
    body = (f"<table:table-row>{''.join(forms[type(c)].format(c) for c in row)}</table:table-row>" for row in rows)
    return _with_rows(to_ods({"Plan": [["x"]]}), "content.xml", "table:table-row", body)


def _with_rows(workbook: bytes, member: str, tag: str, rows: Iterator[str]) -> bytes:
    original = zipfile.ZipFile(io.BytesIO(workbook))
    before, after = re.split(f"<{tag}[ >].*</{tag}>", original.read(member).decode())
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for name in set(original.namelist()) - {member}:
            book.writestr(name, original.read(name))
        with book.open(member, "w") as file:
            batches = iter(lambda: "".join(islice(rows, 1000)), "")
            file.writelines(text.encode() for text in chain([before], batches, [after]))
    return content.getvalue()


def as_json(jobs: int, stages: int) -> bytes:
    stage = json.dumps({"machines": [{"times": [7] * jobs}]})
    names = ", ".join(f'{{"name": "J{j + 1}"}}' for j in range(jobs))
    return f'{{"jobs": [{names}], "stages": [{", ".join([stage] * stages)}]}}'.encode()


FILES: dict[str, Callable[[], bytes]] = {
    "csv, 300,000 jobs": lambda: as_text(wide(300_000, 20)),
    "csv, 100,001 jobs": lambda: as_text(wide(100_001, 20)),
    "csv, 180 MB": lambda: as_text(wide(1, 20)) + as_text(islice(wide(1, 20), 1, None)) * 2_850_000,
    "csv, 1,001 stages": lambda: as_text(wide(2000, 1001)),
    "csv, 300,000 jobs as columns": lambda: as_text(turned(300_000, 5)),
    "csv, long, 100,001 jobs": lambda: as_text(long(100_001, 5)),
    "csv, 12 million cells": lambda: as_text(wide(60_000, 200)),
    "text, 1,000,000 jobs": lambda: b"1000000 20\n" + (b"12 " * 1_000_000 + b"\n") * 20,
    "text, no counts": lambda: b"12 7 30 4\n" * 1_000_000,
    "json, 1,000,000 jobs": lambda: as_json(1_000_000, 20),
    "json, 60 million times": lambda: as_json(100_000, 600),
    "xlsx, 100,001 jobs": lambda: as_xlsx(wide(100_001, 20)),
    "xlsx, long, 150,000 jobs": lambda: as_xlsx(long(150_000, 2)),
    "ods, 100,001 jobs": lambda: as_ods(wide(100_001, 20)),
    "plan as csv": lambda: as_text(plan(1_000_000)),
    "plan as xlsx": lambda: as_xlsx(plan(150_000)),
    "plan as json": lambda: json.dumps({"sequence": [f"J{j + 1}" for j in range(3_000_000)]}).encode(),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", default="", help="a regular expression for the names of those to try")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        rows = tables.collect("refusals", _rows(Path(folder, "input"), options.files))
    tables.show("file", rows.set_index("file"))


def _rows(path: Path, wanted: str) -> Iterator[dict[str, Any]]:
    for name in (name for name in FILES if re.search(wanted, name)):
        path.write_bytes(FILES[name]())
        cost = measure(*(("check", "ta001") if name.startswith("plan") else ("solve",)), path, status=2)
        yield {"file": name, "its MB": path.stat().st_size / 1e6, "seconds": cost.seconds, "peak MB": cost.megabytes}


if __name__ == "__main__":
    main()
