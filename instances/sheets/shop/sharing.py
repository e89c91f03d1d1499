"""Equipment that holds several jobs at once. A machine takes one, so its places can only count as machines.

That is right for a cooling hall and wrong for an oven at one temperature, so the sheet Shop has to say where it holds.
"""

from flowgap.core.errors import InputError, unknown
from flowgap.instances.sheets.job_rules import listed_names
from flowgap.instances.sheets.questions import shop_row
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import measures, titles
from flowgap.instances.sheets.words.planner_words import CAPACITY


def capacity_column(table: Table) -> int | None:
    """Return the column of capacities, if there is one that counts places and not kilograms or hours."""
    for column, title in enumerate(table.titles):
        is_count = not (measures.has_other_unit(title) or measures.unit(title) or "/" in title)
        is_count &= all(text.isdecimal() and len(text) < 5 for text in table.texts(column) if text)
        if is_count and CAPACITY.search(titles.words(title)) and not table.context.ignores(title):
            return column
    return None


def places_by_row(table: Table, column: int | None, stages: list[str], machines: list[str]) -> list[int]:
    """How many machines each piece of a row's equipment counts as. Any other capacity is set aside."""
    known, shared = {name.casefold(): name for name in (*stages, *machines)}, set[str]()
    for answer in table.context.answers_to("side by side"):
        if column is None:
            raise InputError(f"{answer.place}: this needs a column 'Capacity' on the sheet {table.grid.sheet!r}.")
        for name in (name for text in answer.values for name in listed_names(text, known.values())):
            if name.casefold() not in known:
                raise InputError(f"{answer.place}: {unknown('machine', name, known.values())}")
            shared.add(name.casefold())
    if column is None:
        return [1] * table.height
    sizes = [int(text or 1) or 1 for text in table.texts(column)]
    counted = [not shared.isdisjoint(map(str.casefold, names)) for names in zip(stages, machines, strict=True)]
    rows = list(zip(machines, sizes, counted, strict=True))
    for name, size, _ in (row for row in rows if row[2]):
        table.context.note("each place counts as a machine", f"{size} in {name}")
    if left := [name for name, size, is_counted in rows if size > 1 and not is_counted]:
        table.context.set_aside(
            f"{table.name(column)} of {table.grid.sheet}, so one job at a time is planned in each {', '.join(left)}",
            "Where each job takes one place and comes and goes by itself, name the equipment in "
            f"{shop_row('Side by side', 'NAMES')}. A load that jobs must share cannot be planned.",
        )
    return [size if is_counted else 1 for _, size, is_counted in rows]
