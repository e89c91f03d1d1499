"""The parts of an instance, in the user's own time unit. `Instance` validates them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from flowgap.core.arrays import Array


@dataclass(frozen=True)
class Job:
    """A job, which can start at `release`, is tardy after `due` (never, if None) and counts `weight` times."""

    name: str | None = None
    release: float = 0
    due: float | None = None
    weight: float = 1


@dataclass(frozen=True, eq=False)
class Machine:
    """A machine, free from `available`.

    `times[j]` is job j's processing time, or None if the job cannot use this machine.
    `first_setups[j]` is the setup when j is the machine's first job.
    """

    times: "Sequence[float | None] | Array"
    name: str | None = None
    available: float = 0
    first_setups: "Sequence[float] | Array | None" = None


@dataclass(frozen=True, eq=False)
class Stage:
    """One or more parallel machines. `setups[a][b]` is the changeover from job a to job b on any of them."""

    machines: Sequence[Machine]
    name: str | None = None
    setups: "Sequence[Sequence[float]] | Array | None" = None
