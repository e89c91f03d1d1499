"""A job with no time on a machine cannot use it. With no machine left, it skips the stage."""

from flowgap.core.data.ticks import INELIGIBLE
from flowgap.core.rules.rule import Rule

RULE = Rule(
    name="skips",
    label="skipped stages or ineligible machines",
    present=lambda ticks: bool((ticks.times == INELIGIBLE).any()),
    mirrors=True,
)
