"""From its first operation to its last, a machine has no working time without a setup or processing."""

from flowgap.core.rules.rule import Rule

RULE = Rule(
    name="no-idle",
    label="machines that may not idle",
    present=lambda ticks: bool(ticks.no_idle.any()),
)
