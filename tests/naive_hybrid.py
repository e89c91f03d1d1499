"""The hybrid shop from its definition.

Times are whole millionths of the instance's unit, which add up exactly and quickly. Values are fractions of that unit.
"""

from fractions import Fraction
from functools import cache
from itertools import permutations, product
from math import isnan

MILLION = 10**6


@cache
def exact(number):
    """In millionths."""
    millionths = Fraction(str(number)) * MILLION
    assert millionths.denominator == 1, number
    return int(millionths)


def usable(stage, job):
    return [i for i, machine in enumerate(stage.machines) if not isnan(machine.times[job])]


class Ends(dict):
    """The completions of the jobs that count, and the total time of their `setups`."""

    setups = 0


def setup_on(stage, index, job, state):
    """A machine's state is (free from, last job), or None while it is unused."""
    setups = (
        stage.machines[index].first_setups if not state else None if stage.setups is None else stage.setups[state[1]]
    )
    return 0 if setups is None else exact(setups[job])


def end_on(stage, index, job, arrival, state):
    machine = stage.machines[index]
    free = state[0] if state else exact(machine.available)
    return max(free, arrival) + setup_on(stage, index, job, state) + exact(machine.times[job])


def terms(instance, ends):
    jobs = [(instance.jobs[job], end) for job, end in ends.items()]
    late = [(job, end - exact(job.due)) for job, end in jobs if job.due is not None and end > exact(job.due)]
    return {
        "makespan": Fraction(max(ends.values()), MILLION),
        "flowtime": Fraction(sum(exact(job.weight) * (end - exact(job.release)) for job, end in jobs), MILLION**2),
        "tardiness": Fraction(sum(exact(job.weight) * by for job, by in late), MILLION**2),
        "max-tardiness": Fraction(max((by for _, by in late), default=0), MILLION),
        "tardy-jobs": len(late),
        "setup-time": Fraction(ends.setups, MILLION),
    }


@cache
def _factors(objective, share):
    if objective == "makespan-tardy":
        return [(Fraction(str(share)), "makespan"), (1 - Fraction(str(share)), "tardy-jobs")]
    parts = (part.rpartition("*") for part in objective.split("+"))
    return [(Fraction(factor.strip() or 1), term.strip()) for factor, _, term in parts]


def value(instance, objective, share, ends):
    each = terms(instance, ends)
    return sum(factor * each[term] for factor, term in _factors(objective, share))


def greedy(instance, sequence, fifo):
    """The completions under the paper's Algorithm 1."""
    ends, order = Ends({job: exact(instance.jobs[job].release) for job in sequence}), list(sequence)
    for stage in instance.stages:
        states = {}
        for job in (job for job in order if usable(stage, job)):
            ends[job], chosen = min((end_on(stage, i, job, ends[job], states.get(i)), i) for i in usable(stage, job))
            ends.setups += setup_on(stage, chosen, job, states.get(chosen))
            states[chosen] = ends[job], job
        order = sorted(order, key=ends.get) if fifo else order
    return ends


def decoded(instance, objective, share, sequence):
    return min(value(instance, objective, share, greedy(instance, sequence, fifo)) for fifo in (True, False))


def optimum(instance, objective, share):
    return least(instance, "hybrid", objective, share)


@cache
def outcomes(instance, shop):
    """The ends of every schedule that may be the best for some objective."""
    if shop != "hybrid":
        return [in_order(instance, shop, order) for order in permutations(range(len(instance.jobs)))]
    found = []
    for *completions, setups in _hybrid_outcomes(instance):
        found.append(Ends(enumerate(completions)))
        found[-1].setups = setups
    return found


def _hybrid_outcomes(instance):
    """Every order with every choice of machines, stage by stage. An outcome's last number is its setup time."""
    outcomes = [(*(exact(job.release) for job in instance.jobs), 0)]
    for stage in instance.stages:
        jobs, found = [job for job in range(len(instance.jobs)) if usable(stage, job)], set()
        for arrivals, order in product(outcomes, permutations(jobs)):
            for machines in product(*(usable(stage, job) for job in order)):
                ends, states = list(arrivals), {}
                for job, i in zip(order, machines, strict=True):
                    ends[-1] += setup_on(stage, i, job, states.get(i))
                    ends[job] = end_on(stage, i, job, ends[job], states.get(i))
                    states[i] = ends[job], job
                found.add(tuple(ends))
        outcomes = []
        for ends in sorted(found):
            if not any(all(a <= b for a, b in zip(other, ends, strict=True)) for other in outcomes):
                outcomes.append(ends)
    return outcomes


def in_order(instance, shop, sequence):
    """The completions when every machine, one a stage, keeps to `sequence`."""
    states, ends = {}, Ends()
    for job in sequence:
        route = [(k, stage) for k, stage in enumerate(instance.stages) if usable(stage, job)]
        enters = exact(instance.jobs[job].release)
        while True:  # a job that may not wait is put off by each wait that it meets
            time, waited, after = enters, 0, {}
            for k, stage in route:
                waited = waited or max((states.get(k) or [exact(stage.machines[0].available)])[0] - time, 0)
                time = end_on(stage, 0, job, time, states.get(k))
                after[k] = time, job
            if shop == "permutation" or not waited:
                break
            enters += waited
        ends.setups += sum(setup_on(stage, 0, job, states.get(k)) for k, stage in route)
        states, ends[job] = states | after, time
    return ends


def best_order(instance, shop, objective, share):
    return least(instance, shop, objective, share)


@cache
def least(instance, shop, objective, share=1):
    return min(value(instance, objective, share, ends) for ends in outcomes(instance, shop))
