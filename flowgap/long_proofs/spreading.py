"""The search of a long proof on a Dask cluster.

A call to Dask blocks if the scheduler does not answer. So all of them are made on a thread that the run can leave
behind. The ledger is true at every moment, and leaving costs only the tasks that are under way.
"""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing, suppress
from importlib import import_module

from flowgap import cluster
from flowgap.bounds.permutation.branch_and_bound import search_on_threads
from flowgap.bounds.permutation.game import Multipliers
from flowgap.bounds.permutation.ledger import Ledger
from flowgap.bounds.permutation.paths import no_multipliers
from flowgap.bounds.permutation.pieces import WHOLE_TREE
from flowgap.core.errors import InputError
from flowgap.core.run import Run
from flowgap.core.runtime import clock
from flowgap.long_proofs.dealer import Dealer
from flowgap.long_proofs.post import Post
from flowgap.long_proofs.request import Request
from flowgap.long_proofs.worker import Task

log = logging.getLogger("flowgap.cluster")

_POLL_SECONDS = 0.05
_HEAD_START = 0.1
"""Seconds for which this process searches alone. The first passes take less time than it takes to send a task."""
_FEW_NODES = 3_000_000
"""A smaller pass is over before it has spread to the workers, so a cluster should make few such passes."""
_ROLL_CALL_SECONDS = 0.5
"""How often the scheduler is asked which workers there are."""
_LAST_ANSWERS_SECONDS, _CLOSING_SECONDS = 0.15, 0.5
"""After the run's end, how long it waits for the last answers, and how long in all."""
_FIRST_CONTACT_SECONDS = 2.0
"""Even under a shorter time limit, a scheduler has so long to answer before it counts as absent."""
_SILENCE_SECONDS = 30.0
"""A scheduler that does not answer for so long counts as lost."""


def search_on_cluster(run: Run, ledger: Ledger, prepare: Callable[[], Multipliers | None], request: Request) -> None:
    """`prepare` finds the first incumbent, and is called once the cluster has a worker.

    A cluster that fails before that is an error. One that fails later ends the run with a warning.
    """
    with clock.paused(), suppress(ImportError):  # `connected` says what to install
        import_module("distributed")
    driver, began = _Driver(run, ledger, prepare, request), time.monotonic()
    threading.Thread(target=driver.drive, name="flowgap-cluster", daemon=True).start()
    while not (wait([driver.ended], _POLL_SECONDS).done or driver.is_silent):
        is_too_soon = driver.address is None and time.monotonic() < began + _FIRST_CONTACT_SECONDS
        if run.budget.stop.is_set() or (run.budget.exhausted and not is_too_soon):
            break
    driver.leave.set()
    if wait([driver.ended], _CLOSING_SECONDS).done and (error := driver.ended.exception()):
        if not isinstance(error, _ClusterError | cluster.NoWorkersError) or not driver.has_begun:
            raise error
        log.warning("%s The run ends with what it has proved so far.", error)
    elif driver.is_silent and driver.has_begun:
        log.warning("The Dask scheduler at %s does not answer. The run ends with what it has proved.", driver.address)
    elif not driver.has_begun and not run.budget.stop.is_set():
        if driver.address is None or driver.is_silent:
            raise InputError(f"Cannot reach a Dask scheduler at {request.scheduler}: it did not answer in time.")
        raise InputError(f"The Dask scheduler at {driver.address} has no workers, and none joined in the time limit.")


class _ClusterError(InputError):
    """The connection to the scheduler broke."""


class _Driver:
    def __init__(self, run: Run, ledger: Ledger, prepare: Callable[[], Multipliers | None], request: Request) -> None:
        self._run, self._ledger, self._prepare, self._request = run, ledger, prepare, request
        self.ended, self.leave = Future[None](), threading.Event()
        self.address: str | None = None  # known once the scheduler has answered
        self.has_begun, self._asked_at = False, math.inf

    @property
    def is_silent(self) -> bool:
        return time.monotonic() > self._asked_at + _SILENCE_SECONDS

    def drive(self) -> None:
        try:
            with cluster.connected(self._request.scheduler) as client, closing(Post(client)) as post:
                workers, address = cluster.Workers(client, self._request.worker_wait), client.scheduler.address
                while not (threads := self._roll_call(workers, address)):
                    if self.leave.wait(_POLL_SECONDS):
                        break
                else:
                    self._search(self._begin(post, threads), workers, address)
            self.ended.set_result(None)
        except BaseException as error:
            self.ended.set_exception(error)

    def _begin(self, post: Post, addresses: Iterable[str]) -> Dealer:
        """While the workers load the compiled code for an empty task, this process does the steps before the search."""
        run, times, self.has_begun = self._run, self._run.problem.ticks.times, True
        empty = no_multipliers(times) if run.problem.plain_term == "flowtime" else None
        for address in addresses:
            post.send(address, Task(times, empty, [WHOLE_TREE], 0, _POLL_SECONDS))
        multipliers, self._ledger.few_nodes = self._prepare(), _FEW_NODES
        if run.budget.iterations is None:
            search_on_threads(run.within(run.budget.share(1, _HEAD_START), threads=1), self._ledger, multipliers)
        return Dealer(run, self._ledger, multipliers, post.send)

    def _search(self, dealer: Dealer, workers: cluster.Workers, address: str) -> None:
        next_roll_call = 0.0
        while self._ledger.goes_on() and dealer.has_nodes_left and not self._is_over:
            if time.monotonic() >= next_roll_call:
                dealer.seat(self._roll_call(workers, address))
                next_roll_call = time.monotonic() + _ROLL_CALL_SECONDS
            dealer.deal()
            if dealer.futures:
                wait(dealer.futures, _POLL_SECONDS, FIRST_COMPLETED)
            else:
                self.leave.wait(_POLL_SECONDS)
            dealer.collect()
        if self._ledger.goes_on():
            wait(dealer.futures, _LAST_ANSWERS_SECONDS)
            dealer.collect()
            self._ledger.goes_on()

    @property
    def _is_over(self) -> bool:
        return self.leave.is_set() or self._run.budget.exhausted

    def _roll_call(self, workers: cluster.Workers, address: str) -> dict[str, int]:
        self._asked_at = time.monotonic()
        try:
            threads = workers.threads_of_each()
        except InputError:
            raise
        except Exception as error:  # a client that has lost its scheduler fails in many ways
            raise _ClusterError(f"The connection to the Dask scheduler at {address} was lost.") from error
        self._asked_at, self.address = math.inf, address
        return threads
