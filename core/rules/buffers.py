"""Only so many jobs may have left a stage and not yet been taken. One that finds no room blocks its machine."""

from flowgap.core.data.ticks import UNLIMITED
from flowgap.core.rules.rule import Rule

RULE = Rule(
    name="buffers",
    label="limited buffers",
    present=lambda ticks: bool((ticks.buffer != UNLIMITED).any()),
)
