"""Some jobs count for more than others."""

from flowgap.core.rules.rule import Rule

RULE = Rule(
    name="weights",
    label="job weights",
    present=lambda ticks: bool((ticks.weight != 1).any()),
    binds=False,
    mirrors=True,
)
