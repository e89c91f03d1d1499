"""On first use, a second process compiles the bounds of `auto` while this one compiles its search.

numba compiles one kernel at a time in a process. So a child *rehearses*: it runs the same problem's bounds for a moment
and throws their results away, which leaves in the cache just the kernels that the real run will ask for. Nothing waits
for the child. If it is late or fails, the run compiles those kernels itself.
"""

import pickle
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from flowgap import auto
from flowgap.core.kernels import misses
from flowgap.core.run import Board, Run
from flowgap.core.runtime import limits
from flowgap.core.runtime.budget import Budget
from flowgap.core.runtime.child import Child, Inbox, connect

_SECONDS = 0.5
"""Of the rehearsal's own clock, which stops while it compiles."""
_MOST_OPERATIONS = 10_000
"""The bounds of a larger shop take too much memory to be run twice at once."""


@contextmanager
def bounds_rehearsed(run: Run) -> Iterator[None]:
    """The child starts only if something is compiled within the block, and it ends with the block."""
    lock, may_start = threading.Lock(), _can_gain(run)

    def start() -> None:
        import cloudpickle

        nonlocal may_start
        with lock, suppress(OSError, RuntimeError):  # no process can start, or a thread is adding to the problem
            if may_start:
                may_start = False
                request = cloudpickle.dumps(run.problem)
                children.enter_context(Child(__name__, Inbox(), quiet=True)).send(request)

    with ExitStack() as children, misses.heard_by(start):
        try:
            yield
        finally:
            with lock:  # after Ctrl-C the method's thread may still be running
                may_start = False


def _can_gain(run: Run) -> bool:
    """A run on one thread keeps to one core. The plain shops have bounds of their own, and little to compile."""
    has_second_core = min(run.threads, limits.threads(None)) > 1
    is_small = run.problem.ticks.visits.size <= _MOST_OPERATIONS
    return has_second_core and is_small and auto.uses_general_bounds(run.problem)


def serve() -> None:
    """The child's main function."""
    from flowgap.auto.proving import raise_bound

    requests, _ = connect()
    problem = pickle.loads(next(requests))
    budget = Budget(_SECONDS)
    raise_bound(Run(problem, budget, Board(budget)), 1)
