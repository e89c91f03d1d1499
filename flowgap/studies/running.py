"""`study`: do the runs that the store does not have yet."""

import logging
import os
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from flowgap import ties
from flowgap.core.errors import InputError
from flowgap.core.problem.problem import Problem
from flowgap.core.problem.shops import BLOCKING
from flowgap.core.runtime import limits
from flowgap.instances.rule_options import RuleOptions
from flowgap.studies import design, executors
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
    retry_failed: bool = False,
    progress: bool | None = None,
    **rules: Any,
) -> Study:
    """Run every method on every instance, at each point of `grid` and with each seed.

    `instances` are instances, paths, patterns, names, or ranges such as "ta001-ta010". `methods` are names, functions
    as for `solve`, "file.py:function", or tables of another program's results. Pair one with a dict to fix its
    parameters, and give a dict of them to choose their labels. `grid` maps parameters to the values to try.
    `objective` and `then` are as in `solve`, but no ties are broken unless `then` is given. `rules` are those of
    `read`, such as `buffer=1`, and are added to every instance.

    Each run has `time_limit` seconds, or `time_factor` milliseconds × jobs × stages, or `iterations`. It is committed
    to the SQLite file `db` as it ends, and a run that is there already is not done again: the same call resumes, also
    after Ctrl-C. A failure is recorded, and is tried again only with `retry_failed`.

    Runs go to `workers` processes of `threads` threads each, at most a thread a core, or to the Dask `scheduler`.
    The progress bar shows on a terminal and in a notebook, unless `progress` says otherwise.
    """
    shares = list(lambda_) if isinstance(lambda_, Iterable) else [lambda_]
    if shop == BLOCKING:  # the store is to hold the instances that are solved
        rules["buffer"] = 0
    subjects = design.subjects(instances, RuleOptions(**rules))
    cases = [(each, Problem.of(each.instance, shop, objective, share)) for each in subjects for share in shares]
    threads, workers = _threads_and_workers(threads, workers, local=scheduler is None)
    budget = design.Limits(time_limit, time_factor, iterations, threads, ties.named(then))
    field = entrants(methods, grid or {}, {problem.shop for _, problem in cases})
    tasks = design.tasks(cases, field, _seeds(seeds), budget)

    store = Store(None if db is None else Path(db), create=True)
    store.add_instances(subjects)
    stored = set(store.query("SELECT key FROM runs WHERE status != 'failed' OR NOT ?", retry_failed)[1])
    left, interrupted = [task for task in tasks if (task.key,) not in stored], False
    if left:
        waiting = _not_done_elsewhere(left, store)
        source = (
            executors.locally(waiting, workers, threads) if scheduler is None else executors.on_dask(waiting, scheduler)
        )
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


def _not_done_elsewhere(tasks: list[design.Task], store: Store) -> Iterator[design.Task]:
    """Another study may be at work on the same store. It is asked about once a second."""
    done, newest, asked = set[str](), 0, 0.0
    for task in tasks:
        if time.monotonic() > asked + 1:
            _, rows = store.query("SELECT id, key FROM runs WHERE id > ? AND status != 'failed' ORDER BY id", newest)
            done.update(key for _, key in rows)
            newest, asked = rows[-1][0] if rows else newest, time.monotonic()
        if task.key not in done:
            yield task
