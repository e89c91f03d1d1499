"""Runs a solver in a process of its own, under one deadline.

That keeps the deadline and Ctrl-C through model building and through a solver that overruns, survives a solver's
crash, and keeps apart the copies of HiGHS in highspy and in OR-Tools. The child sends what it finds as it goes, so
it can be killed at any moment. It is a fresh interpreter, which needs no `__main__` guard in the caller.
"""

import logging
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import IO, TYPE_CHECKING, Any

from flowgap.core.errors import InputError, InternalError
from flowgap.core.quantities import to_number

if TYPE_CHECKING:
    from flowgap.core.budget import Budget
    from flowgap.core.run import Run

log = logging.getLogger("flowgap.solver")

_POLL_SECONDS = 0.02
_sending = threading.Lock()


@dataclass
class Link:
    """The child's view of the run. `offer`, `prove` and `note` reach the parent's board."""

    deadline: float  # on the wall clock, which both processes share
    iterations: int | None
    seed: int
    threads: int
    _pipe: IO[bytes] | None = None

    @property
    def remaining(self) -> float:
        return max(0.0, self.deadline - time.time())

    def offer(self, value: float, *solution: object) -> None:
        self.send("offer", value, *solution)

    def prove(self, bound: float) -> None:
        """Post a solver's bound on a whole number, rounded up after allowing for its tolerances."""
        if math.isfinite(bound):
            self.send("prove", math.ceil(bound - min(1e-6 * (1 + abs(bound)), 0.5) - 1e-9 * abs(bound)))

    def note(self, **figures: float) -> None:
        self.send("note", **figures)

    def send(self, kind: str, *arguments: object, **keywords: object) -> None:
        assert self._pipe
        with _sending:
            pickle.dump((kind, arguments, keywords), self._pipe)
            self._pipe.flush()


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


def messages(budget: "Budget", seed: int, threads: int, function: str, *arguments: object) -> Iterator[Any]:
    """What the child sends until it is done or the budget is spent."""
    import cloudpickle

    if budget.exhausted:
        return
    # The solver is asked to stop a little early, to leave time for its last word.
    link = Link(time.time() + 0.98 * budget.remaining - 0.1, budget.iterations, seed % (2**31 - 1), threads)
    task, inbox = cloudpickle.dumps((function, link, arguments)), queue.SimpleQueue[Any]()
    child = subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "OPENBLAS_NUM_THREADS": "1"},
        start_new_session=True,  # Ctrl-C is for the parent to handle
    )
    courier = threading.Thread(target=_carry, args=(child, task, inbox), daemon=True)
    courier.start()
    try:
        while not (budget.exhausted and inbox.empty()):
            with suppress(queue.Empty):
                message = inbox.get(timeout=_POLL_SECONDS)
                if message is None:
                    log.warning("The solver ended early, with status %s. What it had found is kept.", child.wait())
                if message is None or message[0] == "done":
                    return
                if message[0] == "error":
                    raise message[1][0]
                yield message
    finally:
        _kill(child.pid)
        child.wait()
        courier.join()
        for pipe in filter(None, (child.stdin, child.stdout)):
            with suppress(OSError):
                pipe.close()


def _carry(child: "subprocess.Popen[bytes]", task: bytes, inbox: "queue.SimpleQueue[Any]") -> None:
    """The task out and the messages in, then None. The child's input stays open as a sign of life."""
    assert child.stdin
    assert child.stdout
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        child.stdin.write(task)
        child.stdin.flush()
        while True:
            inbox.put(pickle.load(child.stdout))
    inbox.put(None)


def _kill(pid: int) -> None:
    """A child, and any solver program that it has started."""
    with suppress(OSError):
        if hasattr(os, "killpg"):
            os.killpg(pid, signal.SIGKILL)
        else:
            os.kill(pid, signal.SIGTERM)


def serve() -> None:
    """The child's main function."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must stay out of the messages
    link = Link(0, None, 0, 1, pipe)
    try:
        function, link, arguments = pickle.load(sys.stdin.buffer)
        link._pipe = pipe
        threading.Thread(target=_follow_parent, daemon=True).start()
        resolve_name(f"flowgap.models.{function}")(link, *arguments)
        link.send("done")
    except InputError as error:
        link.send("error", error)
    except MemoryError:
        raise
    except Exception:
        link.send("error", InternalError(f"The solver failed: {traceback.format_exc(limit=-2)}"))


def _follow_parent() -> None:
    os.read(0, 1)  # returns only if the parent is gone
    _kill(os.getpid())
