"""The optimum of a tiny shop under any rules, by brute force. It reads an instance file's dict, in whole numbers.

Every way to queue the jobs on the machines is tried. For each, all times begin at 0, and whenever a rule is broken, a
time is made later that has to be: none can be made earlier, so there is no other cure. Only a full buffer leaves a
choice, of the job that stays on its machine, and each is tried. No term gains from a later time, so the best is
found.
"""

import math
from itertools import pairwise, permutations, product
from types import SimpleNamespace

_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_NEVER = 150
"""Far beyond the end of any best schedule of these shops."""


def optimum(document, shop, objective, frozen=None):
    """None if there is no schedule.

    `frozen` has "now", the "front" of the sequence as numbers of jobs, and "operations": for a pair of numbers of a
    job and a stage, the name of the machine, the place in its queue, the setup's start, and the leave if that is kept.
    """
    best = math.inf
    for queues in _arrangements(document, shop, frozen):
        if (operations := _operations(document, queues)) is not None:
            best = min(best, _Timing(document, shop, objective, operations, frozen).best_below(best))
    return None if best == math.inf else best


def outcomes(document, shop, objective):
    """For each way to queue the jobs that has a valid timing: its least value, and its plan without the times."""
    for queues in _arrangements(document, shop, None):
        if (operations := _operations(document, queues)) is not None:
            value = _Timing(document, shop, objective, operations, None).best_below(math.inf)
            names = [(document["jobs"][each.job], each.stage, each.machine) for each in operations]
            if value < math.inf:
                yield value, [tuple(part["name"] for part in parts) for parts in names]


def _arrangements(document, shop, frozen):
    """For each stage, for each of its machines, the jobs in order."""
    jobs, stages = range(len(document["jobs"])), document["stages"]
    if shop == "hybrid":
        return product(*(_queues(stage["machines"], jobs) for stage in stages))
    front = tuple(frozen["front"]) if frozen else ()
    return (
        [[[job for job in order if stage["machines"][0]["times"][job] is not None]] for stage in stages]
        for order in permutations(jobs)
        if order[: len(front)] == front
    )


def _queues(machines, jobs):
    options = {job: [k for k, machine in enumerate(machines) if machine["times"][job] is not None] for job in jobs}
    visitors = [job for job in jobs if options[job]]
    found = set()
    for order in permutations(visitors):
        for choice in product(*(options[job] for job in order)):
            pairs = list(zip(order, choice, strict=True))
            found.add(tuple(tuple(job for job, k in pairs if k == machine) for machine in range(len(machines))))
    return sorted(found)


def _operations(document, queues):
    """Stage by stage, each with its setup and the one before it on its machine. None if a changeover is forbidden."""
    operations = []
    for s, stage in enumerate(document["stages"]):
        for machine, queue in zip(stage["machines"], queues[s], strict=True):
            matrix, last = machine.get("setups") or stage.get("setups"), None
            for place, job in enumerate(queue):
                if last is None:
                    setup = machine["first_setups"][job] if "first_setups" in machine else 0
                elif (setup := matrix[last.job][job] if matrix else 0) is None:
                    return None
                last = SimpleNamespace(job=job, s=s, stage=stage, machine=machine, place=place, setup=setup, last=last)
                operations.append(last)
    return operations


def _is_down(machine, time):
    is_off = "calendar" in machine and _DAYS[time % 7] not in machine["calendar"]["workdays"]
    return is_off or any(begin <= time < end for begin, end in machine.get("down", ()))


def _once_up(machine, time):
    while _is_down(machine, time):
        time += 1
    return time


def _after_work(machine, time, work):
    for _ in range(work):
        time = _once_up(machine, time) + 1
    return time


def _of_job(value, job):
    return value[job] if isinstance(value, list) else value


class _Timing:
    """The times are a dict with ("begin", i) and ("leave", i) for operation i. The others follow from those."""

    def __init__(self, document, shop, objective, operations, frozen):
        self.jobs, self.stages, self.shop, self.objective = document["jobs"], document["stages"], shop, objective
        self.operations, self.frozen = operations, frozen or {"now": 0, "operations": {}}
        self.routes = [[each for each in operations if each.job == job] for job in range(len(self.jobs))]
        for number, operation in enumerate(operations):
            operation.begins, operation.leaves = ("begin", number), ("leave", number)

    def best_below(self, ceiling):
        first, kept = {}, {}
        for each in self.operations:
            first[each.begins], first[each.leaves] = self.frozen["now"], 0
            if (each.job, each.s) in self.frozen["operations"]:
                machine, place, begin, leave = self.frozen["operations"][each.job, each.s]
                if (machine, place) != (each.machine["name"], each.place):
                    return math.inf
                kept |= {each.begins: begin} | ({} if leave is None else {each.leaves: leave})
        waiting, seen = [first | kept], set()
        while waiting:
            times = waiting.pop()
            if (key := tuple(times.values())) in seen or max(key, default=0) > _NEVER:
                continue
            seen.add(key)
            self._spell_out(times)
            is_late = any(end > job.get("deadline", end) for job, end in zip(self.jobs, self.ends, strict=True))
            if is_late or self._value() >= ceiling or any(times[name] != time for name, time in kept.items()):
                continue
            later = {name: time for name, time in self._least_times() if time > times[name]}
            choices = [later] if later else self._ways_to_make_room()
            waiting += [times | choice for choice in choices]
            if not choices:
                ceiling = self._value()
        return ceiling

    def _spell_out(self, times):
        for each in self.operations:
            each.begin, each.leave = times[each.begins], times[each.leaves]
            each.start = _once_up(each.machine, _after_work(each.machine, each.begin, each.setup))
            each.end = _after_work(each.machine, each.start, each.machine["times"][each.job])
            each.taken = each.start if each.stage.get("setup_ahead") else each.begin
        pairs = zip(self.jobs, self.routes, strict=True)
        self.ends = [route[-1].end if route else job.get("release", 0) for job, route in pairs]

    def _least_times(self):
        """Times that every valid schedule reaches, if none of its times is earlier than at present."""
        for each in self.operations:
            yield each.begins, _once_up(each.machine, max(each.begin, each.machine.get("available", 0)))
            yield each.leaves, each.end
            if each.stage.get("unbroken") and each.end - each.start > each.machine["times"][each.job]:
                yield each.begins, each.begin + 1
            if each.last:
                yield each.begins, each.last.leave
                if each.stage.get("no_idle") and _once_up(each.machine, each.last.end) < each.begin:
                    yield each.last.begins, each.last.begin + 1
        names = [job["name"] for job in self.jobs]
        for job, route in zip(self.jobs, self.routes, strict=True):
            ready = max([job.get("release", 0), *(self.ends[names.index(name)] for name in job.get("after", ()))])
            if route and route[0].taken < ready:
                yield route[0].begins, route[0].begin + 1
            for each, following in pairwise(route):
                least = _of_job(each.stage.get("min_wait"), each.job) or 0
                most = 0 if self.shop == "no-wait" else _of_job(each.stage.get("max_wait"), each.job)
                if following.taken < max(each.end + least, each.leave):
                    yield following.begins, following.begin + 1
                if most is not None and following.taken - each.end > most:
                    yield each.begins, each.begin + 1

    def _ways_to_make_room(self):
        """If a buffer is too full, one of the jobs in it must stay on its machine until some job is taken from it."""
        for stage in (stage for stage in self.stages if stage.get("buffer") is not None):
            stays = [pair for route in self.routes for pair in pairwise(route) if pair[0].stage is stage]
            for moment in (each.leave for each, _ in stays):
                inside = [(each, following) for each, following in stays if each.leave <= moment < following.taken]
                if len(crowd := inside[: stage["buffer"] + 1]) > stage["buffer"]:
                    return [{each.leaves: min(following.taken for _, following in crowd)} for each, _ in crowd]
        return []

    def _value(self):
        done = list(zip(self.jobs, self.ends, strict=True))
        late = [(job, end - job["due"]) for job, end in done if end > job.get("due", end)]
        terms = {
            "makespan": max(self.ends),
            "flowtime": sum(job.get("weight", 1) * (end - job.get("release", 0)) for job, end in done),
            "tardiness": sum(job.get("weight", 1) * by for job, by in late),
            "max-tardiness": max((by for _, by in late), default=0),
            "tardy-jobs": len(late),
            "setup-time": sum(each.setup for each in self.operations),
        }
        parts = [part.strip().rpartition("*") for part in self.objective.split("+")]
        return sum(int(factor or 1) * terms[term] for factor, _, term in parts)
