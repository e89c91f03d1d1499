"""A machine does nothing before it is available."""

from flowgap.core.rules.rule import Rule

RULE = Rule(
    name="availability",
    label="machine availability",
    present=lambda ticks: bool(ticks.available.any()),
    latest_start=lambda ticks: int(ticks.available.max()),
)
