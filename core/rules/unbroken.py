"""Processing may not pause, so it must fit between two down periods."""

from flowgap.core.rules.rule import Rule

RULE = Rule(
    name="unbroken",
    label="unbroken stages",
    present=lambda ticks: any(ticks.downtime[machine] for machine in ticks.unbroken[ticks.stage_of].nonzero()[0]),
)
