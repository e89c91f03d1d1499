"""Some time must pass from the end of a job's operation until the job is next taken."""

from flowgap.core.rules.rule import Rule

RULE = Rule(
    name="min-waits",
    label="least waits",
    present=lambda ticks: bool(ticks.min_wait.any()),
    extra_work=lambda ticks: int(ticks.min_wait.sum(dtype=float)),
)
