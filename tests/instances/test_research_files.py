"""The researchers' formats, written here from random shops in several styles, and files that only look like them."""

import json
import re

import numpy as np
import pytest

import flowgap
from flowgap import InputError

TIMES = [[31, 8, 14], [6, 27, 19], [22, 11, 5], [9, 16, 40]]
COLUMNS = np.transpose(TIMES).tolist()


def rows(table, between=" "):
    return "".join(between.join(map(str, row)) + "\n" for row in np.asarray(table, dtype=object).tolist())


def pairs(times, first=0, route=None):
    route = route or range(first, first + len(times[0]))
    return rows([[each for pair in zip(route, row, strict=True) for each in pair] for row in times])


@pytest.fixture
def read(tmp_path):
    def written(text, **options):
        (tmp_path / "shop").write_text(text)
        return flowgap.read(tmp_path / "shop", **options)

    return written


def notes(instance):
    return " ".join(instance.reading[1:])


STYLES = {
    "plain": lambda text: text,
    "windows": lambda text: "\ufeff" + text.replace(" ", "\t").replace("\n", "\t\r\n\r\n"),
    "titled": lambda text: f"Trial of the new line\n-----\n{text}EOF\n",
    "quoted": lambda text: re.sub(r"(\S+)", r'"\1"', text).replace(" ", ","),
    "fenced": lambda text: f"```text\n{text}```\n",
    "spreadsheet": lambda text: re.sub(r"(?m)^(\w+)$", r"\1;;", text.replace(" ", ";")),
}


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("seed", range(6))
def test_every_layout_of_times_gives_the_same_shop(read, style, seed):
    random = np.random.default_rng(seed)
    machines = int(random.integers(3, 6))
    jobs = machines + int(random.integers(1, 5))
    times = random.integers(1, (5, 100)[seed % 2], (jobs, machines))
    for counts in (f"{jobs} {machines}\n", f"{jobs}\n{machines}\n"):
        for table in (rows(times), rows(times.T), pairs(times), pairs(times, 1), "1\n" + pairs(times)):
            assert read(STYLES[style](counts + table)).times.tolist() == times.tolist(), counts + table
    for counts in (f"{machines} {jobs}\n", f"{machines}\n{jobs}\n"):
        for table, way in ((rows(times), "rows"), (rows(times.T), "columns"), (pairs(times), None)):
            assert read(STYLES[style](counts + table), jobs_as=way).times.tolist() == times.tolist(), counts + table


@pytest.mark.parametrize(
    "text",
    [
        "# machines, jobs\n3 4\n" + rows(COLUMNS),
        "Machines Jobs\n3 4\n" + rows(TIMES),
        "3 # number of machines\n4 # number of jobs\n" + rows(COLUMNS),
        "machines: 3\njobs: 4\nProcessing times:\n" + rows(COLUMNS),
        "A shop with 4 jobs and 3 machines\n" + rows(TIMES),
        "4 3 trial_7\n" + rows(COLUMNS),
        "4 3 479340445\n" + rows(COLUMNS),
        "4 3\n" + rows([[job, *row] for job, row in enumerate(TIMES, 1)]),
        "4 3\n" + rows(TIMES) + "Best known makespan: 118\n",
        pairs(TIMES),
        "4 3\n" + pairs(TIMES, route=[2, 0, 1]),
        "nbJobs = 4; // orders\nnbMchs = 3;\n/* by machine */ OpDurations = " + str(COLUMNS).replace(",", "") + ";",
        "% made by hand\nn = 4; m = 3;\nduration = [| " + "\n | ".join(rows(TIMES, ", ").splitlines()) + " |];",
        f"n_jobs = 4;\nm = 3;\nptime = array2d(1..n_jobs, 1..m, {np.ravel(TIMES).tolist()});",
        "Jobs = 4\nMachines = 3\n" + rows(COLUMNS),
        "".join(f"job{j}={row}" for j, row in enumerate(rows(TIMES, ",").splitlines(keepends=True))),
        "n=4\nm=3\n" + "".join(f"row{k}={row}" for k, row in enumerate(rows(COLUMNS).splitlines(keepends=True), 1)),
        json.dumps({"name": "x", "num_jobs": 4, "num_machines": 3, "processing_times": COLUMNS}),
        json.dumps([{"jobs": 4, "machines": 3, "times": TIMES}]),
        f"jobs = 4\ntimes = {TIMES}\n",
        json.dumps({"jobs": TIMES}),
        json.dumps({"machines": 3, "jobs": [{"id": j, "durations": row} for j, row in enumerate(TIMES)]}),
        json.dumps([{"id": j, "times": row} for j, row in enumerate(TIMES)]),
    ],
)
def test_labels_names_and_numbering_are_evidence(read, text):
    assert read(text).times.tolist() == TIMES


@pytest.mark.parametrize(
    "text",
    ["3\n3\n" + rows(TIMES[:3]), json.dumps(TIMES), f"n = 3;\nm = 3;\np = {TIMES[:3]};", "4 3 2\n" + rows(TIMES)],
)
def test_what_can_be_read_two_ways_is_read_as_advised(read, text):
    with pytest.raises(InputError, match="--jobs-as rows"):
        read(text)
    assert (read(text, jobs_as="rows").times == read(text, jobs_as="columns").times.T).all()


def test_fewer_jobs_than_machines_are_noted_unless_the_times_are_known(read):
    doubtful = read("3 4\n" + rows(COLUMNS))
    assert (doubtful.times.tolist(), "--jobs-as columns" in notes(doubtful)) == (COLUMNS, True)
    known = flowgap.read("ta001").times
    assert (read("5 20\n" + rows(known.T)).times == known).all()


def test_with_two_machines_the_counts_are_told_from_a_job_by_what_stands_above_them(read):
    table = "3 2\n5 9\n8 4\n6 7\n"
    jobs = [len(read(text).jobs) for text in ("Small trial\n" + table, table.replace(" ", ","), "Saw Paint\n" + table)]
    assert jobs == [3, 3, 4]


def test_a_table_under_a_line_with_an_equals_sign_is_still_a_table(read):
    assert read("Week = 12;;\nJob;Saw;Paint\nA;5;9\nB;8;4\n").times.tolist() == [[5, 9], [8, 4]]


def test_banners_and_a_lone_count_are_not_taken_for_rows(read):
    text = "**** 7 ****\n4\n" + rows(TIMES, "; ").replace("\n", ";\n") + "*** EOF ***\n"
    assert read(text, jobs_as="rows").times.tolist() == TIMES


def test_a_count_past_the_limit_may_be_that_of_the_jobs(read):
    text = "2 1500\n" + rows(np.ones((2, 1500), dtype=int))
    with pytest.raises(InputError, match=r"1,500 stages .* --jobs-as columns"):
        read(text)
    assert read(text, jobs_as="columns").times.shape == (1500, 2)


SETUPS = np.arange(48).reshape(3, 4, 4) * (1 - np.eye(4, dtype=int))
SSD = "SSD\n" + "".join(f"M{k}\n{rows(matrix)}" for k, matrix in enumerate(SETUPS))
RELDUE = "Reldue\n-1 70 -1 3\n5 90 -1 1\n-1 -1 -1 -1\n-1 0 -1 7\n"


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("sections", [SSD + RELDUE, RELDUE.upper() + SSD, RELDUE + re.sub("M.\n", "", SSD)])
def test_sections_give_due_dates_weights_and_setups_ahead(read, style, sections):
    instance = read(STYLES[style]("4 3\n" + pairs(TIMES) + sections))
    jobs = [(job.release, job.due, job.weight) for job in instance.jobs]
    assert (instance.times.tolist(), jobs) == (TIMES, [(0, 70, 3), (5, 90, 1), (0, None, 1), (0, 0, 7)])
    assert [stage.setups.tolist() for stage in instance.stages if stage.setup_ahead] == SETUPS.tolist()


def test_setups_under_counts_on_two_lines_run_ahead_too(read):
    instance = read("4\n3\n" + rows(TIMES) + rows(SETUPS.reshape(12, 4)))
    assert [stage.setups.tolist() for stage in instance.stages if stage.setup_ahead] == SETUPS.tolist()


def test_what_no_objective_counts_is_noted(read):
    text = "4 3\n" + pairs(TIMES) + RELDUE.replace("70 -1", "70 2") + SSD.replace("M0\n0", "M0\n9")
    assert all(words in notes(read(text)) for words in ("earliness", "from a job to itself"))


TAILLARD = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
SECOND = "2 3\n" + pairs(TIMES[:2])


@pytest.mark.parametrize(
    "text",
    [
        f"Our first trial\n4 3\n{pairs(TIMES)}+++++\ninstance b\n+++++\nThe second\n{SECOND}",
        f"4 3\n{pairs(TIMES)}instance b\n{SECOND}",
        f"instance a\n4 3\n{pairs(TIMES)}+++++\nOne with no name\n{SECOND}",
        f"4 3\n{rows(COLUMNS)}{TAILLARD}2 3 12345678 90 80\nprocessing times :\n{rows(np.transpose(TIMES[:2]))}",
        f"4\n3\n{rows(TIMES)}2\n3\n{rows(TIMES[:2])}",
        f"data.1:\n4 3\n{rows(TIMES)}\ndata.2:\n{SECOND}",
        json.dumps([{"n": len(times), "times": times} for times in (TIMES, TIMES[:2])]),
    ],
)
def test_no_instance_of_several_is_lost(read, text):
    with pytest.raises(InputError, match="holds 2 instances"):
        read(text)
    assert [read(text, instance=number).times.tolist() for number in (1, 2)] == [TIMES, TIMES[:2]]


@pytest.mark.parametrize("seed", range(12))
def test_a_flexible_job_shop_file_that_is_a_flow_shop_is_read(read, seed):
    random = np.random.default_rng(seed)
    stages = np.split(random.permutation(6) + seed % 2, [2, 3])
    times = random.integers(1, 50, (5, 6)).astype(object)
    times[1, 2], times[2, 0], times[3, 3:5] = None, None, None
    lines = []
    for row in times:
        choices = [
            [(m, t) for m, t in zip(*each, strict=True) if t]
            for each in zip(stages, np.split(row, [2, 3]), strict=True)
        ]
        words = [[len(each), *np.ravel(each)] for each in choices if each]
        lines.append(" ".join(map(str, [len(words), *np.concatenate(words)])))
    instance = read("\n".join(["5 6" + ("", " 2", " 1.7")[seed % 3], *lines]))
    assert [{each.name for each in stage.machines} for stage in instance.stages] == [
        {f"machine {m}" for m in stage} for stage in stages
    ]
    by_name = {each.name: each.times for stage in instance.stages for each in stage.machines}
    found = np.transpose([by_name[f"machine {m}"] for m in np.concatenate(stages)])
    assert np.array_equal(found, times.astype(float), equal_nan=True)


ROUTES = [[1, 2, 3], [2, 1, 3], [3, 2, 1], [1, 3, 2]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("4 3\n3\n" + pairs(TIMES), "line 2: this line gives 3 factories"),
        ("4\n3\n2\n" + rows(TIMES), "line 3: this line gives 2 factories"),
        ("4 3 2\n" + pairs(TIMES), "line 1: the 2 after the counts could be a number of factories"),
        ("Factories: 2\n4 3\n" + rows(TIMES), "line 1: .* several factories"),
        (f"n = 4;\nF = 2;\np = {TIMES};", "several factories"),
        ("Ten by ten\n2 3\n0 4 1 5 2 6\n2 1 0 3 1 7\n", "line 4: .* a job shop"),
        ("4 3\n" + rows(TIMES) + rows(ROUTES), "line 6: .* a job shop"),
        (f"Nb of jobs, Nb of Machines\n4 3 81 39 123 100\nTimes\n{rows(TIMES)}Machines\n{rows(ROUTES)}", "job shop"),
        ("2 2 1\n2 1 1 5 1 2 6\n2 1 2 3 1 1 4\n", "line 3: .* flexible job shop"),
        ("2 3 1.5\n2 2 1 5 2 6 1 3 4\n2 1 1 3 2 2 4 3 9\n", "line 2: .* flexible job shop"),
        ("3 2 1\n2 1 1 5 1 2 6\n2 1 1 3 1 2\n2 1 1 5 1 2 6\n", "line 3: expected a number of operations"),
        ("3 2 1\n2 1 1 5 1 2 6\n2 1 1 5 1 2 6\n", "line 3: there are 2 rows"),
        ("nbJobs = 2;\nOps = [[<0, 4>, <1, 5>], [<1, 2>, <0, 7>]];", "OPL.*'Ops' makes it a job shop"),
        (json.dumps({"duration": TIMES, "machines": ROUTES}), "JSON.*'machines' makes it a job shop"),
        (f"n = 4;\nbuffer = 2;\np = {TIMES};", "OPL.*cannot tell what 'buffer' means"),
        ("n = 2;\ncost = [| 1, 2 | 3, 4 |];", "MiniZinc.*cannot tell what 'cost' means"),
        ("param n := 2;\nparam p: 1 2 := 1 4 5 2 6 7;", "AMPL"),
        (f"n = 5;\nm = 3;\np = {TIMES};", "announces 5 jobs and 3 machines, but its times are 4 rows of 3"),
        (json.dumps({"times": TIMES, "setup": TIMES}), "cannot tell what 'setup' means.*'stages'"),
        (json.dumps({"jobs": [{"times": [1, 2]}, {"times": [3]}]}), "row 2 of its times has 1 numbers"),
        ("4 3\n" + pairs(TIMES) + "Lags\n" + rows(TIMES), "line 6: 'Lags' is not a section"),
        ("4 3\n" + pairs(TIMES) + "buffer 2\n", "line 6"),
        ("4 3\n" + rows(TIMES).replace("6 27", "#N/A 27"), "line 3: entry 1 .'#N/A'. is not a number"),
        ('```json\n{"jobs": []}\n```', "delete the lines of ```"),
        ('// mine\n{"jobs": []}', "no comments"),
        ("4 3\n" + pairs(TIMES) + RELDUE[:-11], "line 9: the data ends after 3 of 4 rows; Reldue"),
        ("4 3\n" + pairs(TIMES) + RELDUE + RELDUE, "line 11: the section 'Reldue' stands twice"),
        ("4 3\n" + pairs(TIMES) + SSD[: SSD.index("M2")], "line 6: expected a matrix of setups under each of M0 to M2"),
        ("4 3\n" + pairs(TIMES) + SSD.replace("M1\n0 17", "M1\n0"), "line 13: expected 4 numbers but found 3"),
        ("4 3\n2 1 2\n" + rows(TIMES), "line 2: .* put the counts of jobs and stages on separate lines"),
        (f"A trial\n4 3\n{pairs(TIMES[:3])}+++\ninstance b\n+++\n{SECOND}", "line 5: the data ends after 3 of 4"),
    ],
)
def test_a_file_is_refused_as_what_it_is(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_named_values_may_give_dates_weights_and_machines(read):
    values = {"processing_times": TIMES, "machines_per_stage": [2, 1, 1], "due_dates": [9, 8, 7, 6], "seed": 4}
    instance = read(json.dumps(values))
    assert [len(stage.machines) for stage in instance.stages] == [2, 1, 1]
    assert ([job.due for job in instance.jobs], notes(instance)) == ([9, 8, 7, 6], "set aside: 'seed'")
