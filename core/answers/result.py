"""What `solve`, `bound` and `check` return."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from flowgap.core import notebook as displays
from flowgap.core.answers.schedule import Schedule
from flowgap.core.data.quantities import Number
from flowgap.core.problem.instance import Instance

FORMAT_VERSION = 1


class Progress(NamedTuple):
    """The best value (None before the first schedule) and the best bound, `seconds` into a run."""

    seconds: float
    value: Number | None
    bound: Number

    @property
    def gap(self) -> float | None:
        """(value − bound) / value."""
        return None if self.value is None else _gap(self.value, self.bound)


@dataclass(frozen=True, kw_only=True, repr=False)
class _Answer:
    instance: Instance
    shop: str
    objective: str
    lambda_: float | None  # None unless the objective is makespan-tardy

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {
            "format_version": FORMAT_VERSION,
            "instance": self.instance.name,
            "jobs": len(self.instance.jobs),
            "stages": len(self.instance.stages),
            "shop": self.shop,
            "objective": self.objective,
        } | ({} if self.lambda_ is None else {"lambda": self.lambda_})


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(_Answer):
    """A checked schedule, its value, and a proved lower bound on the value of every schedule.

    `trace` holds each improvement of value or bound. `interrupted` says that Ctrl-C or `cancel` ended the run.
    `from_value` is the value of the plan that the run started from, if it had one.
    """

    method: str
    schedule: Schedule
    value: Number
    bound: Number
    status: str
    seconds: float
    seed: int
    stats: Mapping[str, Number] = field(default_factory=dict)
    trace: tuple[Progress, ...] = ()
    interrupted: bool = False
    from_value: Number | None = None

    @property
    def gain(self) -> Number | None:
        """from_value − value."""
        return None if self.from_value is None else round(self.from_value - self.value, 12)

    @property
    def gap(self) -> float:
        """(value − bound) / value; 0 when optimal."""
        return _gap(self.value, self.bound)

    def to_dict(self) -> dict[str, Any]:
        return self._figures() | self.schedule._to_dict() | {"stats": dict(self.stats)}

    def _figures(self) -> dict[str, Any]:
        return super().to_dict() | {
            "method": self.method,
            "value": self.value,
            "bound": self.bound,
            "gap": self.gap,
            "status": self.status,
            "seconds": round(self.seconds, 4),
            "seed": self.seed,
            **({} if self.from_value is None else {"from_value": self.from_value, "gain": self.gain}),
        }

    def __repr__(self) -> str:
        return (
            f"Result({self.instance.name!r}, {self.objective}={self.value}, bound={self.bound}, "
            f"gap={self.gap:.2%}, status={self.status!r})"
        )

    def _repr_html_(self) -> str:
        return displays.of_result(self)


@dataclass(frozen=True, kw_only=True, repr=False)
class Bound(_Answer):
    """A proved lower bound: no schedule is better than `value`, which is rounded up to a possible value."""

    method: str
    value: Number
    seconds: float
    stats: Mapping[str, Number] = field(default_factory=dict)
    interrupted: bool = False

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "method": self.method,
            "bound": self.value,
            "seconds": round(self.seconds, 4),
            "stats": dict(self.stats),
        }

    def __repr__(self) -> str:
        return f"Bound({self.instance.name!r}, {self.objective}>={self.value}, method={self.method!r})"


@dataclass(frozen=True, kw_only=True, repr=False)
class Verdict(_Answer):
    """What the checker found. An infeasible schedule has `conflicts`, and neither a value nor a `schedule`."""

    value: Number | None
    schedule: Schedule | None
    conflicts: tuple[str, ...]

    @property
    def feasible(self) -> bool:
        return not self.conflicts

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "feasible": self.feasible,
            "value": self.value,
            "sequence": self.schedule.sequence if self.schedule else None,
            "conflicts": list(self.conflicts),
        }

    def __repr__(self) -> str:
        found = f"{self.objective}={self.value}" if self.feasible else f"conflicts={len(self.conflicts)}"
        return f"Verdict({self.instance.name!r}, feasible={self.feasible}, {found})"


def _gap(value: Number, bound: Number) -> float:
    return (value - bound) / value if value else 0.0
