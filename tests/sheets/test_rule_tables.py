"""The shop's rules as a planner would type them, and as `convert` writes them."""

import tracemalloc
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pytest

import flowgap
from flowgap import Calendar, FamilySetups, InputError, Instance, Job, Machine, Stage
from flowgap.core.runtime import limits
from flowgap.instances.json_instance import to_json
from flowgap.output.workbooks import to_xlsx

from strategies import HOSTILE_NAMES

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
TIMES = "[Times]\nJob,Mix,Rest,Bake\nA,1,2,3\nB,4,,6\n"
SHOP = "[Shop]\nUnit,hours\nStart,2027-01-08 06:00\nShifts,06:00-14:00\nWorkdays,mon-fri\n"
TWO_JETS = "[Machines]\nStage,Machine\nDye,Jet 1\nDye,Jet 2\n[Times]\nJob,Dye,Family\nA,1,red\nB,2,blue\nC,3,red\n"
NAN = np.nan


@pytest.fixture
def read(tmp_path):
    def reader(content, **options):
        (path := tmp_path / "shop.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return flowgap.read(path, **options)

    return reader


@pytest.mark.parametrize(
    ("head", "titles", "options", "due", "deadline"),
    [
        ("", "Deadline,Remark", {}, 5, None),
        ("[Shop]\nFormat version,1\n[Times]\n", "Deadline,Remark", {}, 5, None),
        ("[Shop]\nFormat version,2\n[Times]\n", "Deadline,Remark", {}, None, 5),
        ("", "Deadline,Remark", {"columns": {"deadline": "Deadline"}}, None, 5),
        ("", "Deadline,Due", {}, 9, 5),
        ("", "Deadline,Remark", {"columns": {"due": "Remark"}}, 9, 5),
        ("", "Firm deadline,Remark", {}, None, 5),
        ("", "Deadline,Hard deadline", {}, 5, 9),
    ],
)
def test_a_deadline_is_firm_only_on_evidence(read, head, titles, options, due, deadline):
    instance = read(f"{head}Job,M1,{titles}\nA,1,5,9\nB,2,6,9\n", **options)
    assert (instance.jobs[0].due, instance.jobs[0].deadline, len(instance.stages)) == (due, deadline, 1)
    assert ("deadlines from" in instance.reading[0]) == (deadline is not None)
    assert any("may be missed" in note for note in instance.reading) == (deadline is None)


@pytest.mark.parametrize("cell", ['"1, 2"', "1;2", "1 2"])
def test_after_lists_jobs_and_is_no_stage(read, cell):
    instance = read(f"Job,M1,After\n1,5,\n2,6,1\n3,7,{cell}\n")
    assert ([job.after for job in instance.jobs], len(instance.stages)) == ([(), ("1",), ("1", "2")], 1)


@pytest.mark.parametrize("head", ["Job,M1,Predecessor", "[Shop]\nFormat version,1\n[Times]\nJob,M1,After"])
def test_a_note_that_names_no_job_stays_a_note(read, head):
    job = read(f"{head}\nA,5,lunch\nB,6,tea\n").jobs[0]
    assert (job.after, list(job.notes.values())) == ((), ["lunch"])


@pytest.mark.parametrize(
    ("title", "waits"),
    [
        ("Max wait after Mix", [[7, 8], None, None]),
        ("mix: longest wait", [[7, 8], None, None]),
        ("Max. wait before Bake", [[NAN, 8], [7, NAN], None]),
        ("Max wait", [[7, 8]] * 3),
        ("Max wait (h)", [[420, 480]] * 3),
        ("Max wait after Mix (h)", [[420, 480], None, None]),
    ],
)
def test_a_jobs_wait_names_its_stage(read, title, waits):
    instance = read(f"Job,Mix,Rest,Bake,{title}\nA,1,2,3,7\nB,4,,6,8\n", unit="minutes")
    np.testing.assert_equal([stage.max_wait for stage in instance.stages], waits)


def test_a_long_table_has_waits_and_setups_by_row(read):
    rows = "A,Dye,Jet 1,3,1,5\nA,Dye,Jet 2,3,2,5\nA,Dry,Oven,4,,\nB,Dye,Jet 1,2,4,\nB,Dry,Oven,4,,\n"
    dye, dry = read(f"Job,Stage,Machine,Time,Setup,Min wait\n{rows}").stages
    np.testing.assert_equal([dye.min_wait, dry.min_wait], [[5, NAN], None])
    assert [machine.setups.tolist() for machine in dye.machines] == [[[1, 4], [1, 4]], [[2, 0], [2, 0]]]


def test_a_stages_rules_fill_in_what_the_jobs_leave_out(read):
    stages = "[Stages]\nStation,Buffer after,Min wait,Unbroken,No idle,Owner\nmix,0,2,,yes,Ann\nBake,,,x,no,Bo\n"
    instance = read(f"{stages}[Jobs]\nJob,Min wait after Mix\nA,\nB,5\n{TIMES}")
    found = [(stage.buffer, stage.unbroken, stage.no_idle) for stage in instance.stages]
    assert found == [(0, False, True), (None, False, False), (None, True, False)]
    assert instance.stages[0].min_wait.tolist() == [2, 5]
    assert "set aside: 'Owner' of Stages" in instance.reading


@pytest.mark.parametrize("sheet", ["Stages", "Machines"])
def test_one_sheet_may_count_the_machines_and_hold_the_rules(read, sheet):
    stages = read(f"[{sheet}]\nStage,Count,Buffer\nMix,2,1\nRest,1,\nBake,3,\n{TIMES}").stages
    assert [(len(stage.machines), stage.buffer) for stage in stages] == [(2, 1), (1, None), (3, None)]


def test_a_sheet_called_stages_may_still_hold_the_times(read):
    instance = read("[Shop]\nUnit,hours\n[Stages]\nJob,Mix,Buffer\nA,1,2\nB,3,4\n")
    assert instance.times.tolist() == [[1, 2], [3, 4]]


def test_machines_keep_their_own_hours_and_down_periods(read):
    machines = '[Machines]\nStage,Shifts,Workdays,Holidays\nMix,6-22,,none\nRest,,,\nBake,,"mon,sat",11.01.2027\n'
    down = "[Down]\nMachine,From,To\nMix,2027-01-09 12:00,2027-01-10\nall,1,2.5\nBake,2027-01-01,2027-01-08 06:30\n"
    mix, rest, bake = (stage.machines[0] for stage in read(SHOP + machines + TIMES + down).stages)
    assert (mix.calendar, rest.calendar) == ({"shifts": "06:00-22:00", "holidays": []}, None)
    assert bake.calendar == {"workdays": "mon,sat", "holidays": ["2027-01-11"]}
    assert (mix.down.tolist(), bake.down.tolist()) == ([[1, 2.5], [30, 66]], [[-174, 0.5], [1, 2.5]])


def test_a_space_after_each_comma_changes_nothing(read):
    text = (EXAMPLES / "carton-plant.csv").read_text()
    assert to_json(read(text.replace(",", ", "))) == to_json(read(text))


def test_a_down_period_in_a_workbook_may_end_at_midnight(read):
    down = [["Machine", "From", "To"], ["Mix", datetime(2027, 1, 8, 18), datetime(2027, 1, 9)]]
    down += [["Mix", date(2027, 1, 11), date(2027, 1, 11)]]
    book = to_xlsx({"Times": [["Job", "Mix"], ["A", 1], ["B", 2]], "Maintenance": down})
    (stage,) = read(book, start="2027-01-08", unit="hours").stages
    assert stage.machines[0].down.tolist() == [[18, 24], [72, 96]]


@pytest.mark.parametrize(
    "own", ["[Setups Jet 2]\nFrom,To,Time\nblue,red,9\n", "[Setups]\nMachine,From,red\nJet 2,blue,9\n"]
)
def test_a_machines_changeovers_replace_its_stages_where_they_are_given(read, own):
    (dye,) = read(f"{TWO_JETS}[Setups Dye]\nFrom,red,blue\nred,X,2\nblue,X,Not allowed\n{own}").stages
    np.testing.assert_equal(dye.setups, [[0, 2, 0], [NAN, NAN, NAN], [0, 2, 0]])
    np.testing.assert_equal([each.setups for each in dye.machines], [None, [[0, 2, 0], [9, NAN, 9], [0, 2, 0]]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Job,M1,After\nA,1,B\nB,2,Z", "line 3, column 3: no job is named 'Z'"),
        ("Job,M1,After\nA,1,B\nB,2,A", "circle"),
        ("Job,Mix,Bake,Max wait before oven\nA,1,2,3\nB,2,3,4", "column 'Max wait before oven'.*Mix"),
        ("Job,Mix,Bake,Min wait\nA,1,2,-3\nB,2,3,4", "line 2, column 4: '-3' is negative"),
        (f"{TIMES}[Stages]\nStage,Buffer\nMix,-1", "line 7, column 2: '-1' is negative"),
        (f"{TIMES}[Stages]\nStage,Buffer\nMix,1.5", "'1.5' is not whole"),
        (f"{TIMES}[Stages]\nStage,Buffer\nMix,none", "Write 0 for no room"),
        (f"{TIMES}[Stages]\nStage,Buffer\nMix,1\nMix,2", "line 8, column 2: '2' differs"),
        (f"{TIMES}[Stages]\nStage,Buffer\nOven,1", "line 7, column 1: .*'Oven'"),
        (f"{TIMES}[Stages]\nStage,Unbroken\nMix,maybe", "neither yes nor no"),
        (f"{TIMES}[Stages]\nStage,Min wait,Max wait\nMix,5,2", "after stage 'Mix' .2. is below the least"),
        (f"{TIMES}[Down]\nMachine,From,To\nMix,5,2", "line 7, column 3: '2' ends the period before it begins"),
        (f"{TIMES}[Down]\nMachine,From,To\nMix,5,", "line 7, column 3: .*both its ends"),
        (f"{TIMES}[Down]\nMachine,From,To\nOven,1,2", "line 7: .*'Oven'"),
        (f"{TIMES}[Down]\nMachine,From,To\n,1,2", "write 'all'"),
        (f"{TIMES}[Down]\nWhich,From,To\nMix,1,2", "no column is titled 'machine'"),
        (f"{TIMES}[Down]\nMachine,From,To\nMix,2027-01-04,2027-01-05", "Say --start"),
        (f"[Machines]\nStage,Shifts\nMix,6-14\n{TIMES}", "line 3, column 2: .*--start"),
        (f"{SHOP}[Machines]\nStage,Workdays\nMix,none\n{TIMES}", "line 8, column 2: .*no working time"),
        (f"{TWO_JETS}[Setups]\nMachine,From,red\nJet 3,blue,9", "'Jet 3' is not a machine"),
        (f"{TWO_JETS}[Setups]\nFrom,red\n(first),not allowed", "A first setup cannot be forbidden"),
        (f"[Shop]\nFormat version,3\n{TIMES}", "Upgrade"),
    ],
)
def test_a_rule_that_makes_no_sense_is_refused_with_its_place(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("suffix", [".xlsx", ".ods", ".csv"])
@pytest.mark.parametrize("name", ["bakery", "carton-plant"])
def test_the_examples_survive_each_format(tmp_path, name, suffix):
    flowgap.save(instance := flowgap.read(EXAMPLES / f"{name}.csv"), path := tmp_path / f"copy{suffix}")
    assert to_json(flowgap.read(path)) == to_json(instance)


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
def test_names_and_notes_that_read_like_rules_survive(tmp_path, suffix):
    names = [*HOSTILE_NAMES, "a, b", "x", "After", "Max wait", "all", "Cut (h)", "1"]
    notes = dict.fromkeys(["After", "Deadline", "Note: After", "Max wait", "Family at x", "Note: 1"], "x")
    jobs = [Job(name, notes=notes, after=names[max(j - 1 - j % 3, 0) : j]) for j, name in enumerate(names)]
    machine, waits = Machine(range(len(names)), down=[[1, 2]]), range(len(names))
    stages = [Stage([machine], name, min_wait=waits) for name in names if name != "Cut (h)"]
    flowgap.save(instance := Instance(jobs, stages), path := tmp_path / f"shop{suffix}")
    assert to_json(flowgap.read(path)) == to_json(instance)


@pytest.mark.parametrize("suffix", [".json", pytest.param(".csv", marks=pytest.mark.slow)])
def test_thousands_of_jobs_stay_by_family(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(limits, "FILE_BYTES", 10**7)  # reading a file reserves that much
    random, count = np.random.default_rng(0), 5000

    def setups():
        names, times = [str(i) for i in range(20)], random.integers(1, 50, (20, 20)).astype(float)
        times[0, 1] = NAN
        return FamilySetups(names, times, random.choice(names, count).tolist())

    down = [[24 * day + 12, 24 * day + 13] for day in range(365)]
    machine = Machine(np.ones(count), down=down, calendar={"shifts": "6-22"})
    stages = [Stage([machine, replace(machine, setups=setups())], setups=setups()), Stage([machine], setups=setups())]
    instance = Instance([Job(str(j)) for j in range(count)], stages, unit="hours", calendar=Calendar("2027-01-04"))
    tracemalloc.start()
    flowgap.save(instance, path := tmp_path / f"shop{suffix}")
    again, (_, peak) = flowgap.read(path), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < count**2 * 8 / 4
    parts = [(*one.stages, one.stages[0].machines[1]) for one in (instance, again)]
    for written, found in zip(*parts, strict=True):
        assert isinstance(found.setups, FamilySetups)
        np.testing.assert_equal(found.setups[:100], written.setups[:100])


def test_a_typed_table_of_many_jobs_stays_by_family(read, tmp_path):
    rows = "".join(f"J{j},1,{['red', 'blue', ''][j % 3]}\n" for j in range(600))
    setups = "[Setups]\nFrom,To,Time\n(first),red,1\nred,blue,2\nblue,red,X\nJ3,blue,7\n"
    flowgap.save(instance := read(f"[Times]\nJob,Dye,Family\n{rows}{setups}"), tmp_path / "copy.xlsx")
    for (dye,) in (instance.stages, flowgap.read(tmp_path / "copy.xlsx").stages):
        assert len(dye.setups.families) == 4
        np.testing.assert_equal(dye.setups[:4, :4], [[0, 2, 0, 0], [NAN, 0, 0, NAN], [0, 0, 0, 0], [0, 7, 0, 0]])
        assert dye.machines[0].first_setups[:4].tolist() == [1, 0, 0, 1]
