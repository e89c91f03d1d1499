"""What the rest of flowgap needs to know about a rule."""

from collections.abc import Callable
from dataclasses import dataclass

from flowgap.core.data.ticks import Ticks


def _nothing(_: Ticks) -> int:
    return 0


def _unchanged(_: Ticks, work: int) -> int:
    return work


@dataclass(frozen=True, kw_only=True)
class Rule:
    """Something that a shop may have beyond a plain table of times. A method that does not name it refuses it."""

    name: str
    """As the method table spells it."""
    label: str
    """As a message spells it."""
    present: Callable[[Ticks], bool]
    binds: bool = True
    """Whether it decides what schedules there are. If not, it matters only to the terms that read it."""
    mirrors: bool = False
    """Whether the shop, run backwards in time, still has the same makespans."""
    latest_start: Callable[[Ticks], int] = _nothing
    """From when on it keeps no machine idle. The horizon counts from the latest of these."""
    extra_work: Callable[[Ticks], int] = _nothing
    """The most that it adds to the horizon."""
    stretched: Callable[[Ticks, int], int] = _unchanged
    """The longest that so much work can take under it."""
