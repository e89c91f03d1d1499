"""On some machine, one job may not directly follow another."""

from flowgap.core.rules.rule import Rule

RULE = Rule(
    name="forbidden",
    label="forbidden changeovers",
    present=lambda ticks: any(each and each.forbidden is not None for each in ticks.changeovers),
)
