"""The two clocks. On the working clock the shop's breaks take no time. On the elapsed clock they are down periods."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flowgap.core.data.calendar import Calendar
from flowgap.core.data.parts import Machine, Stage

WORKING, ELAPSED = "working", "elapsed"


def reason_for_elapsed(stages: Sequence[Stage]) -> str:
    """Describe a rule of these stages that needs the elapsed clock. Return "" if none does."""
    for stage in stages:
        if stage.unbroken:
            return f"stage {stage.name!r} is unbroken"
        least, most = (np.array(each, dtype=np.float64) for each in (stage.min_wait, stage.max_wait))
        if (least > 0).any() or (most >= 0).any():
            return f"stage {stage.name!r} limits the wait after it"
        for machine in stage.machines:
            if machine.calendar is not None:
                return f"machine {machine.name!r} has a calendar of its own"
            if machine.down is not None:
                return f"machine {machine.name!r} has down periods"
    return ""


def running_hours(shop: Calendar | None, is_elapsed: bool) -> Calendar | None:
    """The hours in which a shop's clock runs. Elapsed time never stops."""
    return Calendar(shop.start) if shop and is_elapsed else shop


def hours_of(machine: Machine, shop: Calendar) -> Calendar:
    """The calendar that a machine keeps: its own, with the shop's for whatever that leaves out."""
    return replace(shop, **machine.calendar) if machine.calendar else shop
