"""What the workbook library returns as an empty cell, a 0 or a text, in each type of workbook."""

import io
import re
import struct
import zipfile
from datetime import datetime, timedelta

import pytest
import xlsxwriter
import xlwt

import flowgap
from flowgap import InputError
from flowgap.output.workbooks import to_ods, to_xlsx

TABLE = [["Job", "Cut", "Sew", "Due"], ["A", 3, 4, 20], ["B", 5, 6, 30], ["C", 7, 8, 40]]
PLACES = [(2, 1, "B3"), (3, 3, "D4"), (1, 0, "A2"), (0, 3, "D1")]


@pytest.fixture
def read(tmp_path):
    def written(content, **options):
        (tmp_path / "book").write_bytes(content)
        return flowgap.read(tmp_path / "book", **options)

    return written


def rewritten(content, member, change):
    original = zipfile.ZipFile(io.BytesIO(content))
    with zipfile.ZipFile(changed := io.BytesIO(), "w") as book:
        for name in original.namelist():
            book.writestr(name, change(original.read(name).decode()) if name == member else original.read(name))
    return changed.getvalue()


def xlsx(change, table=TABLE):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet("Plan")
        for r, row in enumerate(table):
            sheet.write_row(r, 0, row)
        change(book, sheet)
    return content.getvalue()


def xls(change):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Plan", cell_overwrite_ok=True)
    for r, row in enumerate(TABLE):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell)
    change(book, sheet)
    book.save(content := io.BytesIO())
    return content.getvalue()


def ods(cells, change=str, **sheets):
    """`cells` are the XML that takes the place of some of the table's."""
    table = [[f"@{r},{c}" if (r, c) in cells else cell for c, cell in enumerate(row)] for r, row in enumerate(TABLE)]
    marked = r'<table:table-cell office:value-type="string"><text:p>@(\d),(\d)</text:p></table:table-cell>'

    def filled(xml):
        xml = xml.replace("xmlns:text=", 'xmlns:calcext="urn:calcext" xmlns:style="urn:style" xmlns:text=')
        return change(re.sub(marked, lambda found: cells[int(found[1]), int(found[2])], xml))

    return rewritten(to_ods({"Plan": table, **sheets}), "content.xml", filled)


def ods_cell(attributes, shown=None):
    return f"<table:table-cell {attributes}>{f'<text:p>{shown}</text:p>' * (shown is not None)}</table:table-cell>"


FORMULA = 'table:formula="of:=1/0" '


@pytest.mark.parametrize(("r", "c", "name"), PLACES)
def test_an_error_cell_is_refused_with_its_place(read, r, c, name):
    recent = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
    for content in (
        xlsx(lambda _, sheet: sheet.write_formula(r, c, "=1/0", None, "#DIV/0!")),
        xls(lambda _, sheet: sheet.row(r).set_cell_error(c, "#DIV/0!")),
        ods({(r, c): ods_cell(FORMULA + recent, "#DIV/0!")}),
        ods({(r, c): ods_cell(FORMULA + 'office:value-type="float" office:value="0"', "#DIV/0!")}),
    ):
        with pytest.raises(InputError, match=f"cell {name}: '#DIV/0!'"):
            read(content)


@pytest.mark.parametrize(("r", "c", "name"), PLACES)
def test_a_formula_that_was_never_calculated_is_refused_with_its_place(read, r, c, name):
    with_zero = xlsx(lambda _, sheet: sheet.write_formula(r, c, "=2*3"))
    for content in (
        with_zero,
        *(
            rewritten(with_zero, "xl/worksheets/sheet1.xml", lambda xml, v=v: xml.replace("</f><v>0</v>", f"</f>{v}"))
            for v in ("", "<v/>")
        ),
        xls(lambda _, sheet: sheet.write(r, c, xlwt.Formula("2*3"))),
        ods({(r, c): ods_cell(FORMULA)}),
        ods({(r, c): ods_cell(FORMULA + 'office:value-type="float" office:value="0"')}),
    ):
        with pytest.raises(InputError, match=f"cell {name}: .*formula.*calculated"):
            read(content)


def test_a_whole_column_of_formulas_or_errors_does_not_vanish(read):
    for value in (0, "#REF!"):
        content = xlsx(lambda _, sheet, v=value: [sheet.write_formula(r, 2, "=B2", None, v) for r in (1, 2, 3)])
        with pytest.raises(InputError, match="cell C2"):
            read(content)
        assert read(content, columns={"ignore": "Sew"}).times.tolist() == [[3], [5], [7]]


def test_calculated_formulas_are_read_even_if_they_give_zero_or_nothing(read):
    def results(_, sheet):
        for r, value in enumerate((4, 0, 8), 1):
            sheet.write_formula(r, 2, "=B2", None, value)

    saved = rewritten(
        xlsx(lambda _, sheet: sheet.write_formula(2, 2, "=B2-3")),
        "xl/workbook.xml",
        lambda xml: xml.replace(' fullCalcOnLoad="1"', ""),
    )
    zero = ods({(2, 2): ods_cell(FORMULA + 'office:value-type="float" office:value="0"', 0)})
    for content in (xlsx(results), saved, zero):
        assert read(content).times.tolist() == [[3, 4], [5, 0], [7, 8]]
    for content in (
        xls(lambda _, sheet: sheet.write(2, 3, xlwt.Formula('IF(B3>1;"";9)'))),
        ods({(2, 3): ods_cell(FORMULA, "")}),
    ):
        assert [job.due for job in read(content).jobs] == [20, None, 40]


def test_faults_on_a_sheet_that_is_not_read_do_no_harm(read):
    content = xlsx(lambda book, _: book.add_worksheet("Scratch").write_formula(0, 0, "=1/0", None, "#DIV/0!"))
    assert len(read(content).jobs) == 3


def test_merged_cells_count_for_each_that_they_cover(read):
    spanning = ods_cell('table:number-rows-spanned="2" office:value-type="float" office:value="9"', 9)
    blank = '<table:table-row table:number-rows-repeated="3"><table:table-cell/></table:table-row>'
    for content in (
        xlsx(lambda _, sheet: sheet.merge_range(1, 2, 2, 2, 9)),
        xls(lambda _, sheet: sheet.write_merge(1, 2, 2, 2, 9)),
        ods(
            {(1, 2): spanning, (2, 2): "<table:covered-table-cell/>"},
            lambda xml: xml.replace("<table:table-row>", f"{blank}<table:table-row>", 1),
        ),
    ):
        instance = read(content)
        assert (instance.times[:, 1].tolist(), "merged" in " ".join(instance.reading)) == ([9, 9, 8], True)


@pytest.mark.parametrize("hours", [24, 36.5, 48, 100, 1500])
def test_a_duration_of_a_day_or_more_keeps_its_days(read, hours):
    day_zero, minutes = datetime(1899, 12, 30), int(hours * 60)
    books = [
        ods({(1, 1): ods_cell(f'office:value-type="time" office:time-value="{written}"', "any")})
        for written in (f"PT{minutes // 60}H{minutes % 60:02}M00S", f"PT{minutes}M", f"P1DT{minutes - 1440}M0.00S")
    ]
    as_date = (day_zero + timedelta(hours=hours)).isoformat()
    books.append(ods({(1, 1): ods_cell(f'office:value-type="date" office:date-value="{as_date}"', "any")}))
    for form in ("[h]:mm", "h:mm"):
        style = xlwt.easyxf(num_format_str=form)
        books.append(
            xlsx(lambda book, sheet, f=form: sheet.write(1, 1, hours / 24, book.add_format({"num_format": f})))
        )
        books.append(xls(lambda _, sheet, style=style: sheet.write(1, 1, hours / 24, style)))
    assert [read(content, unit="minutes").times[0, 0] for content in books] == [minutes] * len(books)


def test_hidden_sheets_and_rows_are_announced(read):
    setups = [["From", *"ABC"], *([job, 1, 2, 3] for job in "ABC")]

    def hide_in_xlsx(book, sheet):
        sheet.set_column(1, 1, options={"hidden": True})
        (other := book.add_worksheet("Setups")).hide()
        for r, row in enumerate(setups):
            other.write_row(r, 0, row)

    def hide_in_xls(book, sheet):
        sheet.row(2).hidden, other = True, book.add_sheet("Setups")
        other.visibility = 1
        for r, row in enumerate(setups):
            for c, cell in enumerate(row):
                other.write(r, c, cell)

    def hide_in_ods(xml):
        style = '<style:style style:name="off"><style:table-properties table:display="false"/></style:style>'
        xml = xml.replace("<office:body>", f"<office:automatic-styles>{style}</office:automatic-styles><office:body>")
        xml = xml.replace("<table:table-row>", '<table:table-row table:visibility="collapse">', 1)
        return xml.replace('"Setups"', '"Setups" table:style-name="off"')

    for content in (xlsx(hide_in_xlsx), xls(hide_in_xls), ods({}, hide_in_ods, Setups=setups)):
        first, *notes = read(content).reading
        assert "setups" in first
        assert "hidden, and read all the same: sheet 'Setups'" in notes
        assert "the workbook has hidden rows or columns, which are read too: sheet 'Plan'" in notes
    unread = xlsx(lambda book, _: (lambda sheet: (sheet.hide(), sheet.write(0, 0, "Old")))(book.add_worksheet("Memo")))
    assert "hidden, and not read: sheet 'Memo'" in read(unread).reading


def test_a_sheet_with_prefixed_tags_and_unnamed_cells_is_understood(read):
    def prefixed(xml):
        xml = re.sub(r"<(/?)(?=[a-z])", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")
        return re.sub(r' r="\w+"', "", xml).replace("<x:c><x:v>6</x:v>", '<x:c t="e"><x:v>#NUM!</x:v>')

    with pytest.raises(InputError, match="cell C3: '#NUM!'"):
        read(rewritten(to_xlsx({"Plan": TABLE}), "xl/worksheets/sheet1.xml", prefixed))


def test_a_workbook_with_a_route_for_each_job_is_refused_as_a_job_shop(read):
    def book(routes):
        return to_xlsx({"Machines Sequence": [["Job", "O1", "O2"], *routes], "Durations": [row[:3] for row in TABLE]})

    with pytest.raises(InputError, match=r"'Machines Sequence'.* job shop"):
        read(book([["A", 1, 2], ["B", 2, 1], ["C", 1, 2]]), sheet="Durations")
    assert len(read(book([[job, 1, 2] for job in "ABC"]), sheet="Durations").jobs) == 3


def test_a_sheet_of_counts_pairs_and_due_dates_is_read_like_its_text(read):
    instance = read(to_xlsx({"Plan": [[2, 2], [0, 5, 1, 3], [0, 2, 1, 6], ["Reldue"], [-1, 9, -1, 2], [-1, 8, -1, 1]]}))
    assert (instance.times.tolist(), [job.due for job in instance.jobs]) == ([[5, 3], [2, 6]], [9, 8])


def test_the_counts_above_a_sheet_may_give_the_machines_first(read):
    content = to_xlsx({"Plan": [[2, 3], [4, 5, 6], [7, 8, 9.5]]})
    assert read(content, jobs_as="columns").times.tolist() == [[4, 7], [5, 8], [6, 9.5]]


def test_an_xlsb_workbook_with_an_error_cell_is_to_be_saved_as_xlsx(read):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as book:
        book.writestr("xl/worksheets/sheet1.bin", b"\x81\x01\x00" + struct.pack("<BB8xB", 3, 9, 0x2A))
    with pytest.raises(InputError, match=r"error cells .* Save it as xlsx"):
        read(content.getvalue())
