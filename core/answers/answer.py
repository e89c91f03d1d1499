"""The base class of all answers. It records which problem was answered."""

from dataclasses import dataclass
from typing import Any

from flowgap.core.problem.instance import Instance, clock_of, needs_format_2

FORMAT_VERSION = 2
"""The newest version of the JSON format. An answer about an instance that fits version 1 has version 1."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Answer:
    """The part that `Result`, `Bound` and `Verdict` share."""

    instance: Instance
    shop: str
    objective: str
    lambda_: float | None  # None unless the objective is makespan-tardy

    @property
    def clock(self) -> str:
        """What the times count: "working" time, which stops outside the shifts, or "elapsed" time, which runs on."""
        return clock_of(self.instance)

    @property
    def set_aside(self) -> tuple[str, ...]:
        """The parts of the instance's file that were left out, and that this answer takes no account of."""
        return tuple(self.instance.set_aside)

    def _repr(self, figures: str) -> str:
        aside = f", set_aside={list(self.set_aside)}" if self.set_aside else ""
        return f"{type(self).__name__}({self.instance.name!r}, {figures}{aside})"

    def to_dict(self) -> dict[str, Any]:
        """Give the answer as plain data.

        Returns:
            The object that the command line prints with `--json`. It holds only what `json.dumps` can write.
        """
        return {
            "format_version": FORMAT_VERSION if needs_format_2(self.instance) else 1,
            "instance": self.instance.name,
            "jobs": len(self.instance.jobs),
            "stages": len(self.instance.stages),
            "shop": self.shop,
            "clock": self.clock,
            "objective": self.objective,
            **({} if self.lambda_ is None else {"lambda": self.lambda_}),
            **({"set_aside": list(self.set_aside)} if self.set_aside else {}),
        }
