"""In a replan, what has begun stays as it is, and nothing else begins in the past."""

from flowgap.core.rules.rule import Rule

RULE = Rule(
    name="frozen",
    label="frozen operations",
    present=lambda ticks: ticks.frozen is not None,
    latest_start=lambda ticks: int(ticks.frozen.operations.end.max(initial=ticks.frozen.now)) if ticks.frozen else 0,
)
