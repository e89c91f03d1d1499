"""Puts the pieces of a clash into a sentence for a planner."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.quantities import to_number
from flowgap.core.problem.instance import dates_of, machine_names
from flowgap.core.problem.problem import Problem
from flowgap.core.words import counted
from flowgap.models.clashes.pieces import ALL, Piece, down_periods

UNNAMED = "The rules of this shop cannot all be met."
"""The message for as long as no smaller set of clashing rules is known."""

_MOST_LISTED = 6
_SEVERAL = {
    "deadline": "the deadlines of {jobs}",
    "release": "the releases of {jobs}",
    "min_wait": "the least waits after {stage} of {jobs}",
    "max_wait": "the longest waits after {stage} of {jobs}",
    "after": "the rules that {jobs} come after other jobs",
}
"""The phrases for more jobs than can be listed one by one."""


class Wording:
    """The names and phrases for one problem. If it is only a part, `jobs` are its jobs' indices in the instance."""

    def __init__(self, problem: Problem, jobs: Ints | None = None) -> None:
        self.problem, self.instance, self.ticks = problem, problem.instance, problem.ticks
        self.jobs = [self.instance.job_names[job] for job in (range(len(self.ticks.due)) if jobs is None else jobs)]
        self.stages = [str(stage.name) for stage in self.instance.stages]
        names = machine_names(self.instance)
        alone = [name for _, name in names]
        self.machines = [name if alone.count(name) == 1 else f"{name} ({stage})" for stage, name in names]

    def clash(self, pieces: Sequence[Piece]) -> str:
        """Such as "A's deadline (9), its release (4) and Oven's down period (5 to 8) cannot all be met"."""
        dates = [piece for piece in pieces if piece.kind in ("deadline", "release")]
        if len(dates) <= _MOST_LISTED:  # each job's deadline is then followed by its release
            pieces = sorted(dates, key=lambda piece: piece.at) + [piece for piece in pieces if piece not in dates]
        phrases, owner = [], None
        for _, members in groupby(pieces, _heading):
            if len(group := list(members)) > _MOST_LISTED and group[0].kind in (*_SEVERAL, "down", "forbidden"):
                phrases.append(self._several(group))
                owner = None
                continue
            for piece in group:
                whose, what = self._phrase(piece)
                phrases.append(f"its {what}" if whose and whose == owner else f"{whose}'s {what}" if whose else what)
                owner = whose
        text = f"{_listed(phrases)} cannot {('', 'both ', 'all ')[min(len(pieces), 3) - 1]}be met."
        return "The" + text.removeprefix("the") if text.startswith("the ") else text

    def time(self, ticks: int, ending: bool = False) -> str:
        """Format a moment.

        At a break of the working clock, the date is before it if `ending`, and otherwise after it.
        """
        return self._moment(int(ticks) * self.ticks.tick, ending)

    def span(self, ticks: int) -> str:
        length, unit = to_number(int(ticks) * self.ticks.tick), self.instance.unit or ""
        return f"{length:.15g} {unit.removesuffix('s' * (length == 1))}".rstrip()

    def _moment(self, time: Fraction, ending: bool = False) -> str:
        if not self.instance.calendar:
            return str(to_number(time))
        moment = dates_of(self.instance, 1, time, ending=ending).item()
        return f"{moment:%a %Y-%m-%d %H:%M}" + f"{moment::%S}" * bool(moment.second)

    def _phrase(self, piece: Piece) -> tuple[str, str]:
        """The job or the machine that has the piece, if any, and the rest of the words."""
        ticks, jobs, stages, machines = self.ticks, self.jobs, self.stages, self.machines
        match piece:
            case ("deadline" | "release" as kind, (job,)):
                return jobs[job], f"{kind} ({self.time(getattr(ticks, kind)[job], kind == 'deadline')})"
            case ("min_wait", (stage, job)):
                return jobs[job], f"least wait after {stages[stage]} ({self.span(ticks.min_wait[stage, job])})"
            case ("max_wait", (stage, job)):
                return jobs[job], f"longest wait after {stages[stage]} ({self.span(ticks.max_wait[stage, job])})"
            case ("after", (first, second)):
                return "", f"the rule that {jobs[second]} comes after {jobs[first]}"
            case ("buffer", (stage,)):
                return "", f"the buffer of {ticks.buffer[stage]} after {stages[stage]}"
            case ("unbroken", (stage,)):
                return "", f"the rule that work at {stages[stage]} is unbroken"
            case ("no_idle", (stage,)):
                return "", f"the no-idle rule of {stages[stage]}"
            case ("available", (machine,)):
                return machines[machine], f"availability (from {self.time(ticks.available[machine])})"
            case ("calendar", (machine,)):
                return machines[machine], "calendar"
            case ("down", (machine, _)):
                return machines[machine], f"down period ({self._periods([piece])})"
            case ("forbidden", (machine, item)) if item == ALL:
                return "", f"the forbidden changeovers {self._changing(machine)}"
            case ("forbidden", (machine, before, after)):
                return "", f"the forbidden changeover {self._pair(machine, before, after)} {self._changing(machine)}"
            case ("frozen", ()) if ticks.frozen:
                return "", f"the work that is frozen until {self.time(ticks.frozen.now)}"
            case ("no-wait", ()):
                return "", "the no-wait rule"
        raise AssertionError(piece)

    def _several(self, group: list[Piece]) -> str:
        kind, (place, *_) = group[0]
        if kind == "down":
            return f"{len(group)} down periods of {self.machines[place]} ({self._periods(group)})"
        if kind == "forbidden":
            examples = _listed([self._pair(*piece.at) for piece in (group[0], group[-1])])
            return f"{len(group)} forbidden changeovers {self._changing(place)} (such as {examples})"
        jobs = _some([self.jobs[job] for job in dict.fromkeys(piece.at[-1] for piece in group)])
        return _SEVERAL[kind].format(jobs=jobs, stage=self.stages[place] if "wait" in kind else "")

    def _changing(self, machine: int) -> str:
        """Where this machine's changeovers hold: at its stage, unless they are its own."""
        stage = self.ticks.stage_of[machine]
        is_shared = self.instance.stages[stage].machines[machine - self.ticks.first_machines[stage]].setups is None
        return f"at {self.stages[stage]}" if is_shared else f"on {self.machines[machine]}"

    def _periods(self, pieces: list[Piece]) -> str:
        """Format the time from the beginning of the first of these down periods to the end of the last."""
        periods = down_periods(self.problem)[pieces[0].at[0]][[piece.at[1] for piece in pieces]]
        return " to ".join(self._moment(Fraction(str(time))) for time in (periods.min(), periods.max()))

    def _pair(self, machine: int, before: int, after: int) -> str:
        changeovers = self.ticks.changeovers[machine]
        assert changeovers
        members = (np.flatnonzero(changeovers.family == family) for family in (before, after))
        return "from {} to {}".format(*(self.jobs[jobs[0]] + "'s family" * (len(jobs) > 1) for jobs in members))


def _heading(piece: Piece) -> tuple[object, ...]:
    has_place = piece.kind in ("min_wait", "max_wait", "down", "forbidden")
    return piece.kind, *piece.at[:has_place]


def _some(jobs: list[str]) -> str:
    shown = 2 * _MOST_LISTED
    return _listed(
        jobs if len(jobs) <= shown else [*jobs[:_MOST_LISTED], counted(len(jobs) - _MOST_LISTED, "more job")]
    )


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
