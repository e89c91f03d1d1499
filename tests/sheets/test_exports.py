"""What planning systems export: ids, attributes, routings, lists of machines, and rows that are no jobs."""
# ruff: noqa: E501

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowgap import InputError

from sweeps import examples
from table_reading import advice, read, refusal, shop

TIMES = [[12, 7], [5, 16], [18, 4]]
CLEAN = {
    "wide": "Job,Saw,Paint|A,12,7|B,5,16|C,18,4|D,9,9|E,3,11|F,8,2",
    "wide, with unknown stages": "Order,Tuft,Nap,Due|A,12,7,30|B,5,16,40|C,18,4,50|D,9,9,60|E,3,11,70|F,8,2,80",
    "wide, with no names": "M1,M2,M3|12,7,1|5,16,2|18,4,9|9,9,4|3,11,7|8,2,6",
    "wide, with units": "Job,Tuft (min),Nap (min)|A,12,7|B,5,16|C,18,4|D,9,9|E,3,11|F,8,2",
    "per piece": "Job,Qty,Tuft (min/pc),Nap (min/pc)|A,2,12,7|B,1,5,16|C,3,18,4|D,2,9,9|E,5,3,11|F,1,8,2",
    "long": "Job,Stage,Time|A,Saw,12|A,Paint,7|B,Saw,5|B,Paint,16|C,Saw,18|C,Paint,4",
    "long, with machines": "Order,Operation,Machine,Std hours|A,Saw,S1,12|A,Paint,P,7|B,Saw,S2,5|B,Paint,P,16|C,Saw,S1,18|C,Paint,P,4",
}  # fmt: skip
IDS = (
    *("ID", "id", "row_id", "Nr.", "Serial", "Customer no", "drawing_number", "SKU", "Part number", "Artikelnummer"),
    *(
        "Unnamed: 0",
        "index",
        "Record ID",
        "PO",
        "ZIP code",
        "Código",
        "Номер",
        "编号",
        "ERP key",
        "Batch no",
        "Material",
    ),
)
ATTRIBUTES = (
    *("Temp", "Temperature (°C)", "Oven temp", "Width", "width_mm", "Sheet width", "Price", "Unit price", "Cost ($)"),
    *("Area", "Humidity %", "Density", "GSM", "Pressure (bar)", "Voltage", "Diameter", "Thickness", "Colour", "Grade"),
    *(
        "Priority",
        "Margin",
        "Volume",
        "Plant",
        "Operators",
        "Shelf life (days)",
        "Scrap rate",
        "Speed",
        "Level",
        "Tool",
    ),
    *("Breite", "Ofentemperatur", "Stückpreis", "Largeur", "Prix unitaire", "Ancho", "Precio", "Larghezza", "Preço"),
    *(
        "Szerokość",
        "Цена",
        "温度",
        "Zeta (kg)",
        "Cut length",
        "Temp min",
        "Start",
        "Layers",
        "Revision",
        "Days",
        "Unit",
        "Count",
    ),
)


@examples(150)
@given(st.sampled_from(list(CLEAN)), st.data())
def test_a_column_of_ids_or_attributes_changes_nothing_or_is_refused_by_its_name(layout, data):
    rows = [row.split(",") for row in CLEAN[layout].split("|")]
    codes = st.lists(st.integers(10**4, 10**6), min_size=6, max_size=6, unique=True)
    running = st.integers(0, 500).map(lambda first: range(first, first + 6))
    title, values = data.draw(
        st.tuples(st.sampled_from(IDS), codes | running)
        | st.tuples(st.sampled_from(ATTRIBUTES), st.lists(st.integers(1, 300), min_size=6, max_size=6))
        | st.tuples(st.just("Zeta"), codes)
    )
    place, clean = data.draw(st.integers(0, len(rows[0]))), shop(read("\n".join(map(",".join, rows))))
    added = [[*row[:place], str(cell), *row[place:]] for row, cell in zip(rows, [title, *values], strict=True)]
    content = "\n".join(map(",".join, added))
    try:
        assert shop(read(content)) == clean
    except InputError as error:
        message = str(error)
    else:
        return
    assert repr(title) in message
    assert shop(read(content, columns={"ignore": title})) == clean


@pytest.mark.parametrize(
    "stages",
    [
        *("Anneal,Quality", "Tuft,Nap", "Line 1,Line 2", "Line A,Line B", "Worker 1,Worker 2", "Zone 1,Zone 2"),
        *("Pressure test,Colour mixing", "Width trimming,Compression", "Drill 5 mm,Oven 180°C", "Time (M1),Time (M2)"),
        *(
            "Saw time,Colour time",
            "Saw/min,Drill/min",
            "Paint line,Process",
            "Warm up (min),Colour (min)",
            "Cut,Finish",
        ),
        *("Conversion,Deposition", "Press,Tap M3", "Saw (m),Drill (m)", "Pick & Place,AOI", "Step 1,Step 2", "ML,DB"),
        *("Cut to length,Cut to size", "Mise en boîte,Contrôle", "Lead forming,Stamp", "Machine No 1,Machine No 2"),
    ],
)
def test_stages_that_only_sound_like_attributes_are_read(stages):
    assert read(f"Job,{stages}\nA,12,7\nB,5,16\nC,18,4").times.tolist() == TIMES


@pytest.mark.parametrize("title", ["Colour", "Paint area", "Queue time", "Machine", "Time", "Zeta (m)"])
def test_a_column_in_doubt_can_be_settled_either_way(title):
    content = f"Job,Saw,{title},Pack\nA,12,1,7\nB,5,6,16\nC,18,3,4"
    message = refusal(content)
    assert read(content, **advice(message, "ignore")).times.tolist() == TIMES
    assert read(content, **advice(message, "stages")).times.tolist() == [[12, 1, 7], [5, 6, 16], [18, 3, 4]]


def test_the_advice_works_where_jobs_are_columns():
    content = "Machine,J1,J2,J3\nSaw,12,5,18\nColour,1,6,3\nPack,7,16,4"
    assert read(content, **advice(refusal(content), "ignore")).times.tolist() == TIMES
    assert len(read(content, **advice(refusal(content), "stages")).stages) == 3


def routing(header, row):
    """The rows come last to first unless the titles leave nothing but their order to go by."""
    values = [
        {"id": 2 * j + k + 1, "job": "ABC"[j], "n": 40 + j, "step": 10 * k + 10, "stage": ("Saw", "Paint")[k], "time": time}
        for j, times in enumerate(TIMES)
        for k, time in enumerate(times)
    ]  # fmt: skip
    values.sort(key=lambda each: (each["job"], -each["step"] * ("{step}" in row)))
    return "\n".join([header, *(row.format(**each) for each in values)])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("pk,route_id,op_name,seq_no,planned_minutes", "{id},{n},{stage},{step},{time}"),
        ("id,order_id,step_number,step_name,duration", "{id},{n},{step},{stage},{time}"),
        ("operation_id,job_id,operation_name,operation_sequence,est_time", "{id},{n},{stage},{step},{time}"),
        ("task_id,work_order,step_order,workstation_name,processing_time_min", "{id},{job},{step},{stage},{time}"),
        ("Unnamed: 0,Job,Machine,Time", "{id},{job},{stage},{time}"),
        (",Job,Machine,Time", "{id},{job},{stage},{time}"),
        ("Order,Job,Process,Run hrs", "{step:d},{job},{stage},{time}"),
        ("Product,Order no,Op,Op description,Machine time,Queue time", "chair,{job},{step},{stage},{time},60"),
        ("Auftragsnummer,Vorgang,Arbeitsplatz,Vorgabezeit", "{n},{step},{stage},{time}"),
        ("Pedido,Operación,Tiempo estándar,Precio", "{job},{stage},{time},9"),
        ("Job,Routing,Machine,Time", "{job},R{n},{stage},{time}"),
        ("Job,Stage,Step,Time", "{job},{stage},1,{time}"),
        ("Job,Operation,Station,Time", "{job},Work,{stage},{time}"),
        ("Job,Op,Op text,Machine,Time", "{job},{step},{stage} {time},{stage},{time}"),
        ("Job,Task,Duration", "{job},{stage},{time}"),
        ("Job,Activity,Standard time,Tools", "{job},{stage},{time},T1;T2;T3"),
        ("Job,Step,Machine,Minutes,Temp", "{job},{step},{stage},{time},180"),
    ],
)
def test_a_routing_is_read_among_its_ids(header, row):
    assert read(routing(header, row)).times.tolist() == TIMES


@pytest.mark.parametrize(
    ("header", "row", "roles"),
    [
        ("id,header_ref,operation,time", "{id},{n},{stage},{time}", ["job"]),
        ("Zakázka,Operation,Time", "{job},{stage},{time}", ["job"]),
        ("id,parent_id,what,rank,minutes", "{id},{n},{stage},{step:d},{time}", ["job", "stage", "time"]),
        ("id,zak,co,norma", "{id},{n},{stage},{time}", ["job", "stage", "time"]),
        ("id,job,operation,norm", "{id},{job},{stage},{time}", ["time"]),
        ("Job,Operation,Machine time,Labour time", "{job},{stage},{time},3", ["time", "ignore"]),
    ],
)
def test_a_routing_in_doubt_is_refused_with_advice_that_works(header, row, roles):
    content = routing(header, row)
    assert read(content, **advice(refusal(content), *roles)).times.tolist() == TIMES


@pytest.mark.parametrize(
    "content",
    [
        *(routing(f"Job,Op,Work centre,{title},Run (min)", "{job},{step},{stage},{id},{time}") for title in ("Setup", "setup_minutes", "Std set-up time (min)", "Rüstzeit", "Temps de réglage", "Make ready")),
        "Job,Saw setup,Saw,Setup Paint (min),Paint\nA,1,12,2,7\nB,3,5,4,16\nC,5,18,6,4",
        "Job,saw_setup_min,saw_run_min,paint_setup_min,paint_run_min\nA,1,12,2,7\nB,3,5,4,16\nC,5,18,6,4",
    ],
)  # fmt: skip
def test_a_setup_in_a_jobs_row_comes_before_it_whatever_went_before(content):
    instance = read(content, unit="minutes")
    assert instance.times.tolist() == TIMES
    for stage, setups in zip(instance.stages, ([1, 3, 5], [2, 4, 6]), strict=True):
        assert (stage.setups.tolist(), stage.machines[0].first_setups.tolist()) == ([setups] * 3, setups)


@pytest.mark.parametrize(
    ("header", "names", "both"),
    [
        *(("Stage,Machine", ("L1", "L2"), cell) for cell in ('"L1, L2"', "L1;L2", "L1|L2", "L1/L2", "L1 or L2", "L1 L2", "L1-L2", "L1/2", "\"['L1', 'L2']\"")),
        ("Operation,Eligible machines", ("Old lathe", "Haas"), '"Old lathe,Haas"'),
        ("Step,Machines", ("Jet 1", "Jet 2"), "Jet 1 / Jet 2"),
        ("Operation,Work center", ("L1", "L2"), '"L1,L2"'),
        ("Operation,Work center", ("Mazak", "Haas"), '"Mazak, Haas"'),
        ("Remark,Resource", ("3", "4"), '"3,4"'),
        ("Stage,Machine,Alternative machine", ("L1,", "L2,"), "L1,L2"),
    ],
)  # fmt: skip
def test_a_cell_may_list_the_machines_to_choose_from(header, names, both):
    content = f"Job,{header},Time\nA,Turn,{both},10\nB,Turn,{names[0]},20\nC,Turn,{names[1]},30"
    assert list(shop(read(content)).values()) == [[[10, 20, None], [10, None, 30]]]


def test_a_machine_that_does_differently_named_operations_is_one_machine():
    rows = "A,10,Rough,Mill,1\nA,20,Pack,Bench,2\nB,10,Finish,Mill,3\nB,20,Pack,Bench,4"
    assert read(f"Job,Op,Operation name,Machine,Time\n{rows}").times.tolist() == [[1, 2], [3, 4]]


def test_a_comma_that_may_be_part_of_a_name_is_refused_with_both_cures():
    content = 'Job,Stage,Machine,Time\nA,Turn,"Lathe, old",10\nB,Turn,"Lathe, old",20'
    assert len(shop(read(content, **advice(refusal(content), "machine")))["Turn"]) == 1
    assert len(shop(read(content, **advice(refusal(content), "machines")))["Turn"]) == 2
    assert "at once" in refusal("Job,Stage,Machine,Time\nA,Turn,L1 + L2,10\nB,Turn,L1,20")
    assert len(shop(read("Job,Stage,Machine,Time\nA,Turn,Pick & place,10\nB,Turn,Pick & place,20"))["Turn"]) == 1


@pytest.mark.parametrize(
    "content",
    [
        ",0,1\n0,12,7\n1,5,16\n2,18,4",
        ",A,B\n0,12,7\n1,5,16\n2,18,4",
        '"","V1","V2"\n"1",12,7\n"2",5,16\n"3",18,4',
        ",Saw,Paint\n0,12,7\n4,5,16\n9,18,4",
        "Unnamed: 0,0,1\n0,12,7\n1,5,16\n2,18,4",
        ",Unnamed: 0.1,Unnamed: 0,level_0,Saw,Paint\n0,0,0,0,12,7\n1,1,1,1,5,16\n2,2,2,2,18,4",
        "Order,Saw,Paint\n# 71,12,7\n#72,5,16\nR73,18,4",
        "Order,Saw,Paint\n# 71,12,7\n# 72,5,16\n# 73,18,4",
        "# week 2, hall 3\nOrder;Saw;Paint\n#A;12;7\n# the rush orders, all 2\nB;5;16\n# C;18;4",
        "# seed,1,2\nOrder,Saw,Paint\nA,12,7\nB,5,16\n#C-9,18,4\n# checked by Ann,,",
        "Order Saw Paint\n# 71 12 7\n# a remark on 2 jobs\n#72 5 16\n73 18 4",
        "#,Saw,Paint\n#1,12,7\n#2,5,16\n#3,18,4",
        "Machine,#71,#72,#73\nSaw,12,5,18\nPaint,7,16,4",
        "Order,Stage,Time\n# 7,Saw,12\n# 7,Paint,7\n8,Saw,5\n8,Paint,16\n#9,Saw,18\n#9,Paint,4",
        "[Jobs]\nJob,Customer\n#1,Acme\n# 2,Bolt\nC,Acme\n[Times]\nJob,Saw,Paint\n#1,12,7\n# 2,5,16\nC,18,4",
        "Job,Saw,Paint\n---,---,---\nA,12,7\n–,–,–\nB,5,16\n=====,,\nC,18,4\n___,___,___",
        "-;-;-\nJob;Saw;Paint\n-----;-;-----\nA;12;7\nB;5;16\nC;18;4",
        "Job,Stage,Time\n-,-,-\nA,Saw,12\nA,Paint,7\n-,-,-\nB,Saw,5\nB,Paint,16\nC,Saw,18\nC,Paint,4",
        "Job,Saw,Paint\nWeek 1,,\nK1,12,7\nRush orders,,\nK2,5,16\nK3,18,4\n\nAnn,,",
    ],
)
def test_indexes_comments_and_rules_are_told_from_jobs(content):
    assert read(content).times.tolist() == TIMES


@pytest.mark.parametrize(
    "rows",
    [
        "Setting,Value,Comment\nUnit,hours,2 shifts\nStart,2027-02-01 07:00,06:00-07:00\nShifts,7-12,mon\nShifts,13-15,\nHolidays,,none yet",
        "Unit,hours,as agreed\nStart,2027-02-01,07:00,ask Ann\nShifts,07:00-12:00,13:00-15:00,lunch at 12\nNote,draft",
        "Time unit,hours (decimal)\nStart date,2027-02-01 07:00\n# checked,yes\nWorking hours,\"7-12,13-15 # with lunch\"",
    ],
)  # fmt: skip
def test_a_remark_beside_a_setting_is_set_aside(rows):
    instance = read(f"[Times]\nJob,Saw\nA,1\nB,2\n[Shop]\n{rows}")
    assert (instance.unit, instance.calendar.shifts) == ("hours", "07:00-12:00, 13:00-15:00")
    assert (f"{instance.calendar.start:%d %H}", "set aside" in " ".join(instance.reading)) == ("01 07", True)


def test_a_bad_setting_is_named_by_its_cell():
    assert "line 6, column 2: A shift must be" in refusal(
        "[Times]\nJob,Saw\nA,1\n[Shop]\nStart,2027-02-01\nShifts,early"
    )
