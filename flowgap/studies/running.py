"""`study`: do the runs that the store does not have yet."""

import logging
import os
from collections.abc import Iterable, Mapping
from contextlib import closing
from numbers import Real
from pathlib import Path
from typing import Any

from flowgap import cluster, ties
from flowgap.core.errors import InputError
from flowgap.core.problem.problem import Problem
from flowgap.core.problem.shops import BLOCKING
from flowgap.core.runtime import limits
from flowgap.instances.rule_options import RuleOptions
from flowgap.studies import design, executors, on_dask, reuse
from flowgap.studies.entrants import entrants
from flowgap.studies.progress import progress_bar
from flowgap.studies.results import Study
from flowgap.studies.store import Store

log = logging.getLogger("flowgap.study")


def study(
    instances: Any,
    methods: Any,
    *,
    db: str | os.PathLike[str] | None = None,
    shop: str | None = None,
    objective: str = "makespan",
    lambda_: float | Iterable[float] = 0.5,
    then: str | Iterable[str] | None = None,
    grid: Mapping[str, Any] | None = None,
    seeds: int | Iterable[int] = 1,
    time_limit: float | None = None,
    time_factor: float | None = None,
    iterations: int | None = None,
    threads: int = 1,
    workers: int | None = None,
    scheduler: Any = None,
    worker_wait: float | None = None,
    stop_after: float | None = None,
    retry_failed: bool = False,
    progress: bool | None = None,
    **rules: Any,
) -> Study:
    """Run every method on every instance, with each combination of parameters and each seed.

    Each run is written to the store as soon as it ends. A run that the store already has is not done again, so the
    same call resumes a study that was interrupted. A run is reused only if its instance, its settings and its method's
    code are all unchanged. A run that raises an error, dies or hangs is recorded as failed, and the study goes on.

    Args:
        instances: One or a list of: an `Instance`, a path, a pattern such as `"data/*.txt"`, the name of a benchmark
            instance or set, or a range such as "ta001-ta010". One string may hold several, with commas between them.
        methods: One or a list of: a method's name, your own function as for `solve`, "file.py:function", or the path
            of a table with another program's results. A pair of a method and a dict fixes that method's parameters.
            To choose the labels that tables show, give a dict from labels to methods.
        db: The SQLite file that stores the runs. It is created if it is missing. None keeps the runs in memory.
        shop: The kind of shop, as in `solve`. It holds for every instance.
        objective: What to minimise, as in `solve`.
        lambda_: The makespan's share in the objective "makespan-tardy". With a list, each share is tried.
        then: The terms that break ties, as in `solve`. A study breaks no ties unless this is given.
        grid: The values to try for each parameter, such as `{"d": [2, 4]}`. A key applies to every method that has
            that parameter. A key such as "ig-rs.d" applies to that method alone.
        seeds: The number of seeds, which count from 0, or a list of the seeds themselves.
        time_limit: The seconds for each run. It is 10 if no limit of any kind is given.
        time_factor: A time limit that grows with the instance: so many milliseconds × jobs × stages.
        iterations: The most iterations for each run. Runs with only this limit and one thread repeat exactly.
        threads: The number of threads of each run.
        workers: The number of local processes. By default there are as many as the cores allow, and never more.
        scheduler: A Dask scheduler's address, a Dask cluster or a Dask `Client`. The runs are then done there.
        worker_wait: The seconds to wait while the cluster has no worker, at the start or later. The default is 30.
            Allow more where workers wait in a queue, as under SLURM. `math.inf` waits for ever.
        stop_after: The seconds after which a run counts as hung, and is stopped. They include the time to start its
            process and to compile. The default is twice the time limit plus 120. Without a time limit, your own
            function gets an hour, and flowgap's methods are not stopped.
        retry_failed: Whether to do the runs again that the store has as failed.
        progress: Whether to show progress. By default it is shown on a terminal and in a notebook.
        **rules: Rules to add to every instance, as in `read`, such as `buffer=1` or `no_idle=True`.

    Returns:
        A `Study` with the runs that this call asked for, both new and reused. After Ctrl-C it has those that ended.

    Raises:
        InputError: An argument is wrong, a method does not honour a rule of an instance, `db` is no study store, or
            the cluster cannot be reached, has no workers or fails. The runs that had ended stay in the store.

    Example:
        >>> found = flowgap.study("ta001-ta002", ["neh", "palmer"])
        >>> found.runs["value"].tolist()
        [1286.0, 1384.0, 1365.0, 1439.0]
    """
    shares = list(lambda_) if isinstance(lambda_, Iterable) else [lambda_]
    if shop == BLOCKING:  # the store is to hold the instances that are solved
        rules["buffer"] = 0
    subjects = design.subjects(instances, RuleOptions(**rules))
    cases = [(each, Problem.of(each.instance, shop, objective, share)) for each in subjects for share in shares]
    threads, workers = _threads_and_workers(threads, workers, local=scheduler is None)
    budget = design.Limits(time_limit, time_factor, iterations, threads, ties.named(then))
    worker_wait, stop_after = cluster.patience(worker_wait), _seconds_to_stop(stop_after)
    field = entrants(methods, grid or {}, {problem.shop for _, problem in cases})
    tasks = design.tasks(cases, field, _seeds(seeds), budget)

    store = Store(None if db is None else Path(db), create=True)
    store.add_instances(subjects)
    left, interrupted = reuse.undone(tasks, store, retry_failed), False
    if left:
        waiting = reuse.not_done_elsewhere(left, store)
        if scheduler is None:
            source = executors.locally(waiting, workers, threads, stop_after)
        else:
            source = on_dask.spread(waiting, scheduler, stop_after, worker_wait)
        try:
            with closing(source), progress_bar(left, len(tasks), progress) as bar:
                for finished in source:
                    if finished:
                        store.add_runs(task.facts | outcome for task, outcome in finished)
                    bar.advance([task for task, _ in finished])
        except KeyboardInterrupt:
            interrupted = True
    found = Study(store, [task.key for task in tasks], interrupted)
    if len(failures := found.failures):
        first = failures.iloc[0]
        cause = f"{first.method} on {first.instance}: {first.error.splitlines()[0]}"
        log.warning("%d of %d runs failed. The first is %s", len(failures), len(tasks), cause)
    return found


def _threads_and_workers(threads: int, workers: int | None, local: bool) -> tuple[int, int]:
    threads, cores = limits.threads(threads), limits.threads(None)
    if local and threads > cores:
        raise InputError(f"Each run is to have {threads} threads, but the number of cores is {cores}.")
    most = max(cores // threads, 1)
    if workers is not None and limits.whole("number of workers", workers, 1, 10**6) > most and local:
        log.warning("There are cores for %d of the %d workers. More would make time limits unfair.", most, workers)
    return threads, min(workers or most, most)


def _seeds(seeds: int | Iterable[int]) -> list[int]:
    if not isinstance(seeds, Iterable):
        return list(range(limits.whole("number of seeds", seeds, 1, 10**6)))
    return [limits.whole("seed", seed, 0, 2**63 - 1) for seed in seeds]


def _seconds_to_stop(seconds: object) -> float | None:
    if seconds is None:
        return None
    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not float(seconds) > 0:
        raise InputError(f"The time after which a run is stopped must be more than 0 seconds, not {seconds!r}.")
    return float(seconds)
