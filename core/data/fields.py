"""What each numeric field of a job, a machine or a stage holds.

A field says this once, where its class declares it. Validation, the choice of a tick, copies and the JSON writer all
go by that, so a new field cannot be dropped on the way.
"""

from dataclasses import dataclass, fields
from typing import Any


@dataclass(frozen=True)
class Quantity:
    """The description of one numeric field. `label` is its name in messages.

    `axes` is 0 for one number, 1 for a number for each job, and 2 for a number for each pair of jobs.
    """

    label: str
    axes: int = 0
    is_time: bool = True
    is_moment: bool = False  # a point in time, and not a length of time
    is_end: bool = False  # a moment by which work should end: at a break, it stands before it
    is_periods: bool = False  # any number of [from, to] pairs, in place of the one number
    is_count: bool = False
    may_be_shared: bool = False  # one number may stand for all jobs
    may_be_blank: bool = False
    may_be_negative: bool = False


def holds(label: str, **details: Any) -> dict[str, Quantity]:
    """The metadata of a dataclass field that holds a `Quantity`."""
    return {"quantity": Quantity(label, **details)}


def quantities(kind: type) -> dict[str, Quantity]:
    """The numeric fields of Job, Machine or Stage, by name."""
    return {each.name: each.metadata["quantity"] for each in fields(kind) if "quantity" in each.metadata}


def switches(kind: type) -> list[str]:
    """The names of the fields that are True or False."""
    return [each.name for each in fields(kind) if each.type is bool]
