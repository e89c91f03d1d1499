"""One shop in the layouts that people use. Each must give its very times, or be refused with the cure."""
# ruff: noqa: E501

import json
from datetime import time, timedelta

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
import xlwt

import flowgap
from flowgap.core.problem.instance import machine_names
from flowgap.output.workbooks import to_ods, to_xlsx

from command_line import flowgap_command
from shared_data import SHARED, needs_shared

TIMES = [[3, 1.5, 12], [10, 4, 2], [7, 25, 6], [8, 9, 11]]


@pytest.fixture
def read(tmp_path):
    def reader(content, **options):
        (path := tmp_path / "orders").write_bytes(content if isinstance(content, bytes) else content.encode())
        return flowgap.read(path, **options)

    return reader


LAYOUTS = {
    "named rows": "Job,Saw,Drill,Pack\nA,3,1.5,12\nB,10,4,2\nC,7,25,6\nD,8,9,11",
    "no corner": "Saw Drill Pack\nA 3 1.5 12\nB 10 4 2\nC 7 25 6\nD 8 9 11",
    "jobs as columns": "Machine,A,B,C,D\nSaw,3,10,7,8\nDrill,1.5,4,25,9\nPack,12,2,6,11",
    "turned over with its corner": "Job,A,B,C,D\nSaw,3,10,7,8\nDrill,1.5,4,25,9\nPack,12,2,6,11",
    "order numbers as columns": "Machine,1001,1007,1003,1009\nX,3,10,7,8\nY,1.5,4,25,9\nZ,12,2,6,11",
    "numbered stages": "Job,1,2,3\n1,3,1.5,12\n2,10,4,2\n3,7,25,6\n4,8,9,11",
    "ids and no header": "1;3;1,5;12\n2;10;4;2\n3;7;25;6\n4;8;9;11",
    "header and no ids": "M1\tM2\tM3\n3\t1.5\t12\n10\t4\t2\n7\t25\t6\n8\t9\t11",
    "jobs in the header alone": "J1,J2,J3,J4\n3,10,7,8\n1.5,4,25,9\n12,2,6,11",
    "labels with colons": "Machine 1: 3 10 7 8\nMachine 2: 1.5 4 25 9\nMachine 3: 12 2 6 11",
    "aligned": "Job name  Saw  Drill  Pack\nRed chair  3  1.5  12\nOak desk  10  4  2\nBed  7  25  6\nTall shelf  8  9  11",
    "markdown": "| Job | M1 | M2 | M3 |\n|---|--:|--:|--:|\n| A | 3 | 1.5 | 12 |\n| B | 10 | 4 | 2 |\n| C | 7 | 25 | 6 |\n| D | 8 | 9 | 11 |",
    "counts in a spreadsheet": "4;3;\n3;1,5;12\n10;4;2\n7;25;6\n8;9;11",
    "title over counts": "Week two\n4 3\n3 10 7 8\n1.5 4 25 9\n12 2 6 11",
    "foreign ids": "Zakázka,M1,M2,M3\n5120,3,1.5,12\n5007,10,4,2\n5301,7,25,6\n5044,8,9,11",
    "hashed ids": "Order,M1,M2,M3\n#11,3,1.5,12\n#12,10,4,2\n#15,7,25,6\n#19,8,9,11",
    "numpy's header": "# M1,M2,M3\n3,1.5,12\n10,4,2\n7,25,6\n8,9,11",
    "pandas' index": ",Job,M1,M2,M3\n0,A,3,1.5,12\n1,B,10,4,2\n2,C,7,25,6\n3,D,8,9,11",
    "declared separator": "sep=;\nJob;M1;M2;M3\nA;3;1,5;12\nB;10;4;2\nC;7;25;6\nD;8;9;11",
    "quoted decimal commas": 'Job,M1,M2,M3\nA,3,"1,5",12\nB,10,4,2\nC,7,25,6\nD,8,9,11',
    "units in a row": "Job,Saw,Drill,Pack\n,min,min,min\nA,3,1.5,12\nB,10,4,2\nC,7,25,6\nD,8,9,11",
    "mixed units": "Job,Saw (min),Drill (s),Pack (min)\nA,3,90,12\nB,10,240,2\nC,7,1500,6\nD,8,540,11",
    "clock times": "Job,M1,M2,M3\nA,0:03,0:01:30,12 min\nB,0:10,0:04,0:02\nC,0:07,0:25,0:06\nD,0:08,0:09,0:11",
    "all the trimmings": ",Plan for May\n,Printed,2027-04-30\n\n,Job,Client,Qty,Saw,Drill,Pack,Total\n,A,Acme,5,3,1.5,12,16.5\n"
    "# rush\n,B,Bolt,2,10,4,2,16\n\n,C,Acme,9,7,25,6,38\n,D,,1,8,9,11,28\n,Total,,17,28,39.5,31,98.5\n,Signed off",
    "subtotals": "Job,Saw,Drill,Pack\nA,3,1.5,12\nB,10,4,2\nC,7,25,6\nWeek 1 total,20,30.5,20\nD,8,9,11\nZwischensumme,8,9,11",
    "subtotals above, beside the names": "Client,Job,M1,M2,M3\nAcme Total,,13,5.5,14\nAcme,A,3,1.5,12\nAcme,B,10,4,2\nBolt Total,,15,34,17\nBolt,C,7,25,6\nBolt,D,8,9,11",
    "a job that only sounds like one": "Job,Saw,Drill,Pack\nA,3,1.5,12\nB,10,4,2\nTotal Care,7,25,6\nD,8,9,11",
    "figures that are no stages": "Job,Saw,Drill,Pack,Lead time,Days late\nA,3,1.5,12,5,0\nB,10,4,2,6,1\nC,7,25,6,9,0\nD,8,9,11,4,2\nCapacity,40,40,40,,",
    "long, typed carelessly": "Job,Stage,Time\nA,Saw,3\na,Drill,1.5\nA,Pack,12\nA Total,,16.5\nB,saw,10\nB,DRILL,4\nB,Pack,2\nC,Saw,7\nC,Drill,25\nC,Pack,6\nD,Saw,8\nD,Drill,9\nD,pack,11",
    "sums with no word": "Job,Saw,Drill,Pack,\nA,3,1.5,12,16.5\nB,10,4,2,16\nC,7,25,6,38\nD,8,9,11,28\n,28,39.5,31,98.5",
    "long, shuffled": "Job,Stage,Time\nA,S2,1.5\nB,S3,2\nA,S1,3\nB,S1,10\nB,S2,4\nA,S3,12\nC,S1,7\nC,S2,25\nC,S3,6\nD,S3,11\nD,S2,9\nD,S1,8",
    "long, merged cells": "Order,Machine,Duration\nA,Saw,3\n,Drill,1.5\n,Pack,12\nB,Saw,10\n,Drill,4\n,Pack,2\nC,Saw,7\n,Drill,25\n,Pack,6\nD,Saw,8\n,Drill,9\n,Pack,11",
}  # fmt: skip


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_times(read, layout):
    options = {"unit": "minutes"} if layout == "mixed units" else {}
    assert read(LAYOUTS[layout], **options).times.tolist() == TIMES


def test_the_reading_names_what_was_used_and_all_that_was_not(read):
    instance = read(LAYOUTS["all the trimmings"].replace("7,25,6,38", "7,,6,13").replace("Qty", "Due"))
    line, aside, carried, skips = instance.reading
    assert line == "4 jobs as rows, 3 stages (Saw, Drill, Pack), due dates from 'Due'"
    assert all(
        part in aside
        for part in ("line 1 (title", "line 2 (title", "comment", "line 11 (total", "'Total' (total)", "Signed off")
    )
    assert (carried, skips) == (
        "carried along, not scheduled: 'Client'",
        "no time, so the stage is skipped: C on Drill",
    )
    assert instance.jobs[1] == flowgap.Job("B", due=2, notes={"Client": "Bolt"})


def test_fields_are_found_in_either_orientation(read):
    rows = [["Job", "Ready", "Deadline", "Weight", "M1", "M2"], ["A", 1, 20, 2, 3, 4], ["B", "", "", "", 5, 6]]
    for table in (rows, zip(*rows, strict=True)):
        instance = read("\n".join(",".join(map(str, row)) for row in table))
        assert instance.jobs == (flowgap.Job("A", 1, 20, 2), flowgap.Job("B"))
        assert instance.times.tolist() == [[3, 4], [5, 6]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 5 3\n4 2 6", "--jobs-as rows for 2 jobs and 3 stages, or --jobs-as columns for 3 jobs and 2 stages"),
        (",A,B\nC,1,5\nD,4,2", "two ways"),
        ("Product,1,2,3\nChair,5,2,6\nDesk,4,2,6", "two ways"),
        ("a,b,c\n1,1,5\n1,2,6\n2,1,7\n2,2,8", "--column job=1 --column stage=2 --column time=3"),
        ("Job;M1;M2\nA;1.250;3\nB;2;4", "line 2, column 2: '1.250' can be 1.25 or 1250. Say --decimal"),
        ("Job,M1,M2\nA,1,3\nB,2,four\nC,1,1", "line 3, column 3: 'four' is not a number"),
        ("Job,M1,M2\nA,1,3\nB,-2,4", "line 3, column 2: '-2' is negative"),
        ("Job,M1,M2\nA,1,3\nB,2\nC,1,1", "line 3: it has 2 cells where the other rows have 3"),
        ("Job,M1,M2\nA,1,3\nB,2,5,4\nC,1,1", "line 3, column 4: '4' stands under no title"),
        ("Job,M1,M2\nA,1,3\nA,2,4", "line 3, column 1: job 'A' is also in line 2"),
        ("Job,M1,M2,Rating\nA,1,3,5\nB,2,4,1", "'Rating' may or may not be a stage"),
        ("Job,Saw,Setup,Drill\nA,1,3,5\nB,2,4,1", "'Setup' seems not to be a stage"),
        ("Job,M1,Due,Delivery\nA,1,3,5\nB,2,4,1", "could each be the due"),
        ("Job,M1,M2\nA,1:30,3\nB,2:00,4", "'3' has no unit"),
        ("Job,Saw,Dry (h)\nA,30,3\nB,20,4", "'30' has no unit"),
        ("Job,Saw,Dry,Due (days)\nA,30,3,1\nB,20,4,2", "has no unit"),
        ("Job,M1,Due\nA,1,ASAP\nB,2,5", "'ASAP' is not a number, nor a date"),
        ("Job,M1,Due\nA,1:30,2027-01-05\nB,2:00,", "Say --start"),
        ("Job,Machine,Time\nA,Saw,1\nA,Drill,2\nB,Drill,3\nB,Saw,4", "In a flow shop all jobs keep one order"),
        ("Job,Stage,Time,Due\nA,1,1,5\nA,2,2,6", "differs from the due in an earlier row"),
        ("start \n\n 4end4\n", "no table of numbers"),
        ("Job,M1\nTotal,3", "no table of numbers"),
        ("Job,M1,Due\nA,1,2027-01-05 10:" + "9" * 30, "is not a date"),
        ("Dear all\nthere is no plan this week", "no table of numbers"),
    ],
)
def test_what_could_be_misread_is_refused_with_its_place_and_its_cure(read, content, message):
    with pytest.raises(flowgap.InputError) as refusal:
        read(content)
    assert message in str(refusal.value)


def test_options_settle_what_was_refused(read):
    assert read("1 5 3\n4 2 6", jobs_as="columns").times.tolist() == [[1, 4], [5, 2], [3, 6]]
    assert read("Job;M1;M2\nA;1.250;3", decimal="comma").times.tolist() == [[1250, 3]]
    assert read("a,b,c\n1,1,5\n1,2,6", columns={"job": 1, "stage": "B", "time": "c"}).times.tolist() == [[5, 6]]
    named = read("Job,M1,M2,Rating,When\nA,1,3,5,9\nB,2,4,1,8", columns={"weight": "Rating", "ignore": ["When"]})
    assert named.jobs[0] == flowgap.Job("A", weight=5, notes={"When": "9"})


def test_one_number_settles_the_decimal_mark_for_all(read):
    assert read("Job;M1;M2\nA;1.250;3,5\nB;1 000;1.000,5").times.tolist() == [[1250, 3.5], [1000, 1000.5]]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *((encoding, ["Sägen", "工序"]) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32")),
        ("cp1252", ["Sägen", "Découpe"]),
        ("cp1251", ["Фрезерная обработка", "Упаковка готовых изделий"]),
    ],
)
def test_encodings_are_recognised(read, encoding, names):
    instance = read(f"Job;{';'.join(names)}\r\nA;1;2\r\nB;3;4\r\n".encode(encoding))
    assert [stage.name for stage in instance.stages] == names


def test_an_encoding_can_be_named(read):
    assert read("Job,Cięcie\nA,1".encode("cp1250"), encoding="cp1250").stages[0].name == "Cięcie"


def xls(sheets, path):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for (r, c), cell in np.ndenumerate(np.array(rows, dtype=object)):
            sheet.write(r, c, cell)
    book.save(path)
    return path.read_bytes()


def test_xlsx_xls_and_ods_give_the_same_and_a_choice_of_sheets_is_asked_for(read, tmp_path):
    week = [["Order", "Saw", "Drill", "Pack"], *([1001 + 3 * j, *row] for j, row in enumerate(TIMES))]
    sheets = {"Read me": [["Ask the planner"]], "Week 1": week[:3], "Week 2": week}
    for content in (to_xlsx(sheets), to_ods(sheets), xls(sheets, tmp_path / "book.xls")):
        with pytest.raises(flowgap.InputError, match="--sheet which sheet has the times: 'Week 1', 'Week 2'"):
            read(content)
        instance = read(content, sheet="week 2")
        assert (instance.times.tolist(), instance.job_names[1]) == (TIMES, "1004")


def test_merged_and_hidden_cells_are_read_and_noted(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.merge_range("A1:D1", "Week 2")
        for r, row in enumerate([["Job", "M1", "M2", "Due"], ["A", 1, 2], ["B", 3, 4], ["C", 5, 6, 30]], 1):
            sheet.write_row(r, 0, row)
        sheet.merge_range("D3:D4", 20)
        sheet.set_row(4, options={"hidden": True})
    instance = flowgap.read(path)
    assert [job.due for job in instance.jobs] == [20, 20, 30]
    assert all(word in " ".join(instance.reading) for word in ("merged", "hidden"))


def test_the_settings_may_stand_anywhere_under_a_title(read):
    shop = [["Our hours", "2027"], [None, "Setting", "Value"], [None, "Unit", "hours"]]
    instance = read(to_xlsx({"Shop": shop, "Times": [["Job", "M1", "M2"], ["A", 1, 2], ["B", 3, 4]]}))
    assert (instance.unit, "Our hours" in instance.reading[1]) == ("hours", True)


def test_a_fault_in_a_workbook_is_named_by_its_cell(read):
    with pytest.raises(flowgap.InputError, match="sheet 'Jobs', cell C3: 'soon' is not a number"):
        read(to_xlsx({"Jobs": [["Job", "M1", "M2"], ["A", 1, 2], ["B", 3, "soon"]]}))


def test_a_data_frame_is_read_like_a_sheet():
    frame = pd.DataFrame({"Saw": [timedelta(hours=26), None], "Drill": [time(0, 20), "1:10"]}, index=["A", "B"])
    instance = flowgap.read(frame.assign(Due=pd.to_datetime(["2027-01-05", None])), start="2027-01-04")
    np.testing.assert_equal(instance.times, [[1560, 20], [np.nan, 70]])
    assert [job.due for job in instance.jobs] == [2880, None]
    assert flowgap.read(pd.DataFrame(TIMES), jobs_as="rows").times.tolist() == TIMES


def test_a_long_table_with_machines_is_a_hybrid_shop(read):
    instance = read(
        "job,stage,machine,time,due\nA,Dye,Jet 1,30,50\nA,Dye,Jet 2,35,50\nA,Dry,,10,50\nB,Dye,Jet 1,42,\nB,Dry,,20,"
    )
    assert machine_names(instance) == (("Dye", "Jet 1"), ("Dye", "Jet 2"), ("Dry", "Dry"))
    np.testing.assert_equal(instance.times, [[30, 35, 10], [42, np.nan, 20]])


def test_operations_numbered_along_each_route_are_not_taken_for_stages(read):
    instance = read("job,operation,machine,time\nA,1,Saw,1\nA,2,Drill,2\nA,3,Pack,3\nB,2,Pack,5\nB,1,Saw,4")
    np.testing.assert_equal(instance.times, [[1, 2, 3], [4, np.nan, 5]])


@pytest.mark.parametrize(
    "setups",
    [
        {"Setups": [["Stage", "From", "To", "Time"], ["Dye", "dark", "pale", 40], ["Dye", "pale", "dark", 5]]},
        {"Setups Dye": [["To", "From", "Time"], ["Pale", "DARK", 40], ["dark", "pale", 5]]},
        {"Setups Dye": [["To \\ From", "pale", "dark"], ["pale", 0, 40], ["dark", 5, 0]]},
        {"Setups Dye": [[None, "pale", "dark"], ["pale", 0, 5], ["dark", 40, 0]]},
        {
            "Setups": [
                ["Stage", "From", "A", "B", "C"],
                ["Dye", "A", 0, 5, 0],
                ["Dye", "B", 40, 0, 40],
                ["Dye", "C", 0, 5, 0],
            ]
        },
    ],
)
def test_a_workbook_gives_setups_by_family_or_by_job(read, setups):
    jobs = [["Job", "Family", "Dye", "Dry"], ["A", "pale", 1, 2], ["B", "dark", 3, 4], ["C", "Pale", 5, 6]]
    instance = read(to_xlsx({"Jobs": jobs, "Machines": [["Stage", "Machines"], ["Dye", 2], ["Dry", 1]], **setups}))
    assert instance.times.tolist() == [[1, 1, 2], [3, 3, 4], [5, 5, 6]]
    assert instance.stages[0].setups.tolist() == [[0, 5, 0], [40, 0, 40], [0, 5, 0]]
    assert instance.stages[1].setups is None


@needs_shared
def test_the_files_that_users_brought_give_their_known_optima():
    for name, expected in json.loads((SHARED / "user_files" / "expected.json").read_text()).items():
        outcome = flowgap_command("solve", SHARED / "user_files" / name, "--json", *expected["flags"])
        found = outcome.json
        assert (found["jobs"], found["stages"], found["status"]) == (expected["jobs"], expected["stages"], "optimal")
        assert found["value"] == expected["optimal_makespan"]
        assert outcome.err.startswith(f"Read {name}: {expected['jobs']} jobs")
