"""Small random instances to test a heuristic on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from flowgap.core.data.parts import Job, Machine, Stage
from flowgap.core.errors import unknown
from flowgap.core.problem.instance import Instance

_FIELDS = ("releases", "due dates", "weights", "setups", "availability", "skips")
_RULES = (
    *("deadlines", "after", "setups-ahead", "forbidden", "min-waits", "max-waits", "buffers", "unbroken"),
    *("no-idle", "machine-setups", "down"),
)
_NEEDS = {"setups-ahead": "setups", "forbidden": "setups", "unbroken": "down"}
"""Rules that mean nothing without another."""


def small_instances(
    count: int, jobs: tuple[int, int], stages: tuple[int, int], parallel: bool, fields: Sequence[str], seed: int
) -> list[Instance]:
    """Every number of jobs in turn. A third of them have times of 1–9, which tie often."""
    for field in set(fields) - {*_FIELDS, *_RULES}:
        raise unknown("field", field, (*_FIELDS, *_RULES))
    fields = [*fields, *(_NEEDS[field] for field in fields if field in _NEEDS)]
    random = np.random.default_rng(seed)
    sizes = [(jobs[0] + i % (jobs[1] - jobs[0] + 1), random.integers(stages[0], stages[1] + 1)) for i in range(count)]
    return [_draw(random, *size, parallel, fields, f"small-{i}") for i, size in enumerate(sizes, 1)]


def _draw(
    random: np.random.Generator, jobs: int, stages: Any, parallel: bool, fields: Sequence[str], name: str
) -> Instance:
    longest = random.choice([9, 99, 99])

    def drawn(field: str, most: int, *shape: int, default: Any = None) -> Any:
        return random.integers(0, most + 1, shape).tolist() if field in fields else default

    def machine() -> Machine:
        times = np.where(drawn("skips", 5, jobs, default=1), random.integers(1, longest + 1, jobs), np.nan)
        return Machine(
            times, available=drawn("availability", longest, default=0), first_setups=drawn("setups", longest // 2, jobs)
        )

    def job() -> Job:
        due = drawn("due dates", longest * (jobs + stages) // 2)
        release = drawn("releases", longest * jobs // 3, default=0)
        return Job(release=release, due=due, weight=1 + drawn("weights", 4, default=0))

    def stage() -> Stage:
        machines = [machine() for _ in range(random.integers(1, 2 + parallel))]
        return Stage(machines, setups=drawn("setups", longest // 2, jobs, jobs))

    plain_jobs, plain_stages = [job() for _ in range(jobs)], [stage() for _ in range(stages)]
    rules = _Rules(random, fields, int(longest), jobs, int(stages))
    return Instance(rules.on_jobs(plain_jobs), rules.on_stages(plain_stages), name)


@dataclass(frozen=True)
class _Rules:
    """Adds those of the `fields` that go beyond the basic rules. Each falls on one or more of the parts."""

    random: np.random.Generator
    fields: Sequence[str]
    longest: int  # no operation takes more
    jobs: int
    stages: int

    def on_jobs(self, jobs: list[Job]) -> list[Job]:
        for j in self._some("deadlines", self.jobs, 0.3):
            alone = int(jobs[j].release) + 2 * self.longest * self.stages // 3
            jobs[j] = replace(jobs[j], deadline=alone + self._up_to(self.longest * self.jobs))
        if "after" in self.fields:
            rank = self.random.permutation(self.jobs)  # a job waits only for one of a lower rank, so there is no circle
            for place in self._some("after", self.jobs - 1, 0.25):
                jobs[rank[place + 1]] = replace(jobs[rank[place + 1]], after=[f"J{rank[self._up_to(place)] + 1}"])
        return jobs

    def on_stages(self, stages: list[Stage]) -> list[Stage]:
        def add(rule: str, count: int, fields: Callable[[Stage], dict[str, Any]]) -> None:
            for k in self._some(rule, count, 0.6):
                stages[k] = replace(stages[k], **fields(stages[k]))

        every, all_but_the_last = self.stages, self.stages - 1
        add("setups-ahead", every, lambda _: {"setup_ahead": True})
        add("machine-setups", every, lambda stage: {"machines": list(map(self._with_setups, stage.machines))})
        add("forbidden", every, self._forbidding)
        add("min-waits", all_but_the_last, lambda _: {"min_wait": 1 + self._up_to(self.longest // 2)})
        add("max-waits", all_but_the_last, lambda stage: {"max_wait": self._longest_wait(stage)})
        add("buffers", all_but_the_last, lambda _: {"buffer": self._up_to(int(self.jobs > 3))})
        add("no-idle", every, lambda _: {"no_idle": True})
        add("down", every, lambda stage: {"machines": list(map(self._with_down, stage.machines))})
        stopping = [k for k, stage in enumerate(stages) if stage.machines[0].down is not None]
        for place in self._some("unbroken", len(stopping), 0.6):
            stages[stopping[place]] = replace(stages[stopping[place]], unbroken=True)
        return stages

    def _some(self, rule: str, count: int, share: float) -> list[int]:
        if rule not in self.fields or count < 1:
            return []
        return sorted({*np.flatnonzero(self.random.random(count) < share).tolist(), self._up_to(count - 1)})

    def _up_to(self, most: int) -> int:
        return int(self.random.integers(most + 1))

    def _longest_wait(self, stage: Stage) -> Any:
        return np.array(stage.min_wait or 0).item() + self._up_to(self.longest // 2)

    def _forbidding(self, stage: Stage) -> dict[str, Any]:
        """In the setups that count: the machines' own, if they have any."""
        if stage.machines[0].setups is None:
            return {"setups": self._with_forbidden(stage.setups)}
        return {"machines": [replace(each, setups=self._with_forbidden(each.setups)) for each in stage.machines]}

    def _with_forbidden(self, setups: Any) -> Any:
        setups, pairs = np.array(setups, dtype=np.float64), np.argwhere(~np.eye(self.jobs, dtype=np.bool_))
        setups[tuple(pairs[self._some("forbidden", len(pairs), 0.05)].T)] = np.nan
        return setups

    def _with_setups(self, machine: Machine) -> Machine:
        return replace(machine, setups=self.random.integers(1, self.longest // 2 + 1, (self.jobs, self.jobs)))

    def _with_down(self, machine: Machine) -> Machine:
        begins = [self._up_to(self.longest * (self.jobs + self.stages) // 2) for _ in range(1 + self._up_to(1))]
        return replace(machine, down=[[begin, begin + 1 + self._up_to(self.longest // 2)] for begin in begins])
