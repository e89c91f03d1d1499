"""How a job may wait between two stages, on a grid.

A path knows only the job's least setup. Where the real one is longer and needs the job, the job is taken that much
sooner than its path shows. So it must be allowed to wait that much longer, and for nothing.
"""

import numpy as np

from flowgap.core.arrays import Bools, Ints
from flowgap.core.data.ticks import UNLIMITED
from flowgap.core.problem.problem import Problem
from flowgap.core.timing.windows import BARRED, Windows

FREELY = 2**30
"""A leeway that limits nothing."""


def waits_of(problem: Problem, windows: Windows, exact: int, coarseness: int) -> tuple[Ints, Ints, Bools]:
    """The `waits`, `leeways` and `holds` of `Routes`. A buffer with any room counts as unlimited."""
    ticks, visits, cell = problem.ticks, windows.visits, exact * coarseness
    stops = np.logical_or.reduceat([clock.stops for clock in windows.clocks], ticks.first_machines)[:, None]
    goes_on, least = _at_next(visits, visits) > 0, _at_next(visits, windows.lags)
    hidden, next_stops = _at_next(visits, _hidden_setups(problem, windows)), _at_next(visits, visits & stops) > 0
    # Over a down period, a few ticks of setup or of rounding can stand for any length of time.
    is_unknown = (next_stops & (hidden > 0)) | ((exact > 1) & (stops | next_stops))
    # A job that may hardly wait at all is better held to that than made to pay.
    holds = goes_on & ~is_unknown & (ticks.buffer == 0)[:, None] & (problem.max_wait - least > windows.least // 2)
    longest = hidden + np.where(holds, 0, np.minimum(problem.max_wait, UNLIMITED))
    if coarseness == 1:
        waits, leeways = least // cell, -(-longest // cell)
        leeways -= np.where(holds, 0, waits)
    else:
        waits, leeways = (least + cell // 2) // cell, (longest - least * ~holds + cell // 2) // cell
    if exact > 1 == coarseness:  # an end is up to a cell early, and a start after a setup ahead up to a cell late
        leeways += ~holds + _at_next(visits, visits & ticks.setup_ahead[:, None])
    leeways = np.where(is_unknown, FREELY, leeways) * goes_on
    return waits.T.copy(), leeways.T.copy(), holds.T.copy()


def _at_next(visits: Bools, table: Ints | Bools) -> Ints:
    """[stage, job] The table's entry for the next stage that the job visits; 0 if it skips this one or has no next."""
    found, pending = np.zeros(visits.shape, dtype=np.int64), np.zeros(visits.shape[1], dtype=np.int64)
    for stage in reversed(range(len(visits))):
        found[stage], pending = pending * visits[stage], np.where(visits[stage], table[stage], pending)
    return found


def _hidden_setups(problem: Problem, windows: Windows) -> Ints:
    """[stage, job] The most by which a setup that needs the job can exceed its least."""
    ticks, longest = problem.ticks, windows.work.first_setups.copy()
    columns = {each: each.times.max(axis=0)[each.family] for each in filter(None, set(ticks.changeovers))}
    for machine, changeovers in enumerate(ticks.changeovers):
        if changeovers:
            longest[:, machine] = np.maximum(longest[:, machine], columns[changeovers])
    hidden = (longest - (windows.lengths - windows.times)) * (windows.times < BARRED)
    return np.asarray(np.maximum.reduceat(hidden, ticks.first_machines, axis=1).T * ~ticks.setup_ahead[:, None])
