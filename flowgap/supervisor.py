"""Runs a method on a thread of its own, so that the caller's stays free for progress, `cancel` and Ctrl-C."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from flowgap.core.errors import InputError
from flowgap.core.run import Run

log = logging.getLogger("flowgap.solver")

_Answer = TypeVar("_Answer")

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 1.0
"""How long an interrupted method gets to post its last results. Only a compilation takes longer."""


def require_hooks(progress: object, cancel: object) -> None:
    """Refuse a user's `progress` or `cancel` if `supervise` could not use it."""
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function of one argument, not {progress!r:.40}.")
    if not (cancel is None or hasattr(cancel, "is_set")):
        raise InputError(f"cancel must be a threading.Event, not {cancel!r:.40}.")


def supervise(
    run: Run, work: Callable[[], object], report: Callable[[], object], cancel: threading.Event | None
) -> bool:
    """Do `work`, calling `report` now and then. True if it was interrupted."""
    pool = ThreadPoolExecutor(1, thread_name_prefix="flowgap")
    interrupted = False
    try:
        task = pool.submit(work)
        try:
            while not (interrupted := bool(cancel and cancel.is_set())) and not wait([task], _POLL_SECONDS).done:
                report()
        except KeyboardInterrupt:
            interrupted = True
        run.budget.stop.set()
        try:
            if wait([task], _GRACE_SECONDS).done:
                task.result()
        except KeyboardInterrupt:  # a second Ctrl-C cuts the wait short, and keeps what is on the board
            interrupted = True
        except MemoryError:
            if run.board.best is None:
                raise
            log.warning("The memory ran out. The best schedule so far is kept.")
    finally:
        run.budget.stop.set()
        pool.shutdown(wait=False)
    return interrupted


def despite_ctrl_c(step: Callable[[], _Answer]) -> _Answer:
    """For the short steps between a search's end and its result. One Ctrl-C only makes the step begin again."""
    try:
        return step()
    except KeyboardInterrupt:
        return step()
