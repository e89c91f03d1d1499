"""The machines' speeds. A rate gives a job's time from its quantity, and a factor divides its stage's standard time."""

import re

from flowgap.instances.sheets import columns
from flowgap.instances.sheets.draft import Draft, Unit
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.times.quantities import Quantities
from flowgap.instances.sheets.times.speed_factors import factor_of
from flowgap.instances.sheets.words import titles
from flowgap.instances.sheets.words.measures import Basis, measure
from flowgap.instances.sheets.words.subjects import is_time


def speed_column(table: Table) -> int | None:
    """Return the column of speeds on the sheet of machines, or None. A rate is preferred to a factor."""
    free = {c: title for c, title in enumerate(table.titles) if not table.context.ignores(title)}
    found = [c for c in free if is_speed(free[c])]
    if len(found := [c for c in found if measure(free[c]).needs_quantity] or found) > 1:
        raise columns.rivals(table, "speed", found)
    return found[0] if found else None


def is_speed(title: str) -> bool:
    if measure(title).needs_quantity:
        return is_time(title)
    return titles.synonym(title) == "speed" and measure(title).basis is Basis.JOB and not re.search("/|[$€£]", title)


def apply_speeds(draft: Draft) -> None:
    rates: dict[int, tuple[Quantities, list[int]]] = {}
    for stage, units in draft.stages.items():
        factors = _factors(stage, list(units.values()))
        for unit, factor in zip(units.values(), factors, strict=True):
            if unit.speed and unit.by_speed:
                table, row, column = unit.speed
                if id(table) not in rates:
                    entered = draft.ledger.enter(table, column, units=[unit.speed.measure.unit] * table.height)
                    rates[id(table)] = Quantities(draft, table, column, unit.speed.measure), entered
                quantities, entered = rates[id(table)]
                unit.times = unit.times | {job: quantities.time(entered[row], row, job) for job in unit.by_speed}
            elif any(each != 1 for each in factors):
                unit.times = {job: time and draft.ledger.derive(time, 1 / factor) for job, time in unit.times.items()}


def _factors(stage: str, units: list[Unit]) -> list[float]:
    """Each machine's speed against the standard. It is 1 where its times are its own, or follow from its rate."""
    differ = (
        len({unit.speed and unit.speed.table.reader.text(*unit.speed[1:]) for unit in units if unit.shares_times}) > 1
    )
    factors = []
    for unit in units:
        factor = factor_of(unit.speed) if unit.speed and unit.shares_times and not unit.by_speed else None
        if unit.speed and not unit.by_speed:
            table, row, column = unit.speed
            if factor is None and differ and unit.shares_times:
                raise table.reader.fault(
                    row,
                    column,
                    f"is a speed, but the times of {stage!r} are given already. To use them for each of its machines, "
                    f"say {table.option('ignore', column)}. Or delete them and title the speed like 'Speed (pcs/h)', "
                    "or give it as a factor such as 1.25",
                )
            heading = "set aside, as the times are given" if factor is None else "the stage's times are divided by"
            table.context.note(heading, entry := f"{table.name(column)} of {table.grid.sheet}")
            if factor is None:
                table.context.list_beside_status(f"{entry} at {stage}, whose times are given")
        factors.append(factor or 1)
    return factors
