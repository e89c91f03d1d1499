"""Pricing a change to an agenda, and keeping it. The price is the change in energy: in the value plus the fines.

Beyond the change, each mark gives a forecast: every time that has moved, times the pressure on it. A pressure is what
one tick of delay costs for all the jobs that are held up through that time. Most changes are refused on that alone, and
for many others the shop soon reaches the very state that it had before.
"""

import numpy as np

from flowgap.core.arrays import Record
from flowgap.core.kernels.compiler import copy, kernel
from flowgap.core.kernels.sharing import shared
from flowgap.core.objectives.costs import job_cost, job_slope_and_fees, peak_cost
from flowgap.core.timing.floor import NONE
from flowgap.core.timing.step import setup_of
from flowgap.heuristics.weave.agenda import JOB, KEPT, STRIDE, TRIED, Agenda, times_of
from flowgap.heuristics.weave.agenda_steps import entering, put, take

_MOST_RETREATS = 12
"""The most times in a row that the timing may go back. If a wait can never be short enough, it would do so for ever."""
_PRESSED_BEFORE = 4 * STRIDE
"""How far before a change the pressures are brought up to date. They only guide, so those further off may wait."""


@kernel
def price(agenda: Agenda, first: int, stop: int, allowance: float) -> float:
    """What the change in `entries[TRIED, first:stop]` adds to the energy; infinite if that looks above `allowance`.

    If a job waits too long, its operation before is put off, and the timing goes back to there.
    """
    operations, times, tally, count = agenda.operations, agenda.times, agenda.tally[0], agenda.entries.shape[1]
    tally["trials"] += 1
    position = tally["timed_from"] = max(first - agenda.lead, 0) // STRIDE * STRIDE
    cost, broken, unsettled, pending = _go_to(agenda, KEPT, position // STRIDE)
    furthest = retreats = 0
    while True:
        if position % STRIDE == 0 or position == count:
            _mark(agenda, (position + STRIDE - 1) // STRIDE, cost, broken, unsettled, pending)
            if position == count:
                break
            if position >= stop and position > furthest:
                if not unsettled and stop < count and _is_as_kept(agenda, position // STRIDE):
                    break
                if position - agenda.lead >= stop and _forecast(agenda, (position - agenda.lead) // STRIDE) > allowance:
                    return np.inf
        entry = agenda.entries[np.uint64(first <= position < stop), np.uint64(position)]
        at = np.uint64(entry["operation"])
        operation, new, before = operations[at], times[TRIED, at], operations[at]["before"]
        arrival = entering(agenda, operation["job"], position) if before == NONE else times_of(agenda, before)["end"]
        breaks = NONE if arrival == NONE else put(agenda, entry, arrival)
        if breaks == NONE:
            return np.inf
        operation["turn"], operation["timed_in"] = position, tally["trials"]
        if before != NONE:
            earlier, old = operations[np.uint64(before)], times[KEPT, np.uint64(before)]
            if new["taken"] - arrival > earlier["max_wait"]:
                retreats, furthest = 1 + retreats * (position <= furthest), max(furthest, position)
                if retreats > _MOST_RETREATS or earlier["position"] == NONE:
                    return np.inf
                earlier["least_end"], earlier["put_off_by"] = new["taken"] - earlier["max_wait"], new["machine"]
                earlier["put_off_in"], is_tried = tally["trials"], earlier["timed_in"] == tally["trials"]
                position = (earlier["turn"] if is_tried else earlier["position"]) // STRIDE * STRIDE
                cost, broken, unsettled, pending = _go_to(agenda, TRIED if is_tried else KEPT, position // STRIDE)
                tally["timed_from"] = min(tally["timed_from"], position)
                continue
            pending, unsettled = (
                pending - earlier["pressure"] * (arrival - old["end"]),
                unsettled - (arrival != old["end"]),
            )
            new["left_before"] = (
                take(agenda, before, new["taken"], new["machine"]) if earlier["is_limited"] else arrival
            )
        delay = new["end"] - times[KEPT, at]["end"]
        pending, unsettled = pending + operation["pressure"] * delay, unsettled + operation["is_awaited"] * (delay != 0)
        cost, broken, position = cost + agenda.costs.setup_rate * new["setup"], broken + breaks, position + 1
        if operation["following"] == NONE:
            cost += job_cost(agenda.costs, operation["job"], new["end"])
            broken += max(new["end"] - operation["deadline"], 0)
    tally["timed_to"], old = position, agenda.sums[KEPT, (position + STRIDE - 1) // STRIDE]
    tally["tried_broken"] = broken - old["broken"] + tally["broken"]
    tally["tried_value"] = cost - old["cost"] + agenda.sums[KEPT, -1]["cost"] + _peak_costs(agenda)
    return float(tally["tried_value"] - tally["value"] + tally["fine"] * (broken - old["broken"]))


@kernel
def keep(agenda: Agenda, first: int, stop: int) -> None:
    """Make the change that was last priced part of the kept plan. Its price must have been finite."""
    entries, sums, tally = agenda.entries[KEPT], agenda.sums, agenda.tally[0]
    copy(agenda.entries[TRIED, first:stop], entries[first:stop])
    for position in range(tally["timed_from"], tally["timed_to"]):
        entry = entries[np.uint64(position)]
        at = np.uint64(entry["operation"])
        agenda.times[KEPT, at] = agenda.times[TRIED, at]
        agenda.operations[at]["position"], entry["machine"] = position, agenda.times[TRIED, at]["machine"]
    last = (tally["timed_to"] + STRIDE - 1) // STRIDE
    cost, broken = (
        sums[TRIED, last]["cost"] - sums[KEPT, last]["cost"],
        sums[TRIED, last]["broken"] - sums[KEPT, last]["broken"],
    )
    for mark in range(tally["timed_from"] // STRIDE, last):
        sums[KEPT, mark]["cost"], sums[KEPT, mark]["broken"] = sums[TRIED, mark]["cost"], sums[TRIED, mark]["broken"]
        copy(agenda.states[TRIED, mark], agenda.states[KEPT, mark])
    for later in sums[KEPT, last:]:
        later["cost"], later["broken"] = later["cost"] + cost, later["broken"] + broken
    tally["value"], tally["broken"] = tally["tried_value"], tally["tried_broken"]
    if len(agenda.costs.peak_rates):
        _press_peaks(agenda)
        _press(agenda, 0, len(entries))
    else:
        _press(agenda, max(tally["timed_from"] - _PRESSED_BEFORE, 0), tally["timed_to"])


@shared
def _go_to(agenda: Agenda, which: int, mark: int) -> tuple[int, int, int, float]:
    """Restore the shop's state at a KEPT or TRIED mark, and return the sums there."""
    copy(agenda.states[which, np.uint64(mark)], agenda.state)
    sums = agenda.sums[which, np.uint64(mark)]
    return sums["cost"], sums["broken"], sums["unsettled"], sums["pending"]


@shared
def _mark(agenda: Agenda, mark: int, cost: int, broken: int, unsettled: int, pending: float) -> None:
    copy(agenda.state, agenda.states[TRIED, np.uint64(mark)])
    sums = agenda.sums[TRIED, np.uint64(mark)]
    sums["cost"], sums["broken"], sums["unsettled"], sums["pending"] = cost, broken, unsettled, pending


@shared
def _is_as_kept(agenda: Agenda, mark: int) -> bool:
    """Whether the shop is in the very state that the kept plan has at this mark."""
    kept = agenda.states[KEPT, np.uint64(mark)]
    for who in range(len(kept)):
        now, then = agenda.state[who], kept[who]
        if now["free"] != then["free"] or now["row"] != then["row"] or now["holder"] != then["holder"]:
            return False
    return True


@shared
def _forecast(agenda: Agenda, signed: int) -> float:
    """An estimate of what the whole change will add, from the differences at one mark."""
    floor, fine, mark = agenda.floor, agenda.tally[0]["fine"], np.uint64(signed)
    new, old = agenda.sums[TRIED, mark], agenda.sums[KEPT, mark]
    added = new["cost"] - old["cost"] + fine * (new["broken"] - old["broken"]) + new["pending"]
    for machine in range(agenda.pressures.shape[1]):
        now, then = agenda.states[TRIED, mark, machine], agenda.states[KEPT, mark, machine]
        shift, job = now["free"] - then["free"], agenda.next_jobs[mark, machine]
        if now["row"] != then["row"] and job != NONE:
            longer = setup_of(floor.plant.setups, now["row"], job) - setup_of(floor.plant.setups, then["row"], job)
            offences = np.int64(floor.forbidden[now["row"], job]) - floor.forbidden[then["row"], job]
            shift, added = shift + longer, added + agenda.costs.setup_rate * longer + fine * floor.offence * offences
        added += agenda.pressures[mark, machine] * shift
    return float(added)


@shared
def _peak_costs(agenda: Agenda) -> int:
    total = 0
    for peak in range(len(agenda.costs.peak_rates)):
        total += _highest(agenda, peak)[0]
    return total


@shared
def _highest(agenda: Agenda, peak: int) -> tuple[int, int]:
    """The cost of a maximum over jobs, and the last operation of a job that reaches it."""
    highest, top = 0, NONE
    for job, last in enumerate(agenda.last):
        end = agenda.done[job] if last == NONE else times_of(agenda, last)["end"]
        if peak_cost(agenda.costs, peak, job, end) > highest:
            highest, top = peak_cost(agenda.costs, peak, job, end), last
    return highest, top


@shared
def _press_peaks(agenda: Agenda) -> None:
    for last in agenda.last:
        if last != NONE:
            agenda.operations[last]["pressure"] = 0
    for peak in range(len(agenda.costs.peak_rates)):
        top = _highest(agenda, peak)[1]
        if top != NONE:
            agenda.operations[top]["pressure"] += agenda.costs.peak_rates[peak]


@shared
def _press(agenda: Agenda, first: int, stop: int) -> None:
    """Update the pressures in a stretch, backwards. Each operation hands its pressure to the cause of its start."""
    for mark in range((stop + STRIDE - 1) // STRIDE - 1, first // STRIDE - 1, -1):
        pressures, next_jobs = agenda.pressures[mark], agenda.next_jobs[mark]
        copy(agenda.pressures[mark + 1], pressures)
        copy(agenda.next_jobs[mark + 1], next_jobs)
        for position in range(min((mark + 1) * STRIDE, stop) - 1, mark * STRIDE - 1, -1):
            entry = agenda.entries[KEPT, np.uint64(position)]
            at, machine = np.uint64(entry["operation"]), np.uint64(entry["machine"])
            operation, own = agenda.operations[at], agenda.times[KEPT, at]
            load = pressures[machine] + operation["pressure"] + _own_slope(agenda, operation, own["end"])
            pressures[machine], next_jobs[machine] = 0, operation["job"]
            if operation["before"] != NONE:
                agenda.operations[np.uint64(operation["before"])]["pressure"] = load * (own["cause"] == JOB)
            if own["cause"] >= 0:
                pressures[np.uint64(own["cause"])] += load


@shared
def _own_slope(agenda: Agenda, operation: Record, end: int) -> float:
    if operation["following"] != NONE:
        return 0.0
    fine = agenda.tally[0]["fine"] * (end > operation["deadline"])
    return float(job_slope_and_fees(agenda.costs, operation["job"], end)[0] + fine)
