"""Runs on a Dask cluster.

Dask cannot stop a task that has begun. So the task only watches: the run is done in a child process of the Dask
worker, which the task kills if the run hangs or the study no longer wants it.
"""

import pickle
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from queue import Empty
from typing import Any

from flowgap import cluster
from flowgap.core.errors import InputError
from flowgap.core.runtime.child import Child, Inbox
from flowgap.studies import worker
from flowgap.studies.design import Task
from flowgap.studies.executors import POLL_SECONDS, Finished, allowance, died, hung
from flowgap.studies.worker import Outcome

_FETCH_SECONDS = 5
_IDLE_SECONDS = 5
"""A child waits so long for its study's next run, because a new child takes a second or two to start."""
_KEPT = "Finished runs are kept, and the same study goes on from them."


def spread(tasks: Iterator[Task], scheduler: Any, stop_after: float | None, worker_wait: float | None) -> Finished:
    """`scheduler` is an address, a cluster or a client. Dask gives a lost worker's runs to the others."""
    waiting, ended, study, threads = dict[Any, Task](), threading.Event(), uuid.uuid4().hex, 0
    with cluster.connected(scheduler) as client:
        workers = cluster.Workers(client, worker_wait)
        try:
            while True:
                # Runs are submitted even while there is no worker, since they make an adaptive cluster start some.
                for task in islice(tasks, max(max(32, 3 * threads) - len(waiting), 0)):
                    future = client.submit(_watch, pickle.dumps(task), study, allowance(task, stop_after), pure=False)
                    future.add_done_callback(lambda _: ended.set())
                    waiting[future] = task
                if not waiting:
                    return
                threads = workers.threads()
                ended.wait(POLL_SECONDS)
                ended.clear()
                yield from _collect(waiting)
        except cluster.NoWorkersError as error:
            raise InputError(f"{error} Start a worker, or wait longer with --worker-wait. {_KEPT}") from None
        except Exception as error:
            raise InputError(f"The cluster failed ({type(error).__name__}: {error}). {_KEPT}") from None
        finally:
            for future in waiting:
                future.release()  # Dask cancels what nobody holds


def _collect(waiting: dict[Any, Task]) -> Finished:
    """Take the finished runs out of `waiting`. Those that were fetched are yielded even if the cluster then fails."""
    from distributed import KilledWorker

    finished, fault = [], None
    for future in [future for future in waiting if future.done()]:
        try:
            outcome = dict(future.result(timeout=_FETCH_SECONDS))
        except KilledWorker:
            outcome = worker.failure("Every worker that tried it died.")
        except TimeoutError:  # its worker was lost with the result, so Dask will have the run done again
            break
        except Exception as error:
            fault = error
            continue
        finished.append((waiting.pop(future), outcome))
    yield finished
    if fault:
        raise fault


def _watch(request: bytes, study: str, seconds: float) -> Outcome:
    """The task on a Dask worker."""
    child, inbox = _idle.take(study) or _start(pickle.loads(request).facts["threads"])
    child.send(request)
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline and _is_wanted():
        with suppress(Empty):
            _, outcome = inbox.get(timeout=POLL_SECONDS)
            if not outcome:
                return died(child)
            _idle.keep(study, child, inbox)
            return dict(outcome)
    child.close()
    if time.monotonic() < deadline:
        from distributed import Reschedule

        raise Reschedule  # it has not failed: if the study wants it after all, it is done again
    return hung(seconds)


def _start(threads: int) -> tuple[Child, Inbox]:
    inbox = Inbox()
    return Child(worker.__name__, inbox, threads=threads), inbox


def _is_wanted() -> bool:
    """False once the study has ended, as after Ctrl-C, or the Dask worker is closing."""
    from distributed import get_worker

    host = get_worker()
    task = host.state.tasks.get(host.get_current_task())
    return task is not None and task.state != "cancelled" and host.status.name not in ("closing", "closed")


class _IdleChildren:
    """A Dask worker's children between two runs. Each serves one study, so that the next study loads code afresh."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._children: dict[Child, tuple[str, Inbox, threading.Timer]] = {}

    def keep(self, study: str, child: Child, inbox: Inbox) -> None:
        timer = threading.Timer(_IDLE_SECONDS, self._dismiss, [child])
        timer.daemon = True
        with self._lock:
            self._children[child] = study, inbox, timer
            timer.start()

    def take(self, study: str) -> tuple[Child, Inbox] | None:
        with self._lock:
            for child, (owner, inbox, timer) in self._children.items():
                if owner == study and inbox.empty():  # the only news from an idle child is that it has ended
                    timer.cancel()
                    del self._children[child]
                    return child, inbox
        return None

    def _dismiss(self, child: Child) -> None:
        with self._lock:
            was_idle = self._children.pop(child, None)
        if was_idle:
            child.close()


_idle = _IdleChildren()
