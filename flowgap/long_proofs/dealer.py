"""Deals a ledger's pieces to a cluster's threads as short tasks, and enters their answers. It makes no call to Dask."""

import time
from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass

from flowgap.bounds.permutation.game import Multipliers
from flowgap.bounds.permutation.ledger import Ledger
from flowgap.core.run import Run
from flowgap.long_proofs.worker import Answer, Task

SHORTEST_TASK, LONGEST_TASK = 0.05, 1.0
"""In seconds. Short tasks spread new work quickly, and long ones cost less to hand out."""
_TASK_SHARE = 0.5
"""Between those limits a task takes this share of the pass so far, so the wait for a pass's last task stays small."""
_STOCK = 4
"""Pieces that should be waiting, for each thread of the cluster."""
_PATIENCE = 2.0
"""Seconds by which a task may be late before its pieces go to a thread that has nothing to do."""

Send = Callable[[str, Task], "Future[Answer | None]"]
"""Starts a task on the worker with that address. The result is None if the task was lost."""


@dataclass
class _Seat:
    """One thread of a worker. It has one task at a time."""

    worker: str
    future: "Future[Answer | None] | None" = None
    ticket: int | None = None  # None also while a late task still runs whose pieces were taken back
    sent: float = 0.0
    due: float = 0.0
    nodes: int = 0  # the most that its task may expand, if the run limits them
    receipt: str = ""
    ceiling: int = 0  # of the pass that its last task was part of


class Dealer:
    def __init__(self, run: Run, ledger: Ledger, multipliers: Multipliers | None, send: Send) -> None:
        self._run, self._ledger, self._multipliers, self._send = run, ledger, multipliers, send
        self._seats: list[_Seat] = []
        self._patience, self._nodes_left = _PATIENCE, run.budget.iterations
        self._pass_ceiling, self._pass_began = 0, 0.0

    @property
    def futures(self) -> list["Future[Answer | None]"]:
        return [seat.future for seat in self._seats if seat.future]

    @property
    def has_nodes_left(self) -> bool:
        return self._nodes_left is None or self._nodes_left > 0

    def seat(self, threads: Mapping[str, int]) -> None:
        """Take note of the workers that there are now. The pieces of one that has gone are open again."""
        for seat in self._seats:
            if seat.worker not in threads:
                self._dismiss(seat)
        self._seats = [seat for seat in self._seats if seat.worker in threads]
        newcomers = Counter(threads) - Counter(seat.worker for seat in self._seats)
        self._seats += map(_Seat, newcomers.elements())
        board = self._run.board
        board.note(workers=max(len(threads), board.stats.get("workers", 0)))

    def collect(self) -> None:
        """Enter the answers that have come. A task's own error is raised."""
        for seat in self._seats:
            if not (seat.future and seat.future.done()):
                continue
            if (answer := seat.future.result()) and answer.best:
                self._run.board.offer(*answer.best)
            if answer and seat.ticket is not None:
                self._ledger.report(seat.ticket, answer.left, answer.nodes)
                self._ledger.give_back(seat.ticket)
                spent = time.monotonic() - seat.sent - answer.seconds
                self._run.board.count(tasks=1, search_ms=round(1000 * answer.seconds), handover_ms=round(1000 * spent))
                seat.ticket, seat.receipt, self._patience = None, answer.receipt, _PATIENCE
                if self._nodes_left is not None:
                    self._nodes_left -= answer.nodes
            self._dismiss(seat)

    def deal(self) -> None:
        """Give a task to each thread that has none, as far as there are pieces."""
        ledger, idle = self._ledger, [seat for seat in self._seats if not seat.future]
        if self._pass_ceiling != ledger.passes.ceiling:
            self._pass_ceiling, self._pass_began = ledger.passes.ceiling, time.monotonic()
        if idle and not ledger.waiting:
            self._recall_late_tasks()
        ledger.restock(_STOCK * len(self._seats))
        while idle and ledger.waiting and (nodes := self._nodes_for_one_of(len(idle))) != 0:
            shares = max(len(idle) + (len(self._seats) > 1), len(self._seats) // 2)  # some stay for the busy threads
            self._start(idle.pop(0), nodes, shares)

    def _start(self, seat: _Seat, nodes: int | None, shares: int) -> None:
        """A task gets one of so many shares of the waiting pieces, with large and small ones alike."""
        run, ledger, now = self._run, self._ledger, time.monotonic()
        seat.ticket, pieces = ledger.take(shares)
        seconds = min(max(SHORTEST_TASK, _TASK_SHARE * (now - self._pass_began)), LONGEST_TASK)
        if len(self._seats) > 1 and not ledger.waiting:  # other threads will soon need a part of this task
            seconds = SHORTEST_TASK
        seconds, is_new_pass = min(seconds, run.budget.remaining), seat.ceiling != self._pass_ceiling
        times = run.problem.ticks.times
        task = Task(times, self._multipliers, pieces, ledger.ceiling, seconds, nodes, seat.receipt, is_new_pass)
        seat.sent, seat.due = now, now + seconds
        seat.nodes, seat.receipt, seat.ceiling = nodes or 0, "", self._pass_ceiling
        seat.future = self._send(seat.worker, task)

    def _nodes_for_one_of(self, idle: int) -> int | None:
        if self._nodes_left is None:
            return None
        free = self._nodes_left - sum(seat.nodes for seat in self._seats if seat.ticket is not None)
        return max(0, -(-free // idle))

    def _recall_late_tasks(self) -> None:
        """A worker that hangs or is busy with other work must not hold up the proof. It gets no more until it answers.

        The patience doubles until an answer is entered, so that slow workers do not pass a piece round for ever.
        """
        now = time.monotonic()
        late = [seat for seat in self._seats if seat.ticket is not None and now > seat.due + self._patience]
        for seat in late:
            self._take_back(seat)
        self._patience *= 2 if late else 1

    def _take_back(self, seat: _Seat) -> None:
        if seat.ticket is not None:
            self._ledger.give_back(seat.ticket)
            self._run.board.count(lost_tasks=1)
            seat.ticket = None

    def _dismiss(self, seat: _Seat) -> None:
        self._take_back(seat)
        if seat.future:
            seat.future.cancel()
            seat.future = None
