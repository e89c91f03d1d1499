"""A job cannot be taken before its release."""

from flowgap.core.rules.rule import Rule

RULE = Rule(
    name="releases",
    label="release dates",
    present=lambda ticks: bool(ticks.release.any()),
    latest_start=lambda ticks: int(ticks.release.max()),
)
