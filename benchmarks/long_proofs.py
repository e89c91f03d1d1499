"""Long proofs with `bnb`: restarts after SIGKILL, the cost of checkpoints, and one Dask worker against two."""

import argparse
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from statistics import median
from typing import Any

import flowgap
from benchmarks import tables
from flowgap.long_proofs.dealer import LONGEST_TASK

Row = dict[str, Any]
Figures = Iterator[tuple[str, float]]

_NO_LIMIT = 10**6
_MOST_RESTARTS = 12
_PAIRS = 3


def restarts(name: str, folder: Path) -> Figures:
    """The command as a user runs it, start-up included: once whole, and then killed at every quarter of that time."""
    command = [sys.executable, "-m", "flowgap", "solve", name, "--method", "bnb", "--threads", "1", "--json"]
    command += ["--time-limit", str(_NO_LIMIT), "--checkpoint"]

    def run(file: str, seconds: float | None = None) -> Any:
        return json.loads(
            subprocess.check_output([*command, folder / file], timeout=seconds, stderr=subprocess.DEVNULL)
        )

    began = time.perf_counter()
    whole = run(f"{name}-whole")
    seconds = time.perf_counter() - began
    yield f"{name}: seconds for the whole command", seconds
    for count in range(_MOST_RESTARTS + 1):
        with suppress(subprocess.TimeoutExpired):  # it ends the process with SIGKILL
            _require_proof(run(f"{name}-killed", seconds / 4), whole["value"])
            yield f"{name}: restarts, if killed every quarter of that", count
            return
    yield f"{name}: not finished after so many restarts", _MOST_RESTARTS


def cost(name: str, folder: Path, seconds: float) -> Figures:
    """Runs of the same nodes take turns. They are short, which is when saves are most frequent."""
    nodes = int(flowgap.solve(name, method="bnb", threads=1, time_limit=seconds).stats["nodes"])
    plain, kept = list[float](), list[float]()
    for pair in range(_PAIRS):
        for rates, file in ((plain, None), (kept, folder / f"cost-{pair}")):
            result = flowgap.solve(name, method="bnb", threads=1, iterations=nodes, checkpoint=file)
            rates.append(result.stats["nodes"] / result.seconds / 1e6)
    yield "million nodes a second, one thread", max(plain)
    yield "the same with a checkpoint", max(kept)
    yield "cost of checkpoints, %", 100 * (1 - max(kept) / max(plain))


def workers(name: str) -> Figures:
    """Clusters of one and of two workers take turns, because a machine's speed drifts. The figures are medians."""
    ones, twos, serving = list[flowgap.Result](), list[flowgap.Result](), list[float]()
    for _ in range(_PAIRS):
        with _cluster(1) as cluster:
            began = time.process_time()  # this process runs the scheduler too, and the first heuristic
            ones.append(flowgap.solve(name, method="bnb", scheduler=cluster, time_limit=_NO_LIMIT))
            serving.append((time.process_time() - began) / ones[-1].stats["tasks"])
        with _cluster(2) as cluster:
            twos.append(flowgap.solve(name, method="bnb", scheduler=cluster, time_limit=_NO_LIMIT))
        yield f"pair {len(ones)}: speed-up", ones[-1].seconds / twos[-1].seconds
    for result in (*ones, *twos):
        _require_proof(result.to_dict(), ones[0].value)
    one, two = (sorted(runs, key=lambda run: run.seconds)[_PAIRS // 2] for runs in (ones, twos))
    yield "one worker: seconds", one.seconds
    yield "two workers: seconds", two.seconds
    yield "two workers: speed-up", one.seconds / two.seconds
    yield "million nodes a second within a task (r)", one.stats["nodes"] / one.stats["search_ms"] / 1e3
    yield "the same with two workers", two.stats["nodes"] / two.stats["search_ms"] / 1e3
    yield "ms that a worker waits for each task (h)", (waiting := one.stats["handover_ms"] / one.stats["tasks"])
    yield "ms of processor time for each task, client and scheduler, at most (c)", 1000 * median(serving)
    yield "threads that one scheduler can keep busy ((t + h) / c)", (LONGEST_TASK + waiting / 1000) / median(serving)
    yield from _with_a_loss(name, two)


def _with_a_loss(name: str, two: flowgap.Result) -> Figures:
    """The proof that gave `two` again, with one of the workers killed half way."""
    with _cluster(2) as cluster:
        cluster.workers[0].close_gracefully()  # this only tells its nanny not to start it again
        victims = [cluster.workers[0].pid]

        def kill_half_way(progress: flowgap.Progress) -> None:
            if victims and progress.seconds > two.seconds / 2:
                os.kill(victims.pop(), signal.SIGKILL)

        hurt = flowgap.solve(name, method="bnb", scheduler=cluster, time_limit=_NO_LIMIT, progress=kill_half_way)
    _require_proof(hurt.to_dict(), two.value)
    yield "two workers, one killed half way: seconds", hurt.seconds
    yield "tasks lost with it", hurt.stats.get("lost_tasks", 0)


@contextmanager
def _cluster(size: int) -> Iterator[Any]:
    """Workers in processes of their own, which have loaded the compiled code."""
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=size, threads_per_worker=1, **local) as cluster:
        flowgap.solve("ta030", method="bnb", scheduler=cluster, time_limit=_NO_LIMIT)
        yield cluster


def _require_proof(result: dict[str, Any], value: object) -> None:
    if (result["status"], result["value"]) != ("optimal", value):
        raise SystemExit(f"Expected a proof of {value}, but got {result['value']} ({result['status']}).")


def rows(options: argparse.Namespace, folder: Path) -> Iterator[Row]:
    flowgap.solve("ta020", method="bnb", threads=1)  # compile first
    parts = {
        "restarts": restarts(options.instance, folder),
        "short": restarts(options.short_instance, folder),
        "cost": cost(options.instance, folder, options.seconds),
        "workers": workers(options.instance),
    }
    for part in options.parts.split(","):
        yield from ({"figure": figure, "value": value} for figure, value in parts[part])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instance", default="ta025")
    parser.add_argument("--short-instance", default="ta017", help="one whose proof takes a few seconds")
    parser.add_argument("--parts", default="restarts,short,cost,workers", help="which of these to measure")
    parser.add_argument("--seconds", type=float, default=4, help="of each run that measures the cost")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        figures = tables.collect("long_proofs", rows(options, Path(folder)))
    tables.show("long proofs", figures.set_index("figure"))


if __name__ == "__main__":
    main()
