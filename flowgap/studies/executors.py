"""Runs in local processes, and what every executor shares. An executor yields finished runs, some at a time."""

import math
import pickle
import time
from collections.abc import Generator, Iterator
from contextlib import suppress
from itertools import islice
from queue import Empty

from flowgap.core.runtime.child import Child, Inbox
from flowgap.studies import worker
from flowgap.studies.design import Task
from flowgap.studies.worker import Outcome

Finished = Generator[list[tuple[Task, Outcome]], None, None]

POLL_SECONDS = 0.2
_PATIENCE_SECONDS = 120
"""A run is given up after twice its limit and this much, which leaves room to compile."""
_UNLIMITED_SECONDS = 3600
"""A user's function that has no time limit is given up after this long. flowgap's own methods always end."""


def allowance(task: Task, stop_after: float | None) -> float:
    """The seconds after which a run counts as hung. `stop_after` is the user's own choice."""
    if stop_after is not None:
        return stop_after
    if (limit := task.facts["time_limit"]) is not None:
        return float(2 * limit + _PATIENCE_SECONDS)
    return _UNLIMITED_SECONDS if task.is_users else math.inf


def hung(seconds: float) -> Outcome:
    return worker.failure(
        f"It ran past its time limit, and was stopped after {seconds:g} s. If it needs longer, set --stop-after."
    )


def died(child: Child) -> Outcome:
    return worker.failure(f"Its process ended with status {child.close()}.")


def locally(tasks: Iterator[Task], workers: int, threads: int, stop_after: float | None) -> Finished:
    """A worker that dies or hangs costs its own run alone, and is replaced."""
    inbox, idle, busy = Inbox(), list[Child](), dict[Child, tuple[Task, float]]()

    def hand_out() -> None:
        for task in islice(tasks, workers - len(busy)):
            child = idle.pop() if idle else Child(worker.__name__, inbox, threads=threads)
            child.send(pickle.dumps(task))
            busy[child] = task, time.monotonic() + allowance(task, stop_after)

    try:
        hand_out()
        while busy:
            finished = []
            with suppress(Empty):
                child, outcome = inbox.get(timeout=POLL_SECONDS)
                if child in busy and outcome:
                    idle.append(child)
                    finished.append((busy.pop(child)[0], outcome))
                elif child in busy:
                    finished.append((busy.pop(child)[0], died(child)))
                elif child in idle:
                    idle.remove(child)
                    child.close()
            for child, (task, deadline) in list(busy.items()):
                if time.monotonic() > deadline and inbox.empty():
                    child.close()
                    del busy[child]
                    finished.append((task, hung(allowance(task, stop_after))))
            hand_out()
            yield finished
    finally:
        for child in (*idle, *busy):
            child.close()
