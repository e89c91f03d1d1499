"""Where runs are done: in local processes, or on a Dask cluster. Each yields finished runs, some at a time."""

import math
import pickle
import threading
import time
from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager, closing, nullcontext, suppress
from itertools import islice
from queue import Empty
from typing import Any

from flowgap.core.errors import InputError
from flowgap.core.runtime.child import Child, Inbox
from flowgap.studies import worker
from flowgap.studies.design import Task
from flowgap.studies.worker import Outcome

Finished = Generator[list[tuple[Task, Outcome]], None, None]

_POLL_SECONDS = 0.2
_PATIENCE_SECONDS = 120
"""A run is given up after twice its limit and this much, which leaves room to compile."""
_CONNECT_SECONDS = 10


def locally(tasks: Iterator[Task], workers: int, threads: int) -> Finished:
    """A worker that dies or hangs costs its own run alone, and is replaced."""
    inbox, idle, busy = Inbox(), list[Child](), dict[Child, tuple[Task, float]]()

    def hand_out() -> None:
        for task in islice(tasks, workers - len(busy)):
            child = idle.pop() if idle else Child(worker.__name__, inbox, threads=threads)
            child.send(pickle.dumps(task))
            limit = task.facts["time_limit"]
            busy[child] = task, time.monotonic() + (math.inf if limit is None else 2 * limit + _PATIENCE_SECONDS)

    try:
        hand_out()
        while busy:
            finished = []
            with suppress(Empty):
                child, outcome = inbox.get(timeout=_POLL_SECONDS)
                if child in busy and outcome:
                    idle.append(child)
                    finished.append((busy.pop(child)[0], outcome))
                elif child in busy:
                    failure = worker.failure(f"Its process ended with status {child.close()}.")
                    finished.append((busy.pop(child)[0], failure))
                elif child in idle:
                    idle.remove(child)
                    child.close()
            for child, (task, deadline) in list(busy.items()):
                if time.monotonic() > deadline and inbox.empty():
                    child.close()
                    del busy[child]
                    finished.append((task, worker.failure("It ran far past its time limit, and was stopped.")))
            hand_out()
            yield finished
    finally:
        for child in (*idle, *busy):
            child.close()


def on_dask(tasks: Iterator[Task], scheduler: Any) -> Finished:
    """`scheduler` is an address, a cluster or a client. Dask gives a lost worker's runs to the others."""
    waiting, ended = dict[Any, Task](), threading.Event()
    with _client(scheduler) as client:
        try:
            while True:
                room = max(32, 3 * sum(client.nthreads().values())) - len(waiting)
                for task in islice(tasks, max(room, 0)):
                    future = client.submit(_perform, pickle.dumps(task), pure=False)
                    future.add_done_callback(lambda _: ended.set())
                    waiting[future] = task
                if not waiting:
                    return
                ended.wait(_POLL_SECONDS)
                ended.clear()
                yield [(waiting.pop(future), _outcome(future)) for future in list(waiting) if future.done()]
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            raise InputError(f"The cluster failed ({cause}). Finished runs are kept: run the study again.") from None
        finally:
            for future in waiting:
                future.release()  # Dask cancels what nobody holds


def _client(scheduler: Any) -> AbstractContextManager[Any]:
    """One that the user brought stays open."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs the extra 'dask': pip install '.[dask]' in flowgap's folder.") from None
    if isinstance(scheduler, Client):
        return nullcontext(scheduler)
    try:
        return closing(Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False))
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None


def _perform(task: bytes) -> Outcome:
    return worker.perform(pickle.loads(task))


def _outcome(future: Any) -> Outcome:
    from distributed import KilledWorker

    try:
        return dict(future.result())
    except KilledWorker:
        return worker.failure("Every worker that tried it died.")
