"""`cp-sat` for a shop with any rules: a best schedule, or a small set of rules that leave none."""

import time
from collections.abc import Sequence

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.errors import InternalError
from flowgap.core.objectives.costs import RATE
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing import earliest
from flowgap.core.timing.windows import Windows
from flowgap.models.clashes.evident import evident_clash
from flowgap.models.clashes.parts import part_of
from flowgap.models.clashes.pieces import pieces_of
from flowgap.models.clashes.shrinking import shrunk
from flowgap.models.clashes.wording import UNNAMED, Wording
from flowgap.models.cp_sat import Values, search, solver_for
from flowgap.models.horizons import latest_ends, short_horizons
from flowgap.models.process import Link
from flowgap.models.rules import building
from flowgap.models.rules.tidying import Tidier
from flowgap.models.size import rule_model_size

_SECONDS_TO_SHRINK, _PROOFS_TO_SHRINK = 5, 10
"""The time for naming the rules that clash: these seconds, plus this many times what the first proof took."""


def solve(link: Link, problem: Problem, start: Incumbent | None, room: int | None = None) -> None:
    """Search for a best schedule, and post what is found through `link`. If there is none, explain why.

    `start` serves as a hint, and its value as an upper limit. No model with more than `room` variables is built.
    """
    began, solving = time.time(), _Solving(problem, start, room)
    if not start and not (has_schedule := solving.find_first(link)):
        if has_schedule is False:
            _explain(link, problem, None, time.time() - began)
        return
    for horizon in short_horizons(problem, solving.windows, solving.best)[:1]:
        solving.attempt(link.share(0.5 if solving.has_room(None) else 1), horizon)
    if solving.attempt(link, None) is False:
        raise InternalError("CP-SAT finds no schedule, and yet there is one.")


def refute_parts(link: Link, problem: Problem, groups: Sequence[Ints], room: int | None = None) -> None:
    """Look for a group of jobs that has no schedule even with the shop to itself. Small groups should come first."""
    for done, jobs in enumerate(groups):
        began, part = time.time(), part_of(problem, jobs)
        if _is_refuted(link.share(1 / min(len(groups) - done, 3)), part, room):
            _explain(link, part, jobs, time.time() - began)
            return


class _Solving:
    def __init__(self, problem: Problem, start: Incumbent | None, room: int | None, offers: bool = True) -> None:
        self.problem, self.best, self.room = problem, start, room
        self.windows, self.tidier = Windows.of_open_work(problem.ticks), Tidier(problem) if offers else None

    def has_room(self, horizon: int | None) -> bool:
        latest = latest_ends(self.problem, self.windows, self.best, horizon)
        return self.room is None or rule_model_size(self.problem, latest=latest) <= self.room

    def find_first(self, link: Link) -> bool | None:
        """Look for any schedule, and return whether one exists, or None if a limit came first.

        Short horizons are tried first, but only the full one can show that there is no schedule.
        """
        if (self.windows.arrivals[-1] > np.minimum(self.problem.ticks.deadline, self.problem.horizon)).any():
            return False
        for horizon in short_horizons(self.problem, self.windows, None):
            if (has_schedule := self.attempt(link.share(0.6), horizon, any_will_do=True)) is None:
                break
            if has_schedule:
                return True
        return self.attempt(link, None, any_will_do=True)

    def attempt(self, link: Link, horizon: int | None, any_will_do: bool = False) -> bool | None:
        """Solve one model. Return whether a schedule no worse than the best ends by `horizon`, or None if undecided.

        Bounds are posted only if there is no `horizon`, since otherwise they might not hold for every schedule.
        """
        if not (link.remaining and self.has_room(horizon)):
            return None
        frame = building.build(self.problem, self.windows, latest_ends(self.problem, self.windows, self.best, horizon))
        if not any_will_do:
            building.minimise(frame, self.best and self.best.value)
        if self.best:
            building.hint(frame, self.best, link.share(0.3))

        def offer(values: Values) -> None:
            if self.tidier:
                rows, sequence = building.read(frame, values)
                found = earliest.as_incumbent(self.problem, self.tidier.tidied(rows), sequence)
                if not self.best or found.value < self.best.value:
                    self.best = found
                    link.offer(*found)

        solver = solver_for(link)
        if any(self.problem.ticks.downtime):  # to probe their literals takes long, and the LP helps only a sum of times
            solver.parameters.cp_model_probing_level = 0
            solver.parameters.linearization_level = int(self.problem.costs.sums[:, RATE].any())
        return search(solver, frame.model, offer, None if any_will_do or horizon else link)


def _is_refuted(link: Link, problem: Problem, room: int | None = None) -> bool:
    return bool(evident_clash(problem)) or _Solving(problem, None, room, offers=False).find_first(link) is False


def _explain(link: Link, problem: Problem, jobs: Ints | None, seconds: float) -> None:
    """Report that there is no schedule, and then which rules clash.

    Refuting the problem took `seconds`. If it is only a part of a shop, `jobs` are the jobs that it has.
    """
    link.send("refute", UNNAMED, is_final=False)
    allowed = link.share(0.9, at_most=_SECONDS_TO_SHRINK + _PROOFS_TO_SHRINK * seconds)
    pieces = shrunk(
        problem,
        pieces_of(problem),
        lambda each: _is_refuted(allowed.share(0.3), each),
        lambda: allowed.remaining > 0.01,
    )
    link.send("refute", Wording(problem, jobs).clash(pieces))
