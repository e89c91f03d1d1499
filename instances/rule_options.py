"""Rules that the user gives beside a file, each for every stage."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

from flowgap.core.data.calendar import length_of
from flowgap.core.data.clocks import ELAPSED, WORKING, reason_for_elapsed, running_hours
from flowgap.core.data.parts import Stage
from flowgap.core.data.quantities import MAX_DECIMALS, parse
from flowgap.core.errors import InputError, unknown
from flowgap.core.problem.instance import Instance, clock_calendar, parts_of
from flowgap.instances.clock_change import moved
from flowgap.instances.sheets import spellings
from flowgap.instances.sheets.context import Context

_WAITS = ("min_wait", "max_wait")
_MICROSECOND = timedelta(microseconds=1)


@dataclass(frozen=True)
class RuleOptions:
    """The keywords of `read` that are rules. A wait is a number in the file's unit, or a duration such as "1:30"."""

    buffer: int | None = None
    no_idle: bool = False
    setup_ahead: bool = False
    min_wait: Any = None
    max_wait: Any = None
    clock: str | None = None

    def __post_init__(self) -> None:
        if self.clock not in (None, WORKING, ELAPSED):
            raise unknown("clock", self.clock, (WORKING, ELAPSED))
        if self.buffer is not None and not parse([self.buffer], lambda _: "--buffer").item().is_integer():
            raise InputError(f"--buffer ({self.buffer}) is not a whole number.")
        for key in _WAITS:
            object.__setattr__(self, key, _wait(getattr(self, key), _flag(key)))

    @property
    def need_elapsed_time(self) -> bool:
        return self.clock == ELAPSED or bool(reason_for_elapsed([Stage([], **self._fields())]))

    def applied(self, instance: Instance, context: Context | None = None) -> Instance:
        """The instance under these rules, on the clock that they call for. `context` is told what else changed."""
        context, fields = context or Context(), self._fields()
        if not (fields or self.clock):
            return instance
        _note_replaced(instance, fields, context)
        clock = self.clock or (None if context.moved_to_elapsed else instance.clock)
        is_elapsed = clock == ELAPSED or bool(reason_for_elapsed([replace(s, **fields) for s in instance.stages]))
        source, target = clock_calendar(instance), running_hours(instance.calendar, is_elapsed)
        parts, unit = parts_of(instance), instance.unit
        durations = [key for key in _WAITS if isinstance(getattr(self, key), timedelta)]
        if durations and not unit:
            raise InputError(f"{_flag(durations[0])} is a duration, but the times have no unit. Say --unit minutes.")
        if unit and (durations or source != target or context.bare_unit not in (None, unit)):
            bare = length_of(context.bare_unit or unit, target)
            spans = {key: fields[key] * (1 if key in durations else bare) for key in _WAITS if key in fields}
            parts, unit = moved(parts, unit, source, target, list(spans.values()))
            fields |= {key: round(span / length_of(unit, target), MAX_DECIMALS) for key, span in spans.items()}
        if source != target:
            context.note_new_clock(ELAPSED if is_elapsed else WORKING)
        if unit != instance.unit:
            context.note(f"counted in {unit}", f"some times cannot be written exactly in {instance.unit}")
        stages = [replace(stage, **fields) for stage in parts.stages]
        return replace(instance, jobs=parts.jobs, stages=stages, unit=unit, clock=clock)

    def _fields(self) -> dict[str, Any]:
        """Those of a stage that are given, with a duration in microseconds."""
        return {
            key: value / _MICROSECOND if isinstance(value, timedelta) else value
            for key, value in vars(self).items()
            if key != "clock" and value is not None and value is not False
        }


def _flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def _wait(given: Any, flag: str) -> float | timedelta | None:
    if (span := spellings.duration(given)) is not None:
        if span < 0:
            raise InputError(f"{flag} ({given}) is negative.")
        return span * _MICROSECOND
    with suppress(ValueError):
        given = float(given) if isinstance(given, str) else given
    return None if given is None else float(parse([given], lambda _: flag).item())


def _note_replaced(instance: Instance, fields: dict[str, Any], context: Context) -> None:
    for key in ("buffer", *_WAITS):
        for stage in instance.stages:
            if key in fields and getattr(stage, key) is not None:
                context.note(f"replaced by {_flag(key)}", f"the file's own after {stage.name}")
