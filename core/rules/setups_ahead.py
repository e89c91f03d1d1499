"""A setup does not need its job, so it may run before the job arrives. This allows more schedules, not fewer."""

from flowgap.core.rules.rule import Rule

RULE = Rule(
    name="setups-ahead",
    label="setups ahead",
    present=lambda ticks: any(ticks.has_setups(stage) for stage in ticks.setup_ahead.nonzero()[0].tolist()),
)
