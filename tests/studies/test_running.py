import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import psutil
import pytest

import flowgap
from flowgap.studies import executors
from flowgap.studies.entrants import entrants
from flowgap.studies.fingerprints import of_function

from command_line import flowgap_command
from processes import FLOWGAP, wait_until

SLOW = """
import time

def slow(instance, seed):
    with open({log!r}, "a") as file:
        print(instance.name, seed, file=file)
    time.sleep(0.1)
    return range(20)
"""


def rows(db):
    with closing(sqlite3.connect(db, timeout=60)) as store:
        tables = store.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]
        return store.execute("SELECT key, finished FROM runs").fetchall() if tables else []


@pytest.fixture
def slow_study(tmp_path):
    (tmp_path / "own.py").write_text(SLOW.format(log=str(tmp_path / "log")))
    method = f"{tmp_path / 'own.py'}:slow"
    return [
        "study",
        "--instances",
        "ta001-ta005",
        "--methods",
        method,
        "--seeds",
        "6",
        "--db",
        str(tmp_path / "runs.db"),
    ]


def test_a_study_is_the_product_of_its_factors_and_keeps_each_run_whole(tmp_path):
    found = flowgap.study(
        "ta001-ta002", ["neh", "ig-rs", "two-machine"], grid={"d": [2, 3]}, seeds=2, iterations=30, db=tmp_path / "db"
    )
    assert found.runs["method"].value_counts().to_dict() == {"neh": 4, "ig-rs d=2": 4, "ig-rs d=3": 4, "two-machine": 2}
    again = flowgap.open_study(tmp_path / "db")
    stored = again.result(again.runs.query("d == 3 and seed == 1 and instance == 'ta002'")["run"].item())
    direct = flowgap.solve("ta002", method="ig-rs", parameters={"d": 3}, seed=1, iterations=30, threads=1)
    assert stored.to_dict() | {"seconds": 0} == direct.to_dict() | {"seconds": 0, "method": "ig-rs d=3"}
    assert stored.trace[-1].value == direct.value
    assert again.environments.iloc[0]["flowgap"] == flowgap.__version__
    printed = flowgap_command("report", tmp_path / "db", "--json").json["runs"]
    assert len(printed) == 14
    assert all(flowgap.check(run["instance"], run).value == run["value"] for run in printed if "value" in run)


@pytest.mark.slow
@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
def test_a_study_that_is_killed_resumes_with_no_run_lost_or_repeated(slow_study, tmp_path, ending):
    with subprocess.Popen([*FLOWGAP, *slow_study]) as process:
        wait_until(lambda: (tmp_path / "log").exists() and len(rows(tmp_path / "runs.db")) >= 5)
        workers = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(ending)
    assert process.returncode == (130 if ending == signal.SIGINT else -ending)
    wait_until(lambda: not any(each.is_running() and each.status() != "zombie" for each in workers), 10)
    before = rows(tmp_path / "runs.db")
    (tmp_path / "log").unlink()
    assert flowgap_command(*slow_study).status == 0
    after = rows(tmp_path / "runs.db")
    assert 5 <= len(before) < len(after) == 30
    assert after[: len(before)] == before
    assert len((tmp_path / "log").read_text().splitlines()) == 30 - len(before)


@pytest.mark.slow
def test_two_studies_write_one_new_store_at_once(slow_study, tmp_path):
    other = [word.replace("ta001-ta005", "ta004-ta008") for word in slow_study]
    processes = [subprocess.Popen([*FLOWGAP, *command, "--workers", "1"]) for command in (slow_study, other)]
    assert [process.wait() for process in processes] == [0, 0]
    runs = flowgap.open_study(tmp_path / "runs.db").runs
    assert len(runs) == len(runs.drop_duplicates(["instance", "seed"])) == 48


@pytest.mark.usefixtures("studies_in_process")
def test_changed_settings_or_a_changed_file_never_reuse_a_row(tmp_path):
    (path := tmp_path / "shop.txt").write_text("3 2\n3 1 3\n1 4 4\n")

    def run(**changes):
        return flowgap.study(path, "ig-rs", db=tmp_path / "db", **{"iterations": 5} | changes).runs["run"].item()

    assert [run(), run(), run(iterations=6), run(time_factor=50), run(grid={"d": 2})] == [1, 1, 2, 3, 4]
    path.write_text("3 2\n3 1 3\n1 4 5\n")
    assert run() == 5
    runs = flowgap.open_study(tmp_path / "db").runs
    assert (runs["method"].nunique(), runs["instance"].nunique(), runs["time_limit"][2]) == (4, 2, 0.3)


def test_a_function_is_known_by_its_code_and_by_what_that_uses():
    def defined(text, file="cell"):
        exec(compile(text, file, "exec"), names := {"__name__": "__main__"})
        return of_function(names["rule"])

    text = "import numpy\nSIGN = {1}\ndef key(row): return min(SIGN) * row[0]\ndef rule(shop, k=2): return key(shop)"
    assert defined(text) == defined("\n\n" + text, "another cell")
    changed = [
        text.replace(*change) for change in (("{1}", "{2}"), ("row[0]", "row[1]"), ("k=2", "k=3"), ("min", "max"))
    ]
    assert len({defined(each) for each in [text, *changed]}) == 5


def test_runs_that_raise_die_hang_or_cheat_are_recorded_and_the_rest_go_on(tmp_path, tiny, monkeypatch):
    def moody(instance, seed):
        return [lambda: 1 / 0, lambda: os._exit(3), lambda: time.sleep(600), lambda: [1, 1, 2], lambda: [2, 3, 1]][
            seed
        ]()

    monkeypatch.setattr(executors, "_PATIENCE_SECONDS", 8)
    found = flowgap.study(tiny, moody, seeds=5, time_limit=0.1, db=tmp_path / "db")
    causes = ["ZeroDivisionError", "ended with status 3", "past its time limit", "J1 is in the sequence 2 times"]
    assert all(cause in error for cause, error in zip(causes, found.failures["error"], strict=True))
    assert found.runs["value"].dropna().tolist() == [10]
    again = {"seeds": 1, "time_limit": 0.1, "db": tmp_path / "db"}
    assert flowgap.study(tiny, moody, **again).runs["finished"][0] == found.runs["finished"][0]
    assert flowgap.study(tiny, moody, **again, retry_failed=True).runs["finished"][0] > found.runs["finished"][0]


def test_there_are_never_more_workers_than_cores(tmp_path, tiny):
    def telling(instance):
        (tmp_path / f"{os.getpid()} {os.environ['OMP_NUM_THREADS']}").touch()
        return instance.job_names

    flowgap.study(tiny, telling, seeds=3 * os.cpu_count(), workers=1000)
    assert 1 <= len(list(tmp_path.glob("* 1"))) == len(list(tmp_path.iterdir())) <= len(os.sched_getaffinity(0))


@pytest.mark.usefixtures("studies_in_process")
def test_another_programs_results_go_through_the_checker(tmp_path, tiny):
    (table := tmp_path / "theirs.csv").write_text(
        "instance,seed,sequence,value,seconds\ntiny,0,2 3 1,10,0.5\ntiny,1,J1 J2 J3,11,1\ntiny,2,1 "
        "2,9,1\nother,0,1,1,1\n"
    )
    runs = flowgap.study(tiny, table).runs
    assert runs.loc[0, ["method", "value", "status", "seconds"]].tolist() == ["theirs", 10, "optimal", 0.5]
    assert "line 3: the value is given as 11, but the schedule has 12" in runs["error"][1]
    assert "J3 is missing" in runs["error"][2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"methods": "igg"}, "Did you mean 'ig'"),
        ({"grid": {"e": [1]}}, "Unknown parameter 'e'"),
        ({"grid": {"d": [2, 0]}}, "d must be a whole number"),
        ({"time_limit": 1, "time_factor": 1}, "not both"),
        ({"instances": "ta119-ta121"}, "no instance 'ta121'"),
        ({"methods": "missing.py:rule"}, "Cannot load"),
    ],
)
def test_a_bad_design_is_refused_before_anything_is_run(tmp_path, arguments, message):
    with pytest.raises(flowgap.InputError, match=message):
        flowgap.study(**{"instances": "ta001", "methods": "ig", "db": tmp_path / "db"} | arguments)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("kind", ["newer", "foreign", "text"])
@pytest.mark.usefixtures("studies_in_process")
def test_a_newer_store_or_another_file_is_refused_and_left_untouched(tmp_path, tiny, kind):
    path = tmp_path / "db"
    if kind == "newer":
        flowgap.study(tiny, "palmer", db=path)
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 2" if kind == "newer" else "CREATE TABLE runs (x)")
    if kind == "text":
        path.write_text("notes")
    content = path.read_bytes()
    for command in (["report", path], ["study", "--instances", "ta001", "--methods", "neh", "--db", path]):
        outcome = flowgap_command(*command)
        assert outcome.status == 2
        assert ("Upgrade flowgap" if kind == "newer" else "not a flowgap study store") in outcome.err
    assert (path.read_bytes(), os.listdir(tmp_path)) == (content, ["db"])  # noqa: PTH208


@pytest.mark.slow
def test_dask_gives_the_local_values_though_a_worker_is_killed(tmp_path):
    from distributed import Client

    def start(module, *options):
        common = ["--host", "127.0.0.1", "--scheduler-file", tmp_path / "scheduler.json", "--no-dashboard"]
        return subprocess.Popen(
            [
                sys.executable,
                "-m",
                f"distributed.cli.{module}",
                *common,
                "--dashboard-address",
                "127.0.0.1:0",
                *options,
            ],
            cwd=tmp_path,
        )

    design = ["study", "--instances", "ta051-ta054", "--methods", "ig-rs", "--seeds", "6", "--iterations", "4000"]
    local = flowgap_command(*design, "--db", tmp_path / "local.db", "--json").json["runs"]
    processes = [
        start("dask_scheduler", "--port", "0"),
        *(start("dask_worker", "--nthreads", "1", "--no-nanny") for _ in range(2)),
    ]
    try:
        with Client(scheduler_file=tmp_path / "scheduler.json", set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            command = [*FLOWGAP, *design, "--db", tmp_path / "dask.db", "--scheduler", client.scheduler.address]
            processes.append(study := subprocess.Popen(command))
            wait_until(lambda: (tmp_path / "dask.db").exists() and rows(tmp_path / "dask.db"))
            processes[1].kill()
            assert len(rows(tmp_path / "dask.db")) < 24
            assert study.wait(120) == 0
    finally:
        for process in processes:
            process.kill()
            process.wait()
    remote = flowgap_command("report", tmp_path / "dask.db", "--json").json["runs"]
    figures = [
        sorted((run["instance"], run["seed"], run["value"], run["sequence"]) for run in runs)
        for runs in (local, remote)
    ]
    assert figures[0] == figures[1]
    assert len(remote) == 24


def test_a_file_of_methods_may_import_the_modules_beside_it(tmp_path, tiny):
    (tmp_path / "my_orders.py").write_text("def best(): return [2, 3, 1]")
    (tmp_path / "own.py").write_text("from my_orders import best\ndef rule(instance): return best()")
    assert flowgap.study(tiny, f"{tmp_path}/own.py:rule").runs["value"].tolist() == [10]


@pytest.mark.parametrize(
    ("source", "edited"),
    [
        ("def f(i):\n    from own_deep import SIGN", "own_deep.py"),
        ("import own_middle\ndef f(i): return own_middle.own_deep.SIGN", "own_deep.py"),
        ("import own_package.rules\ndef f(i): return own_package.rules.SIGN", "own_package/rules.py"),
        ("def f(i): return f.SIGN\nf.SIGN = 1", "own.py"),
        ("class F:\n    __slots__ = ['SIGN']\n    def __call__(self, i): ...\nf = F()\nf.SIGN = 1", "own.py"),
    ],
)
def test_an_edit_anywhere_in_the_users_code_changes_the_fingerprint(tmp_path, source, edited):
    (tmp_path / "own_package").mkdir()
    files = {"own.py": source, "own_middle.py": "import own_deep", "own_package/__init__.py": ""}
    for name, text in (files | dict.fromkeys(["own_deep.py", "own_package/rules.py"], "SIGN = 1")).items():
        (tmp_path / name).write_text(text)

    def code():
        (entrant,) = entrants(f"{tmp_path / 'own.py'}:f", {}, ["permutation"])
        for name in ("own_deep", "own_middle", "own_package", "own_package.rules"):
            sys.modules.pop(name, None)
        return entrant.code

    before = code()
    assert code() == before
    (tmp_path / edited).write_text((tmp_path / edited).read_text().replace("SIGN = 1", "SIGN = -1"))
    assert code() != before


@pytest.mark.usefixtures("studies_in_process")
def test_results_that_differ_are_never_averaged_as_one_method(tmp_path, tiny):
    db, table = tmp_path / "runs.db", tmp_path / "theirs.csv"
    for sequence in ("1 2 3", "3 2 1"):
        table.write_text(f"instance,sequence\n{tiny.name},{sequence}")
        flowgap.study(tiny, [table], db=db)
    for iterations in (1, 2):
        grid = {"key": [lambda job: job, lambda job: -job]}
        flowgap.study(tiny, {"own": lambda _, key: sorted(range(3), key=key)}, grid=grid, iterations=iterations, db=db)
    runs = flowgap.open_study(db).runs
    assert (len(runs), runs["method"].nunique(), runs["family"].nunique()) == (6, 6, 4)


@pytest.mark.usefixtures("studies_in_process")
def test_a_method_gains_nothing_by_failing():
    def flaky(instance):
        return range(20 if len(instance.stages) == 5 else 0)

    table = flowgap.study("ta001,ta011", ["neh", flaky]).arpd()
    assert table.isna().to_dict("list") == {"neh": [False] * 3, "flaky": [False, True, True]}
