"""A job is not taken until the jobs that it comes after are complete."""

from flowgap.core.rules.rule import Rule

RULE = Rule(
    name="after",
    label="jobs that come after others",
    present=lambda ticks: bool(len(ticks.after)),
)
