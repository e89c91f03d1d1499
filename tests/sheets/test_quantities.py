"""Times that are worked out from quantities: by a time per piece, by a rate, or by a machine's speed."""
# ruff: noqa: E501

import pytest

from flowgap.output.workbooks import to_xlsx

from table_reading import advice, read, refusal, shop

COUNTS = (120, 30)
MINUTES = [[60, 120], [45, 10]]


def cells(per_cell):
    """Each job's two figures, from its quantity and its time in minutes."""
    return [[f"{per_cell(count, time):.12g}" for time in row] for count, row in zip(COUNTS, MINUTES, strict=True)]


def wide(quantity, title, per_cell):
    rows = [f"{job},{count},{','.join(row)}" for job, count, row in zip("AB", COUNTS, cells(per_cell), strict=True)]
    return "\n".join([f"Job,{quantity},{title.format('Hem')},{title.format('Tag')}", *rows])


def long(quantity, title, per_cell):
    rows = [
        f"{job},{stage},{cell},{count}"
        for job, count, row in zip("AB", COUNTS, cells(per_cell), strict=True)
        for stage, cell in zip(("Hem", "Tag"), row, strict=True)
    ]
    return "\n".join([f"Order,Operation,{title},{quantity}", *rows])


def seconds_each(count, time):
    return 60 * time / count


def hourly(count, time):
    return 60 * count / time


@pytest.mark.parametrize(
    ("quantity", "title", "per_cell"),
    [
        *(("Qty", title, seconds_each) for title in ("{} (sec/unit)", "{} [s/pc]", "{} sec per piece", "{} s/ea")),
        *(("Lot size", title, seconds_each) for title in ("{}_seconds_per_unit", "{}SecPerUnit", "{} (sec each)")),
        *(("Pieces", title, seconds_each) for title in ("{} time per part (s)", "{} cycle time (sec./board)")),
        ("Order qty", "{} unit time (s)", seconds_each),
        ("Menge", "{} (Sek./Stück)", seconds_each),
        ("Stückzahl", "{} (Sekunden pro Teil)", seconds_each),
        ("Quantité", "{} (secondes par pièce)", seconds_each),
        ("Cantidad", "{} (seg/unidad)", seconds_each),
        ("Ilość", "{} (s/szt.)", seconds_each),
        ("Количество", "{} (сек/шт)", seconds_each),
        ("数量", "{}（秒/件）", seconds_each),  # noqa: RUF001
        ("Units", "{} (s/100 pcs)", lambda count, time: 6000 * time / count),
        ("Copies", "{} (sec per 1000)", lambda count, time: 60000 * time / count),
        ("Qty", "{} (s per thousand)", lambda count, time: 60000 * time / count),
        ("Qty", "{}_sec_unit", seconds_each),
        ("Qty", "{} pcs hr", hourly),
        ("Weight (kg)", "{} (s/kg)", seconds_each),
        ("Quantity (t)", "{} (s/kg)", lambda count, time: 0.06 * time / count),
        ("Batches", "{} (s/batch)", seconds_each),
        *(("Quantity", title, hourly) for title in ("{} (pcs/h)", "{} pcs per hour", "{} units/hr", "{} UPH")),
        *(("Demand", title, hourly) for title in ("{} rate (per hour)", "{}_parts_per_hr", "{} speed [1/h]")),
        ("Loaves", "{} (loaves/h)", hourly),
        ("Anzahl", "{} (Stk/Std)", hourly),
        ("Quantità", "{} (pezzi/ora)", hourly),
        ("Quantidade", "{} (peças por hora)", hourly),
        ("Metres", "{} (m/h)", hourly),
        ("Quantity", "{} (kg/h)", hourly),
        ("Length (m)", "{} (m/min)", lambda count, time: count / time),
    ],
)
def test_a_wide_table_gives_times_from_quantities(quantity, title, per_cell):
    instance = read(wide(quantity, title, per_cell), unit="minutes")
    assert (instance.times.tolist(), list(shop(instance)), instance.unit) == (MINUTES, ["Hem", "Tag"], "minutes")
    assert any(note.startswith("times worked out") and quantity in note for note in instance.reading)


@pytest.mark.parametrize(
    ("title", "per_cell"),
    [
        *((title, seconds_each) for title in ("Cycle time (sec/unit)", "sec/unit", "run_sec_per_pc", "Stückzeit (s)")),
        *((title, seconds_each) for title in ("Time per piece (s)", "Unit time [sec]", "Temps unitaire (s)")),
        *(
            (title, hourly)
            for title in ("Rate (pcs/h)", "pcs per hour", "Speed (units/hour)", "Output per hour", "UPH")
        ),
        ("Time (min per order)", lambda count, time: time),
        ("Time (min/batch)", lambda count, time: time),
        ("Run time", lambda count, time: time),
    ],
)
def test_a_long_table_gives_times_from_quantities(title, per_cell):
    assert read(long("Qty", title, per_cell), unit="minutes").times.tolist() == MINUTES


@pytest.mark.parametrize(
    "content",
    [
        "[Jobs]\nJob,Qty\nA,120\nB,30\n[Times]\nJob,Hem (s/pc),Tag (s/pc)\nB,90,20\nA,30,60",
        "Job,Qty,Hem,Tag\n,pcs,s/pc,s/pc\nA,120,30,60\nB,30,90,20",
        "Times in seconds per piece\nJob,Qty,Hem,Tag\nA,120,30,60\nB,30,90,20",
        "Job,A,B\nQty,120,30\nHem (s/pc),30,90\nTag (pcs/h),60,180",
        "Job,Qty,Hem (min/pc),Tag (min)\nA,120,0.5,120\nB,30,1.5,10",
        "Job,Qty,Hem per piece,Tag per piece\nA,120,0:00:30,0:01\nB,30,0:01:30,0:00:20",
        "Job,Qty,Hem per piece (mm:ss),Tag per piece (mm:ss)\nA,120,0:30,1:00\nB,30,1:30,0:20",
        "Job,Qty,Hem (s/pc),Tag (s/pc),Price per unit,Labour (EUR/h)\nA,120,30,60,4,35\nB,30,90,20,6,35",
        "Job,Qty,Stage,Time (s/pc)\nA,120,Hem,30\n,,Tag,60\nB,30,Hem,90\n,,Tag,20",
        "Job,Qty,Stage,Time,Unit\nA,120,Hem,1,h\nA,120,Tag,1,min/pc\nB,30,Hem,40,pcs/h\nB,30,Tag,10,min",
        "Job,Qty,Stage,Time,Base qty\nA,120,Hem,5,10\nA,120,Tag,100,100\nB,30,Hem,1.5,1\nB,30,Tag,10,",
        "Job,Qty,Stage,Rate,UoM\nA,120,Hem,2,pcs/min\nA,120,Tag,60,pcs/h\nB,30,Hem,40,pcs/h\nB,30,Tag,3,pcs/min",
        "[Shop]\nFormat version,1\n[Times]\nJob,Qty,Hem (s/pc),Tag (s/pc)\nA,120,30,60\nB,30,90,20",
    ],
)
def test_the_quantities_and_the_units_may_stand_elsewhere(content):
    assert read(content, unit="minutes").times.tolist() == MINUTES


@pytest.mark.parametrize(
    ("content", "roles"),
    [
        (wide("Order qty,Open qty", "{} (s/pc)", seconds_each).replace(",120,", ",120,7,").replace("B,30", "B,30,7"), ["quantity", "ignore"]),
        (long("Qty", "Cycle time (s)", seconds_each), ["quantity"]),
        (long("Qty", "Cycle time (min)", lambda count, time: time), ["ignore"]),
        (wide("Qty (pcs)", "{} (s/kg)", seconds_each), ["quantity"]),
        ("Job,Hem (min/pc),Tag (min/pc)\nA,60,120\nB,45,10", []),
        ("Job,Qty,Hem (min),Tag (min),Wire (m/min)\nA,5,60,120,8\nB,6,45,10,9", ["ignore"]),
    ],
)  # fmt: skip
def test_a_quantity_in_doubt_is_refused_with_advice_that_works(content, roles):
    message = refusal(content)
    options = advice(message, *roles) or advice(message[message.index("one piece") :], "quantity")
    assert read(content, unit="minutes", **options).times.tolist() == MINUTES


def test_a_quantity_under_any_title_can_be_named():
    content = wide("Počet", "{} (s/pc)", seconds_each)
    assert "--column" in refusal(content)
    assert read(content, unit="minutes", columns={"quantity": "Počet"}).times.tolist() == MINUTES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Job,Qty,Hem (s/pc)\nA,,30\nB,5,20", "line 2, column 2: job 'A' has no quantity"),
        ("Job,Qty,Hem (s/pc)\nA,#N/A,30\nB,5,20", "'#N/A' is a spreadsheet's error"),
        ("Job,Qty,Hem (s/pc)\nA,-4,30\nB,5,20", "'-4' is negative"),
        ("Job,Qty,Hem (s/pc)\nA,1.200,0.5\nB,5,20", "'1.200' would be 1.2 pieces"),
        ("Job,Qty,Hem (pcs/h)\nA,4,0\nB,5,20", "line 2, column 3: '0' is not a valid rate"),
        ("Job,Qty,Hem rate,Tag rate\nA,4,9,8\nB,5,20,7", "unit in the title"),
        ("Job,Qty,Hem (pcs/shift),Tag (pcs/shift)\nA,4,9,8\nB,5,20,7", "unit in the title"),
    ],
)
def test_a_time_that_cannot_be_worked_out_is_refused(content, message):
    assert message in refusal(content)


MACHINES = "[Machines]\nStage,Machine,{}\nHem,H1,{}\nHem,H2,{}\nTag,T,{}\n"
JOBS = "[Jobs]\nJob,Quantity\nA,120\nB,30\n"
BY_SPEED = {"Hem": [[60, 15], [120, 30]], "Tag": [[12, 3]]}


@pytest.mark.parametrize(
    "content",
    [
        MACHINES.format("Speed (pcs/h)", 120, 60, 600) + JOBS,
        MACHINES.format("sec per unit", 30, 60, 6) + JOBS,
        MACHINES.format("Speed (pcs/h)", 120, 60, "") + "[Times]\nJob,Qty,Tag (min)\nA,120,12\nB,30,3",
        MACHINES.format("Rate (pcs/h)", 120, 60, 600) + JOBS + "[Times]\nJob,Stage,Qty\nA,Hem,120\nA,Tag,\nB,Hem,30\nB,Tag,30",
        MACHINES.format("Speed", 1, 0.5, 2) + "[Times]\nJob,Hem,Tag\nA,60,24\nB,15,6",
        MACHINES.format("Efficiency", "100%", "50%", "") + "[Times]\nJob,Hem,Tag\nA,60,12\nB,15,3",
        MACHINES.format("Speed (%)", 100, 50, 100) + "[Times]\nJob,Stage,Time\nA,Hem,60\nA,Tag,12\nB,Hem,15\nB,Tag,3",
        MACHINES.format("Speed factor", 2, 1, 1) + "[Times]\nJob,Qty,Hem (min/pc),Tag (min/pc)\nA,120,1,0.1\nB,30,1,0.1",
        MACHINES.format("Speed", 3, 2, 1) + "[Times]\nJob,H1,H2,T\nA,60,120,12\nB,15,30,3",
        "Job,Stage,Machine,Base time,Speed\nA,Hem,H1,60,1\nA,Hem,H2,60,0.5\nA,Tag,T,24,2\nB,Hem,H1,15,\nB,Hem,H2,15,50%\nB,Tag,T,3,1",
        "Job,Qty,Stage,Machine,pcs/h\nA,120,Hem,H1,120\nA,120,Hem,H2,60\nA,120,Tag,T,600\nB,30,Hem,H1,120\nB,30,Hem,H2,60\nB,30,Tag,T,600",
    ],
)  # fmt: skip
def test_each_machine_works_at_its_speed(content):
    assert shop(read(content, unit="minutes")) == BY_SPEED


def test_speeds_that_contradict_the_times_are_refused_with_advice_that_works():
    content = MACHINES.format("Speed (pcs/h)", 120, 60, 600) + "[Times]\nJob,Hem,Tag\nA,60,12\nB,15,3"
    assert shop(read(content, **advice(refusal(content), "ignore")))["Hem"] == [[60, 15], [60, 15]]


def test_a_no_under_a_stages_name_skips_it_where_speeds_give_the_times():
    jobs = [["Job", "Qty", "Laminate?"], ["A", 60, "Y"], ["B", 30, "N"]]
    machines = [["Step", "How many", "Speed (sheets/h)"], ["Printing", 2, 60], ["Laminating", 1, 30]]
    found = shop(read(to_xlsx({"Orders": jobs, "Equipment": machines}), unit="hours"))
    assert found == {"Printing": [[1, 0.5], [1, 0.5]], "Laminating": [[2, None]]}
