"""Runs a solver in a process of its own, under one deadline.

That keeps the deadline and Ctrl-C through model building and through a solver that overruns, survives a solver's
crash, and keeps apart the copies of HiGHS in highspy and in OR-Tools. The child sends what it finds as it goes, so
it can be killed at any moment.
"""

import logging
import math
import pickle
import queue
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from copy import copy
from dataclasses import dataclass
from pkgutil import resolve_name
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from flowgap.core.data.quantities import to_number
from flowgap.core.errors import InputError, InternalError
from flowgap.core.runtime.child import Child, Inbox, connect

if TYPE_CHECKING:
    from flowgap.core.run import Run
    from flowgap.core.runtime.budget import Budget

log = logging.getLogger("flowgap.solver")

_POLL_SECONDS = 0.02


@dataclass
class Link:
    """The child's view of the run. `offer`, `prove` and `note` reach the parent's board."""

    deadline: float  # on the wall clock, which both processes share
    iterations: int | None
    seed: int
    threads: int
    reply: Callable[[object], None] | None = None
    scratch: str | None = None  # a folder that the parent removes, even if the child is killed

    @property
    def remaining(self) -> float:
        return max(0.0, self.deadline - time.time())

    def share(self, fraction: float, at_most: float = math.inf) -> "Link":
        """The same link for a part of the time that is left."""
        part = copy(self)
        part.deadline = time.time() + min(fraction * self.remaining, at_most)
        return part

    def offer(self, value: float, *solution: object) -> None:
        self.send("offer", value, *solution)

    def prove(self, bound: float) -> None:
        """Post a solver's bound on a whole number, rounded up after allowing for its tolerances."""
        if math.isfinite(bound):
            self.send("prove", math.ceil(bound - min(1e-6 * (1 + abs(bound)), 0.5) - 1e-7 * abs(bound)))

    def note(self, **figures: float) -> None:
        self.send("note", **figures)

    def send(self, kind: str, *arguments: object, **keywords: object) -> None:
        assert self.reply
        self.reply((kind, arguments, keywords))


def isolate(run: "Run", function: str, *arguments: object, ceiling: float = math.inf) -> None:
    """Call `function(link, *arguments)`, which is named within `flowgap.models`, and post what it finds.

    A model that leaves out schedules must say from which value up, in `ceiling`: it can prove no more than that.
    """
    proved = 0
    for kind, found, figures in messages(run.budget, run.seed, run.threads, function, *arguments):
        if kind == "prove":
            proved = max(proved, int(min(found[0], ceiling)))
            run.board.note(solver_bound=to_number(proved * run.problem.unit))
            run.board.prove(proved)
        else:
            getattr(run.board, kind)(*found, **figures)
    if run.board.clash:  # time may have run out before the child could name fewer rules
        run.board.refute(run.board.clash)


def messages(budget: "Budget", seed: int, threads: int, function: str, *arguments: object) -> Iterator[Any]:
    """What the child sends until it is done or the budget is spent."""
    import cloudpickle

    if budget.exhausted:
        return
    # The solver is asked to stop a little early, to leave time for its last word.
    link = Link(time.time() + 0.98 * budget.remaining - 0.1, budget.iterations, seed % (2**31 - 1), threads)
    inbox = Inbox()
    try:
        child = Child(__name__, inbox, quiet=True)
    except OSError as error:
        log.warning("The solver could not start: %s. What was found without it is kept.", error.strerror)
        return
    with ExitStack() as folders, child:
        with suppress(OSError):  # most solvers need no files
            link.scratch = folders.enter_context(TemporaryDirectory(prefix="flowgap-", ignore_cleanup_errors=True))
        child.send(cloudpickle.dumps((function, link, arguments)))
        while not (budget.exhausted and inbox.empty()):
            with suppress(queue.Empty):
                _, message = inbox.get(timeout=_POLL_SECONDS)
                if message is None:
                    log.warning("The solver ended early, with status %s. What it had found is kept.", child.close())
                if message is None or message[0] == "done":
                    return
                if message[0] == "error":
                    raise message[1][0]
                yield message


def serve() -> None:
    """The child's main function."""
    requests, reply = connect()
    link = Link(0, None, 0, 1, reply)
    try:
        function, link, arguments = pickle.loads(next(requests))
        link.reply = reply
        resolve_name(f"flowgap.models.{function}")(link, *arguments)
        link.send("done")
    except InputError as error:
        link.send("error", error)
    except MemoryError:
        raise
    except Exception:
        link.send("error", InternalError(f"The solver failed: {traceback.format_exc(limit=-2)}"))
