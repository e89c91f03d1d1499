"""One run of a long proof: it takes up the checkpoint, searches here or on a cluster, and saves as it goes."""

import logging
import math
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from flowgap.auto import permutation_exact
from flowgap.bounds.permutation.branch_and_bound import LP_SHARE, multipliers_for, search_on_threads
from flowgap.bounds.permutation.game import Multipliers
from flowgap.bounds.permutation.ledger import Ledger
from flowgap.core.errors import InputError
from flowgap.core.run import Run
from flowgap.long_proofs import checkpoint
from flowgap.long_proofs.checkpoint import Checkpoint
from flowgap.long_proofs.kept_file import KeptFile
from flowgap.long_proofs.request import Request
from flowgap.long_proofs.spreading import search_on_cluster
from flowgap.supervisor import despite_ctrl_c

log = logging.getLogger("flowgap.solver")

_LEAST_PAUSE, _LONGEST_PAUSE, _PAUSE_SHARE = 0.05, 5.0, 0.05
"""Between these numbers of seconds, the pause between two saves is this share of the run so far."""
_WORK_A_SAVE = 50
"""A pause is at least so many times the processor time of the last save, which keeps the cost to 2%."""


@contextmanager
def opened(run: Run, request: Request) -> Iterator["LongProof"]:
    """The proof, with the checkpoint's findings on the run's board. It is saved however the block ends."""
    permutation_exact.require_size_for_bnb(run)
    if request.checkpoint is None:
        yield LongProof(run, request, Checkpoint())
        return
    name, file = str(request.checkpoint), KeptFile(request.checkpoint)
    with ExitStack() as ending:
        ending.callback(file.close)
        try:
            content = file.claim()
            state = Checkpoint() if content is None else checkpoint.from_bytes(content, run.problem, name)
            proof = LongProof(run, request, state)
            if not state.is_finished:
                ending.enter_context(_Saver(proof, file, name).saving())
        except OSError as error:
            cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
            raise InputError(f"Cannot use {name} as a checkpoint: {cause}.") from None
        yield proof
    if state.passes.total_nodes:
        run.board.note(earlier_nodes=state.passes.total_nodes, earlier_seconds=state.seconds)


class LongProof:
    def __init__(self, run: Run, request: Request, earlier: Checkpoint) -> None:
        self.run, self._request, self._earlier = run.signed("bnb"), request, earlier
        if earlier.best:
            run.board.offer(*earlier.best)
        run.board.signed(*earlier.proof.methods).prove(earlier.proof.bound)
        self._ledger = Ledger(self.run.board, permutation_exact.BNB_GROWTH, replace(earlier.passes), earlier.pieces)
        self._multipliers = earlier.multipliers
        self._heuristic_began = self._heuristic_ended = math.inf

    def work(self) -> None:
        """Search until the proof or the run's budget ends."""
        self.run.board.count(iterations=0, nodes=0)
        if self._earlier.is_finished:
            return
        if self._request.scheduler is None:
            search_on_threads(self.run, self._ledger, self._prepare())
        else:
            search_on_cluster(self.run, self._ledger, self._prepare, self._request)

    def state(self) -> Checkpoint:
        """A true state at any moment, from any thread."""
        passes, pieces = self._ledger.open_pieces()
        board, now = self.run.board, time.monotonic()
        heuristic = max(0.0, min(self._heuristic_ended, now) - self._heuristic_began)
        return Checkpoint(
            board.best,
            board.proof,
            passes,
            pieces,
            self._multipliers,
            self._earlier.heuristic_seconds + heuristic,
            self._earlier.seconds + self.run.budget.elapsed,
        )

    def _prepare(self) -> Multipliers | None:
        """The steps before the search. What an earlier run has done is skipped, so that even short runs get ahead."""
        run, earlier = self.run, self._earlier
        if not earlier.proof.bound:
            permutation_exact.quick_bound(run.within(run.budget.share(0.2)))
        self._heuristic_began = time.monotonic()
        if earlier.best:
            permutation_exact.finish_warm_start(run, earlier.heuristic_seconds)
        else:
            permutation_exact.warm_start(run)
            if self._request.scheduler is not None:  # under a poor incumbent, all workers search more than they need
                permutation_exact.reheat(run)
        self._heuristic_ended = time.monotonic()
        if self._multipliers:
            return self._multipliers
        multipliers = multipliers_for(run.within(budget := run.budget.share(LP_SHARE)))
        if not budget.exhausted:  # hurried multipliers would slow down every later run
            self._multipliers = multipliers
        return multipliers


class _Saver:
    """Writes the checkpoint on a thread of its own, so that no search waits for the disk."""

    def __init__(self, proof: LongProof, file: KeptFile, name: str) -> None:
        self._proof, self._file, self._name = proof, file, name
        self._subject = checkpoint.subject_of(proof.run.problem)
        self._stop, self._is_failing = threading.Event(), False

    @contextmanager
    def saving(self) -> Iterator[None]:
        """The first save comes at once, so that a path that cannot be written fails before any work is done."""
        self._save()
        self._file.remove_old_drafts()
        thread = threading.Thread(target=self._keep_saving, name="flowgap-checkpoint", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._stop.set()
            despite_ctrl_c(thread.join)
            despite_ctrl_c(self._try_to_save)

    def _keep_saving(self) -> None:
        pause = _LEAST_PAUSE
        while not self._stop.wait(pause):
            began = time.thread_time()
            self._try_to_save()
            pause = min(max(_LEAST_PAUSE, _PAUSE_SHARE * self._proof.run.budget.elapsed), _LONGEST_PAUSE)
            pause = max(pause, _WORK_A_SAVE * (time.thread_time() - began))

    def _try_to_save(self) -> None:
        """A full disk does not end the search, and may have room again at the next save."""
        try:
            self._save()
            self._is_failing = False
        except OSError as error:
            if not self._is_failing or self._stop.is_set():
                loss = "The work since its last save is not kept." if self._stop.is_set() else "The search goes on."
                log.warning("Cannot write the checkpoint %s: %s. %s", self._name, error.strerror, loss)
            self._is_failing = True

    def _save(self) -> None:
        self._file.write(checkpoint.to_bytes(self._proof.state(), self._subject))
