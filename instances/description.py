"""What was read, in one line, with notes on whatever was set aside or taken for granted."""

import re

import numpy as np

from flowgap.core.data.calendar import Calendar
from flowgap.core.data.fields import quantities
from flowgap.core.data.parts import Stage
from flowgap.core.problem.instance import Instance, clock_of, machine_names, ticks_of
from flowgap.core.problem.support import BASIC
from flowgap.core.rules.registry import RULES
from flowgap.core.words import counted
from flowgap.instances.sheets.context import Context, listed

_MOST_PLACES, _MOST_JOBS = 12, 8


def described(instance: Instance, way: str, context: Context) -> Instance:
    """The same instance, with its `reading` and all that was set aside."""
    ticks, stages = ticks_of(instance), [str(stage.name) for stage in instance.stages]
    named = f" ({listed(stages, most=8)})" if any(not re.fullmatch("M[0-9]+", name) for name in stages) else ""
    facts = [f"{counted(len(instance.jobs), 'job')} {way}".strip(), counted(len(stages), "stage") + named]
    facts += [counted(len(ticks.stage_of), "machine")] * (len(ticks.stage_of) > len(stages))
    present = {
        "releases": ticks.release.any(),
        "due dates": any(job.due is not None for job in instance.jobs),
        "weights": any(job.weight != 1 for job in instance.jobs),
        "setups": any(map(ticks.has_setups, range(len(stages)))),
        "machine availability": ticks.available.any(),
    } | _rules(instance)
    facts += context.facts
    facts += [name for name, found in present.items() if found and not any(fact.startswith(name) for fact in facts)]
    if instance.unit:
        facts.append(f"times in {instance.unit}")
    if instance.calendar:
        facts.append(_hours(instance.calendar))
    if instance.calendar or instance.clock:
        facts.append(f"on the {clock_of(instance)} clock")
    object.__setattr__(
        instance, "reading", (", ".join(facts), *context.notes(), *_skips(instance), *_idle_rules(instance))
    )
    object.__setattr__(instance, "set_aside", tuple(dict.fromkeys([*instance.set_aside, *context.aside])))
    return instance


def _rules(instance: Instance) -> dict[str, bool]:
    """The shop's breaks are down periods too on the elapsed clock, but the user did not give them as such."""
    machines = [machine for stage in instance.stages for machine in stage.machines]
    return {rule.label: rule.present(ticks_of(instance)) for rule in RULES.values() if rule.name not in BASIC} | {
        RULES["down"].label: any(machine.down is not None for machine in machines),
        "machine calendars": any(machine.calendar for machine in machines),
    }


def _idle_rules(instance: Instance) -> list[str]:
    """A flag sets its rule on every stage alike, so only a rule that the last stage has for itself is worth a note."""
    *others, last = instance.stages
    labels = [
        quantities(Stage)[key].label
        for key in ("buffer", "min_wait", "max_wait")
        if (own := getattr(last, key)) is not None
        and not (others and all(np.array_equal(getattr(stage, key), own) for stage in others))
    ]
    return [f"not used, as no job goes on from {last.name}: its {' and '.join(labels)}"] if labels else []


def _hours(calendar: Calendar) -> str:
    holidays = f" less {counted(len(list(calendar.holidays)), 'holiday')}" if calendar.holidays else ""
    days = "every day" if calendar.workdays.count(",") == 6 else calendar.workdays
    return f"from {calendar.start:%Y-%m-%d %H:%M}, working {calendar.shifts} {days}{holidays}"


def _skips(instance: Instance) -> list[str]:
    usable, stage_of = ticks_of(instance).times >= 0, ticks_of(instance).stage_of
    visits = np.logical_or.reduceat(usable, np.flatnonzero(np.diff(stage_of, prepend=-1)), axis=1)
    jobs, stages, machines, notes = instance.job_names, instance.stages, machine_names(instance), []
    for heading, is_blank, names in (
        ("no time, so the stage is skipped", ~visits, [stage.name for stage in stages]),
        ("no time, so the machine is not used", ~usable & visits[:, stage_of], [name for _, name in machines]),
    ):
        places = [
            f"{listed([jobs[job] for job in np.flatnonzero(blanks).tolist()], most=_MOST_JOBS)} on {name}"
            for name, blanks in zip(names, is_blank.T, strict=True)
            if blanks.any()
        ]
        if places:
            notes.append(f"{heading}: {listed(places, '; ', _MOST_PLACES)}")
    return notes
