"""Only so much time may pass from the end of a job's operation until the job is next taken."""

from flowgap.core.data.ticks import UNLIMITED
from flowgap.core.rules.rule import Rule

RULE = Rule(
    name="max-waits",
    label="longest waits",
    present=lambda ticks: bool((ticks.max_wait != UNLIMITED).any()),
)
