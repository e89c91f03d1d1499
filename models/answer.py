"""What `solve_model` returns. Charts and files use it too, so it does not load Pyomo."""

from dataclasses import dataclass, field

from flowgap.core.answers.schedule import Schedule
from flowgap.core.errors import InputError


@dataclass(frozen=True)
class ModelResult:
    """What a solver found for a Pyomo model, and the checked schedule if the model is one of flowgap's.

    `status`, `value` and `bound` are about the model as it was solved, with any constraints and objective of your own.
    They hold within the solver's tolerances. The bound of an extended model is not a bound for the instance.

    Attributes:
        status: "optimal", "feasible", "infeasible", "unbounded" or "unknown".
        value: The best value of the model's objective that was found, or None.
        bound: The solver's bound on the model's objective, or None.
        seconds: The wall time that the call took.
        interrupted: Whether Ctrl-C ended the search.
        reason: Why the status is not "optimal". It is empty if the status is.
        schedule: The solution as a `Schedule` that the checker has confirmed, or None. See `schedule_of`.
        no_schedule: Why `schedule` is None. It is empty if there is a schedule.
    """

    status: str
    value: float | None
    bound: float | None
    seconds: float
    interrupted: bool
    reason: str = ""
    schedule: Schedule | None = field(default=None, compare=False)
    no_schedule: str = field(default="", compare=False)


def solved_schedule(result: ModelResult) -> Schedule:
    """For whatever needs a schedule. If there is none, the error says why."""
    if result.schedule is None:
        raise InputError(f"The model's result has no schedule. {result.no_schedule}")
    return result.schedule
