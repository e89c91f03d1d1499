"""The rows of the page's chart. A run of unused machines, such as the free places in a hall, shares one row."""

from itertools import groupby
from typing import Any

_SHORTEST_RUN = 3


def folded(data: dict[str, Any], stage_of: list[int]) -> dict[str, Any]:
    """The page's `data` with only the first machine of each such run, and with the machines numbered by their rows."""
    unused, old = dict(data["unused"]), data["old"]
    was_used = {machine for _, machine, *_ in old["operations"]} if old else set()

    def kind(machine: int) -> tuple[int, str | None]:
        return stage_of[machine], None if machine in was_used else data["unused"].get(machine)

    shown: list[int] = []
    for (_, reason), group in groupby(range(len(stage_of)), kind):
        first, *others = group
        if reason and 1 + len(others) >= _SHORTEST_RUN:
            unused[first], others = f"{reason}. Also unused: the stage's next {len(others)} machines", []
        shown += [first, *others]
    if len(shown) == len(stage_of):
        return data
    row_of = {machine: row for row, machine in enumerate(shown)}

    def in_rows(operations: list[Any]) -> list[Any]:
        return [[job, row_of[machine], *rest] for job, machine, *rest in operations]

    return data | {
        "machines": [data["machines"][machine] for machine in shown],
        "unused": {row_of[machine]: reason for machine, reason in unused.items() if machine in row_of},
        "operations": in_rows(data["operations"]),
        "old": old and old | {"operations": in_rows(old["operations"])},
        "down": [[row_of[machine], *rest] for machine, *rest in data["down"] if machine in row_of],
    }
