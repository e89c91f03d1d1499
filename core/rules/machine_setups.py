"""The machines of one stage have different changeovers."""

from flowgap.core.rules.rule import Rule

RULE = Rule(
    name="machine-setups",
    label="setups by machine",
    present=lambda ticks: any(
        own is not ticks.setups[stage] for own, stage in zip(ticks.changeovers, ticks.stage_of.tolist(), strict=True)
    ),
)
