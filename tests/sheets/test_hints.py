"""Tables that only hint at what they hold: a remark, an unusual unit, a column or a sheet of another kind."""

import pytest

from table_reading import advice, read, refusal, shop

ROWS = "A,10,200,30\nB,20,100,40\nC,5,400,20\n"
AS_WRITTEN = [[200, 30], [100, 40], [400, 20]]
BY_PIECE = [[2000, 300], [2000, 800], [2000, 100]]


@pytest.mark.parametrize(
    ("title", "unit", "times"),
    [
        ("Place (ms/pc)", "seconds", [2, 2, 2]),
        ("Place msec per unit", "seconds", [2, 2, 2]),
        ("Place time per piece (ms)", "seconds", [2, 2, 2]),
        ("Place minutes for 100", "minutes", [20, 20, 20]),
        ("Place minutes for one piece", "minutes", [2000, 2000, 2000]),
        ("Place (pcs/8h)", "hours", [0.4, 1.6, 0.1]),
        ("Place hourly output", "hours", [0.05, 0.2, 0.0125]),
        ("Place pcs p/h", "hours", [0.05, 0.2, 0.0125]),
    ],
)
def test_unusual_units_of_a_piece_or_a_rate(title, unit, times):
    instance = read(f"Job,Qty,{title}\nA,10,200\nB,20,100\nC,5,400")
    assert (instance.unit, shop(instance)) == (unit, {"Place": [times]})


def test_milliseconds_of_whole_jobs_stay_as_they_are_written():
    assert read(f"Job,Qty,Saw (ms),Paint (ms)\n{ROWS}").times.tolist() == AS_WRITTEN


@pytest.mark.parametrize(
    "content",
    [
        f"# times in seconds per piece\nJob,Qty,Saw,Paint\n{ROWS}",
        f"Job,Qty,Saw,Paint\n{ROWS}\nNote: all times are per piece",
        f"All figures are minutes for one piece\nJob,Qty,Saw,Paint\n{ROWS}",
        "Minutes per piece\nStage,J1,J2,J3\nQuantity,10,20,5\nSaw,200,100,400\nPaint,30,40,20",
    ],
)
def test_a_plain_remark_anywhere_around_the_table_gives_times_per_piece(content):
    assert read(content).times.tolist() == BY_PIECE


@pytest.mark.parametrize(
    "top",
    [
        "Week 12 plan - run times in sec/unit\nJob,Qty,Saw,Paint",
        "Job,Qty,Saw CT (s),Paint CT (s)",
        "Job,Qty,Cut SMV,Sew SMV",
        "Job,Qty,Saw (TMU/pc),Paint (TMU/pc)",
    ],
)
def test_a_hint_of_pieces_is_refused_and_can_be_settled_either_way(top):
    message = refusal(content := f"{top}\n{ROWS}")
    assert read(content, **advice(message, "quantity")).times.tolist() == BY_PIECE
    assert read(content, **advice(message, "ignore")).times.tolist() == AS_WRITTEN


def test_a_remark_on_prices_is_no_hint():
    assert read(f"Prices per piece are in the offer\nJob,Qty,Saw,Paint\n{ROWS}").times.tolist() == AS_WRITTEN


def test_a_column_gives_each_rows_basis():
    rows = "A,Saw,10,3,per piece\nA,Mill,10,20,per lot\nB,Saw,400,15,per 100\nB,Mill,400,8,fixed"
    assert read(f"Job,Stage,Qty,Run time,Run basis\n{rows}").times.tolist() == [[30, 20], [60, 8]]


@pytest.mark.parametrize("title", ["Output (pcs/h)", "Capacity (pcs/h)"])
def test_a_rate_that_names_no_stage_is_none(title):
    content = f"Job,Qty,Saw (min),Paint (min),{title}\n" + ROWS.replace("\n", ",50\n")
    assert read(content).times.tolist() == AS_WRITTEN


@pytest.mark.parametrize(
    ("title", "values"),
    [
        ("Zeta", (160, 220, 185)),
        ("Factory", (1, 2, 1)),
        ("Coats", (2, 1, 2)),
        ("Holes per piece", (2, 1, 2)),
        ("Saw machine", (1, 2, 1)),
    ],
)
def test_numbers_that_may_be_no_times_are_refused_by_their_title(title, values):
    content = "Job,Saw time,Paint time,{}\nA,12,7,{}\nB,5,16,{}\nC,18,4,{}".format(title, *values)
    assert read(content, **advice(refusal(content), "ignore")).times.tolist() == [[12, 7], [5, 16], [18, 4]]


@pytest.mark.parametrize("title", ["customerid", "unitprice", "itemno", "UDF1", "MOQ", "pH"])
def test_the_titles_of_a_database_are_carried_along(title):
    assert list(shop(read(f"Job,{title},Saw,Paint\n{ROWS}"))) == ["Saw", "Paint"]


@pytest.mark.parametrize("title", ["Load truck", "Add water", "Zeta", "Milling machine"])
def test_a_stage_may_be_named_after_a_thing(title):
    assert list(shop(read(f"Job,{title},Saw,Paint\n{ROWS}"))) == [title, "Saw", "Paint"]


def test_any_machine_is_no_further_machine():
    content = "Job,Stage,Machine,Time\nA,Cut,any,4\nB,Cut,C1,3\nC,Cut,C2,5"
    assert "line 2, column 3: 'any' is not a machine. List the machines to choose from, as in 'C1, C2'" in refusal(
        content
    )
    assert shop(read(content.replace("any", '"C1, C2"'))) == {"Cut": [[4, 3, None], [4, None, 5]]}


def test_a_job_with_a_longer_name_and_no_times_is_refused():
    assert "'Rear wheel 2'" in refusal("Job,Cut,Weld\nFrame,3,4\nAxle,5,6\nRear wheel 2,,")


TIMES = "[Times]\nJob,Family,Cut\nA,red,3\nB,blue,5\n"


@pytest.mark.parametrize("titles", ["From product,To product", "Prev,Next", "From colour,To colour"])
def test_pairs_of_changeovers_under_other_titles_are_not_passed_over(titles):
    content = f"{TIMES}[Sheet2]\n{titles},Minutes\nred,blue,4\nblue,red,6"
    assert read(content, unit="minutes", **advice(refusal(content), "setups")).stages[0].setups is not None


def test_a_sheet_of_predecessors_is_not_passed_over():
    message = refusal(content := f"{TIMES}[Dependencies]\nJob,Depends on\nA,B")
    assert "column 'After'" in message
    assert len(read(content, **advice(message, "ignore")).jobs) == 2


@pytest.mark.parametrize("content", ["3 1\n0 5\n0 6\n0 7", "3\n1\n5\n6\n7"])
def test_the_counts_of_one_machine_are_no_job(content):
    assert read(content).times.tolist() == [[5], [6], [7]]


def test_counts_that_would_pass_for_a_job_are_named():
    assert "it calls for 4 rows below it, and there are 3" in refusal("4 2\n5 6\n7 8\n1 2")


@pytest.mark.parametrize(("counts", "row"), [("5 3", "11 12 13"), ("5\n2", "11 12")])
def test_endless_rows_under_small_counts_are_refused_by_the_first_of_them(counts, row):
    message = refusal(f"{counts}\n" + f"{row}\n" * 50_000 + "x")
    assert "the data goes on for more rows than it can have; line 1 announces 5 jobs" in message
