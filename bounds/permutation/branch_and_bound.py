"""Branch and bound, depth first and on threads. An iteration is a node. The `ledger` explains its passes."""

import time
from functools import partial

from flowgap.bounds.permutation.game import Multipliers
from flowgap.bounds.permutation.ledger import GROWTH, Ledger
from flowgap.bounds.permutation.paths import lp_lagrangian
from flowgap.bounds.permutation.searcher import Searcher
from flowgap.core.run import Run
from flowgap.core.runtime.budget import SLICE_SECONDS

LP_STEPS, LP_SHARE = 1000, 0.5
"""The most steps, and the greatest share of the time, for the multipliers that bound the flow time."""
_WORK_A_REPORT = 200
"""Between two reports a thread searches at least so many times as long as a report takes."""
_NODES_BEFORE_SHARING = 1000


def branch_and_bound(run: Run, growth: float = GROWTH) -> None:
    """Search for a proof. The board must hold an incumbent. Each pass should take `growth` times the last's nodes."""
    search_on_threads(run, Ledger(run.board, growth), multipliers_for(run.within(run.budget.share(LP_SHARE))))


def multipliers_for(run: Run) -> Multipliers | None:
    """The multipliers that bound the nodes for the flow time. The makespan needs none."""
    return lp_lagrangian(run.signed("lp-lagrangian"), LP_STEPS) if run.problem.plain_term == "flowtime" else None


def search_on_threads(run: Run, ledger: Ledger, multipliers: Multipliers | None) -> None:
    """Search the ledger's pieces, pass after pass, until the proof or the budget ends."""
    searchers = [Searcher(run.problem.ticks.times, multipliers) for _ in range(run.threads)]
    run.board.count(iterations=0, nodes=0)
    while ledger.goes_on() and any(_may_go_on(run, searcher) for searcher in searchers):
        run.in_parallel(*(partial(_take_turns, run, ledger, searcher) for searcher in searchers))


def _may_go_on(run: Run, searcher: Searcher) -> bool:
    budget = run.budget
    return not budget.exhausted and (budget.iterations is None or searcher.nodes < budget.iterations)


def _take_turns(run: Run, ledger: Ledger, searcher: Searcher) -> None:
    """One thread's share of one pass."""
    searcher.forget()
    stock = 2 * (run.threads - 1)
    while _may_go_on(run, searcher):
        with ledger.changed:
            ledger.changed.wait_for(lambda: ledger.waiting or not ledger.held)
            if not ledger.waiting:
                return
            ticket, _ = ledger.take()
        try:
            _search(run, ledger, searcher, ticket, stock)
        finally:
            ledger.give_back(ticket, stock and stock + 1)  # this thread takes one of them again


def _search(run: Run, ledger: Ledger, searcher: Searcher, ticket: int, stock: int) -> None:
    """Search the ticket's piece until it is done, the budget ends, or other threads are running out of pieces."""
    budget, reported, next_report = run.budget, searcher.nodes, time.monotonic() + SLICE_SECONDS
    searcher.begin(ledger.held[ticket][0], ledger.ceiling)
    for count in budget.slices(None if budget.iterations is None else budget.iterations - searcher.nodes):
        if found := searcher.advance(count, ledger.ceiling):
            run.board.offer(*found)
        if searcher.is_done or (count > _NODES_BEFORE_SHARING and len(ledger.waiting) < stock):
            break
        if time.monotonic() >= next_report:
            began = time.thread_time()
            ledger.report(ticket, searcher.left(), searcher.nodes - reported)
            reported, next_report = searcher.nodes, time.monotonic() + _WORK_A_REPORT * (time.thread_time() - began)
    ledger.report(ticket, searcher.left(), searcher.nodes - reported)
