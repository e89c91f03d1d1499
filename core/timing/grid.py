"""A plain permutation schedule as a grid of positions and machines, in which every end is the longest path to it."""

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.errors import InputError


def ends(times: Ints, order: Ints) -> Ints:
    """[position, machine]"""
    columns = [np.zeros(len(order), dtype=np.int64)]
    for column in times[order].T:
        work = np.cumsum(column)  # an operation ends at the work so far, plus the longest wait for an arrival so far
        columns.append(work + np.maximum.accumulate(columns[-1] - (work - column)))
    return np.column_stack(columns[1:])


def value(times: Ints, order: Ints, objective: str) -> int:
    """The makespan or the total flow time."""
    completions = ends(times, order)[:, -1].tolist()
    return int({"makespan": completions[-1], "flowtime": sum(completions)}[objective])


def heads_and_tails(times: Ints) -> tuple[Ints, Ints]:
    """Each job's own work before and after each machine."""
    through = np.cumsum(times, axis=1)
    return through - times, through[:, -1:] - through


def longest_makespan(times: Ints) -> int:
    """No order takes longer: a path has one operation of each job, and one more for each change of machine."""
    return min(int(times.sum()), int(times.max(axis=1).sum() + times.max(axis=0)[1:].sum()))


def longest_flow_time(times: Ints) -> int:
    """No order has more. It must leave room to count in 64 bits."""
    longest = len(times) * longest_makespan(times)
    if longest * (times.shape[1] + 2) >= 2**62:
        raise InputError("The times have too many digits for the flow time of so many jobs. Round them.")
    return longest
