"""The list of the checks. Each is a function that yields, in words, every way in which a schedule breaks one rule."""

from collections.abc import Callable, Iterator

from flowgap.core.checking import job_rules, machine_rules
from flowgap.core.checking.after_facts import after_facts
from flowgap.core.checking.ledger import Ledger

Check = Callable[[Ledger], Iterator[str]]

TIMING: tuple[Check, ...] = (
    machine_rules.lengths,
    machine_rules.forbidden_changeovers,
    machine_rules.setups,
    machine_rules.down_periods,
    machine_rules.unbroken,
    machine_rules.availability,
    machine_rules.one_job_at_a_time,
    machine_rules.one_order,
    machine_rules.no_idling,
    job_rules.releases,
    job_rules.predecessors,
    job_rules.leaving,
    job_rules.stages_in_order,
    job_rules.no_waiting,
    job_rules.least_waits,
    job_rules.longest_waits,
    job_rules.buffers,
    job_rules.deadlines,
    after_facts,
)
"""These checks presume that `job_rules.routes` passed. All run on every schedule, whatever rules it seems to have."""

CHECKED = (
    *("releases", "availability", "setups", "skips", "weights", "deadlines", "after"),
    *("setups-ahead", "forbidden", "min-waits", "max-waits", "buffers", "unbroken", "no-idle"),
    *("machine-setups", "down", "frozen"),
)
"""The rules of core/rules that these checks and the terms cover. A shop with any other is refused.

What is frozen is no part of an instance, so a replan checks that itself.
"""
