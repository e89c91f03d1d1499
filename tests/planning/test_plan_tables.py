import zipfile
from datetime import timedelta
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

import flowgap
from flowgap.output.plan_tables import workbook
from flowgap.output.workbooks import to_xlsx

from command_line import flowgap_command
from strategies import HOSTILE_NAMES, hybrid_shops
from sweeps import examples

DYE_HOUSE = Path(__file__).resolve().parents[2] / "examples" / "dye-house.xlsx"


@pytest.fixture(scope="module")
def plan():
    return flowgap.solve(DYE_HOUSE, objective="tardiness", method="edd")


@pytest.mark.parametrize("suffix", [".xlsx", ".ods", ".csv", ".json"])
def test_a_saved_plan_checks_out_at_its_value(plan, tmp_path, suffix):
    flowgap.save(plan, path := tmp_path / f"plan{suffix}")
    assert flowgap.check(plan.instance, path, objective="tardiness").value == plan.value


@examples(60)
@given(hybrid_shops(machines=(1,)), st.sampled_from(["permutation", "no-wait"]))
def test_a_table_needs_no_sequence_even_with_skips_and_zeros(tmp_path_factory, instance, shop):
    result = flowgap.solve(instance, shop=shop, objective="flowtime")
    flowgap.save(result, path := tmp_path_factory.getbasetemp() / "plan.csv")
    assert flowgap.check(instance, path, shop=shop, objective="flowtime").value == result.value


def test_the_workbook_adds_up(plan):
    sheets, frame = workbook(plan), plan.schedule.to_frame()
    assert list(sheets)[:6] == ["Summary", "Operations", "Late jobs", "Utilisation", "Range", "Jet 1"]
    assert sum(late * weight for *_, late, weight in sheets["Late jobs"][1:]) == plan.value > 0
    jet = frame[frame["machine"] == "Jet 1"]
    assert [row[0] for row in sheets["Jet 1"][1:]] == jet["job"].tolist()
    work, setups = (jet["end"] - jet["start"]).sum(), jet["setup"].sum()
    assert sheets["Utilisation"][2][2:6] == [len(jet), work, setups, frame["end"].max() - work - setups]


def edited(plan, tmp_path, **moves):
    sheets = {name: [list(row) for row in rows] for name, rows in workbook(plan).items()}
    for name, minutes in moves.items():
        sheets[name][2][4:6] = [moment + timedelta(minutes=minutes) for moment in sheets[name][2][4:6]]
    (path := tmp_path / "edited.xlsx").write_bytes(to_xlsx(sheets))
    return flowgap_command("check", DYE_HOUSE, path), sheets["Range"]


@pytest.mark.parametrize("sheet", ["Operations", "Range"])
def test_an_edit_on_either_sheet_is_read_and_its_conflict_named(plan, tmp_path, sheet):
    outcome, (_, first, second, *_) = edited(plan, tmp_path, **{sheet: -10})
    assert outcome.status == 1
    start = second[4] - timedelta(minutes=10 * (sheet != "Range"))
    conflict = f"{second[0]} on Range (Scour) starts at {start:%F %R}, before {first[0]} ends"
    assert conflict in " ".join(outcome.out.split())


def test_work_that_is_moved_into_the_night_is_named(plan, tmp_path):
    assert "starts at 2027-01-04 22:50, outside the working hours" in " ".join(
        edited(plan, tmp_path, Range=16 * 60)[0].out.split()
    )


def test_edits_that_disagree_are_refused(plan, tmp_path):
    assert "both been edited" in edited(plan, tmp_path, Operations=5, Range=10)[0].err


def test_a_plan_typed_from_scratch_needs_no_stage_and_no_setup(tmp_path, dye_house):
    (path := tmp_path / "plan.csv").write_text(
        "Job;Machine;Start;End\nA;Jet 1;5;35\nB;Jet 1;47;89,5\nA;Dry;35;45\nB;Dry;90;110"
    )
    assert flowgap.check(dye_house, path).value == 110


def test_names_stay_text_in_the_workbook_the_csv_the_chart_and_the_terminal(tmp_path):
    names = HOSTILE_NAMES
    stages = [flowgap.Stage([flowgap.Machine(range(1, len(names) + 1))], name) for name in names]
    flowgap.save(
        flowgap.Instance([flowgap.Job(name, due=9) for name in names], stages, names[2]),
        source := tmp_path / "shop.json",
    )
    files = [tmp_path / f"plan.{suffix}" for suffix in ("xlsx", "csv", "png", "svg")]
    outcome = flowgap_command("solve", source, *(f"--output={file}" for file in files))
    assert outcome.status == 0
    assert all(name in outcome.out and name in outcome.err for name in names)
    assert {
        row[0] for row in CalamineWorkbook.from_path(files[0]).get_sheet_by_name("Operations").to_python()[1:]
    } == set(names)
    with zipfile.ZipFile(files[0]) as book:
        assert not any(b"<f>" in book.read(member) for member in book.namelist())
    assert "\n'=1+1,'=1+1," in files[1].read_text()
    assert all(flowgap.check(source, file).feasible for file in files[:2])


@pytest.mark.parametrize("change", ["title", "columns", "deleted"])
def test_a_dispatch_list_that_was_dressed_up_or_deleted_loses_no_operation(plan, tmp_path, change):
    sheets = workbook(plan)
    rows = sheets.pop("Jet 1")
    if change != "deleted":
        sheets["Jet 1"] = (
            [["For the early shift"], *rows] if change == "title" else [row[::2] + row[5:6] for row in rows]
        )
    (path := tmp_path / "edited.xlsx").write_bytes(to_xlsx(sheets))
    assert flowgap.check(plan.instance, path).value == plan.value


def test_after_a_replan_the_dispatch_lists_mark_what_is_done_and_can_still_be_edited(tmp_path):
    instance = flowgap.Instance.from_times([[1, 4]] * 3)
    old = flowgap.solve(instance, from_plan="given", time_limit=0)
    assert "progress" not in workbook(old)["M2"][0]
    sheets = workbook(flowgap.solve(instance, from_plan=old, now=6, time_limit=0))
    head, *rows = sheets["M2"]
    assert [row[head.index("progress")] for row in rows] == ["done", "running", "to do"]
    sheets["M2"][-1] = [
        cell + 2 if title in ("start", "end") else cell for title, cell in zip(head, rows[-1], strict=True)
    ]
    (path := tmp_path / "edited.xlsx").write_bytes(to_xlsx(sheets))
    assert flowgap.check(instance, path).value == old.value + 2


def test_a_row_that_was_moved_to_another_list_must_name_that_machine(plan, tmp_path):
    sheets = workbook(plan)
    sheets["Jet 2"].append(sheets["Jet 1"].pop())
    (path := tmp_path / "edited.xlsx").write_bytes(to_xlsx(sheets))
    with pytest.raises(flowgap.InputError, match=r"sheet 'Jet 2', row \d+: this operation names the machine 'Jet 1'"):
        flowgap.check(plan.instance, path)
