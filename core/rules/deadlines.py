"""A job must be complete by its deadline."""

from flowgap.core.data.ticks import UNDATED
from flowgap.core.rules.rule import Rule

RULE = Rule(
    name="deadlines",
    label="deadlines",
    present=lambda ticks: bool((ticks.deadline != UNDATED).any()),
)
