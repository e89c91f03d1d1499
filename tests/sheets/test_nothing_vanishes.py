"""A job, a cell or a sheet that cannot be read is refused or announced. It is never dropped, nor taken for 0."""

import io
import zipfile
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

import flowgap
from flowgap import Instance, Job, Machine, Stage
from flowgap.output.workbooks import to_ods, to_xlsx

from table_reading import advice, read, refusal

TIMES = [["Job", "Colour name", "Dye", "Dry"], ["A", "red", 1, 2], ["B", "blue", 3, 4]]
MATRIX = [[None, "A", "B"], ["A", 0, 9], ["B", 4, 0]]


@pytest.mark.parametrize(
    "content",
    [
        "Job,Saw,Paint\nK1,1,2\nK9,,\nK2,3,4",
        "Job,Saw,Paint\nK1,1,2\nK2,3,4\n\nK9",
        "Zakázka,Saw,Paint,Due\nK9,,,\nK1,1,2,5\nK2,3,4,6",
        "Job,Saw,Paint\nK1,1,2\nK9,-,n/a\nK2,3,4",
        "Job Saw Paint\nK1 1 2\nK9 - -\nK2 3 4",
        "Job,Saw,Paint,Due\nK1,1,2,5\nK9,,,7",
        "Job,Saw,Paint\nRed chair,1,2\nK9,,\nDesk,3,4",
        "Job,Saw,Paint\n#K1,1,2\n#K9,,\n#K2,3,4",
        "Job,Stage,Time\nK1,Saw,1\nK1,Paint,2\nK9,Saw,\nK9,Paint,",
        "Job,Stage,Time\nK1,Saw,1\nK1,Paint,2\nK9,,",
        "Machine,K1,K9,K2\nSaw,1,,3\nPaint,2,,4",
        "[Jobs]\nJob\nK1\nK9\n[Times]\nJob,Stage,Time\nK1,Saw,1\nK1,Paint,2",
    ],
)
def test_a_job_with_no_times_is_refused(content):
    assert "K9" in refusal(content)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
def test_a_job_that_skips_every_stage_survives_in_what_flowgap_writes(tmp_path, suffix):
    flowgap.save(Instance([Job("A"), Job("B")], [Stage([Machine([1, None])])]), path := tmp_path / f"shop{suffix}")
    np.testing.assert_equal(flowgap.read(path).times, [[1], [np.nan]])


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#NAME?", "#WERT!", "#¡VALOR!", "#Н/Д", "#####", "Err:502"])  # noqa: RUF001
@pytest.mark.parametrize(
    "content",
    [
        "Tuft,Nap\n{0},2\n3,4\n5,6",
        "Job,Tuft,Nap\nA,1,{0}\nB,3,{0}",
        "Job,Tuft,Nap\nA,{0},{0}\nB,3,4",
        "Job,Tuft,Nap\n{0},1,2\nB,3,4",
        "Job,Tuft,Nap\nA,1,2\n{0},{0},{0}\nB,3,4",
        "Job,Saw,Due,Weight\nA,1,{0},1\nB,3,4,1",
        "Job,Saw,Weight\nA,1,{0}\nB,3,4",
        "Job,Saw,Family\nA,1,{0}\nB,3,red",
        "Job,Stage,Machine,Time\nA,Saw,{0},1\nB,Saw,S1,2",
        "Job,Stage,Time\nA,Saw,1\nA,{0},2",
        "[Times]\nJob,Saw\nA,1\nB,2\n[Setups]\nFrom,A,B\nA,0,{0}\nB,1,0",
        "[Times]\nJob,Saw\nA,1\nB,2\n[Setups]\nFrom,A,B\nA,0,1\n{0},1,0",
    ],
)
def test_an_error_cell_is_refused(content, error):
    assert f"{error!r} is a spreadsheet's error" in refusal(content.format(error))


def test_an_error_in_a_note_does_no_harm_and_a_formula_is_no_time():
    assert read("Job,Customer,Saw\nA,#N/A,1\nB,Bolt,2").jobs[0].notes == {"Customer": "#N/A"}
    assert "formula" in refusal("Job,Tuft,Nap\nA,1,=B2*2\nB,3,=B3*2")


@pytest.mark.parametrize("word", ["X", "x", "Not allowed", "not_allowed", "FORBIDDEN", "interdit", "nicht erlaubt"])
def test_a_changeover_may_be_forbidden_in_words(word):
    for setups in (f"From/To,A,B\nA,-,3\nB,{word},-", f"From,To,Minutes\nA,B,3\nB,A,{word}"):
        (stage,) = read(f"[Times]\nJob,Saw\nA,1\nB,2\n[Setups]\n{setups}", unit="minutes").stages
        np.testing.assert_equal(stage.setups, [[0, 3], [np.nan, 0]])


@pytest.mark.parametrize(
    ("name", "stages"),
    [
        *((name, ["Dye", "Dry"]) for name in ("Switch-over times", "Rüstzeiten", "Cleaning matrix", "Setups (min)")),
        *((name, ["Dye"]) for name in ("Dye changeovers", "Wash-up Dye", "Setup matrix Dye", "Transitions on dye")),
    ],
)
def test_setups_under_another_name_are_read(name, stages):
    instance = read(to_xlsx({"Run": TIMES, name: MATRIX}), unit="minutes")
    found = {stage.name: stage.setups.tolist() for stage in instance.stages if stage.setups is not None}
    assert found == dict.fromkeys(stages, [[0, 9], [4, 0]])  # noqa: RUF024


@pytest.mark.parametrize("name", ["Sheet2", "Cleaning cost"])
@pytest.mark.parametrize("rows", [MATRIX, [["From", "To", "Time"], ["A", "B", 9], ["B", "A", 4]]])
def test_a_sheet_that_looks_like_setups_is_refused_with_both_cures(name, rows):
    book = to_xlsx({"Run": TIMES, name: rows})
    message = refusal(book, sheet="Run")
    assert read(book, **advice(message, "setups")).stages[0].setups.tolist() == [[0, 9], [4, 0]]
    assert f"set aside: sheet {name!r}" in read(book, **advice(message, "ignore")).reading


def test_a_matrix_of_other_things_is_only_announced():
    distances = [[None, "Leeds", "York"], ["Leeds", 0, 9], ["York", 9, 0]]
    assert "set aside: sheet 'Miles'" in read(to_xlsx({"Run": TIMES, "Miles": distances})).reading


def test_other_weeks_and_a_cleaning_rota_are_no_setups():
    week, rota = (
        [["Job", 1, 2], [1, 5, 6], [2, 7, 8]],
        [["Who", "From", "To"], ["Ann", "6:00", "7:00"], ["Bo", "7:00", "8:00"]],
    )
    instance = read(to_xlsx({"Week 1": week, "Week 2": week, "Cleaning": rota}), sheet="Week 1")
    assert "set aside: sheet 'Week 2'; sheet 'Cleaning'" in instance.reading


def test_a_section_of_a_text_may_have_any_name():
    instance = read("[Times]\nJob,Saw\nA,1\nB,2\n[Switch times]\n,A,B\nA,0,9\nB,4,0\n[Phone list]\nAnn,123\nBo,456")
    assert instance.stages[0].setups.tolist() == [[0, 9], [4, 0]]
    assert "set aside: sheet 'Phone list'" in instance.reading


def test_an_option_that_names_no_column_is_refused():
    assert "'delivry'" in refusal("[Jobs]\nJob,When\nA,5\n[Times]\nJob,Saw\nA,1", columns={"due": "Delivry"})


def dues(source):
    return [job.due for job in source.jobs]


def book_of_dues(*formats):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Job", "Saw", "Due"])
        for row, (due, form) in enumerate(
            zip([datetime(2027, 1, 5), datetime(2027, 1, 5, 6)], formats, strict=True), 1
        ):
            sheet.write_row(row, 0, [f"K{row}", 1])
            sheet.write_datetime(row, 2, due, book.add_format({"num_format": form}))
    return content.getvalue()


def ods_of_dues(shown):
    """As LibreOffice writes it, which leaves out a time of 00:00 from the value, but not from what the cell shows."""
    source = zipfile.ZipFile(io.BytesIO(to_ods({"Plan": [["Job", "Saw", "Due"], ["A", 1, "first"], ["B", 1, "last"]]})))
    with zipfile.ZipFile(content := io.BytesIO(), "w") as book:
        for name in source.namelist():
            text = source.read(name).decode()
            for word, value, seen in (
                ("first", "2027-01-05", shown),
                ("last", "2027-01-05T06:00:00", "05/01/27 06:00"),
            ):
                text = text.replace(f'"string"><text:p>{word}', f'"date" office:date-value="{value}"><text:p>{seen}')
            book.writestr(name, text)
    return content.getvalue()


def test_midnight_among_dates_with_times_is_no_whole_day():
    rows = [["Job", "Saw", "Due"], ["A", 1, datetime(2027, 1, 5)], ["B", 1, datetime(2027, 1, 5, 6)]]
    options = {"start": "2027-01-04", "unit": "hours"}
    assert dues(read(book_of_dues("d/m/yy h:mm", "d/m/yy h:mm"), **options)) == [24, 30]
    assert dues(read(ods_of_dues("05/01/27 00:00"), **options)) == [24, 30]
    assert dues(flowgap.read(pd.DataFrame(rows[1:], columns=rows[0]), **options)) == [24, 30]


def test_a_date_with_no_time_still_lasts_all_its_day():
    rows = [["Job", "Saw", "Due"], ["A", 1, date(2027, 1, 5)], ["B", 1, datetime(2027, 1, 5, 6)]]
    options = {"start": "2027-01-04", "unit": "hours"}
    assert dues(read("Job,Saw,Due\nA,1,2027-01-05\nB,1,2027-01-05 06:00", **options)) == [48, 30]
    assert dues(read(book_of_dues("d/m/yy", "d/m/yy h:mm"), **options)) == [48, 30]
    assert dues(read(ods_of_dues("05/01/27"), **options)) == [48, 30]
    assert dues(read(to_xlsx({"Plan": rows[:2]}), **options)) == [48]
    assert dues(read(to_xlsx({"Shop": [["Format version", 1]], "Times": rows}), **options)) == [48, 30]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "zone", ["CET", "EST", "UTC", "Z", "+01:00", "GMT+2", "Europe/Berlin", "(PST)", "cest", "Eastern Standard Time"]
)
@pytest.mark.parametrize("moment", ["2027-01-05 14:00", "5 Jan 2027 2:00 PM"])
def test_a_time_zone_is_refused_by_its_name(moment, zone):
    options = {"start": "2027-01-04", "unit": "hours"}
    assert f"time zone {zone.strip('()')}." in refusal(f"Job,Saw,Due\nA,1,{moment} {zone}\nB,1,", **options)
    assert dues(read(f"Job,Saw,Due\nA,1,{moment}\nB,1,", **options)) == [38, None]
