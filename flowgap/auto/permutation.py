"""`auto` for the permutation shop: phases that each start from the best of those before."""

from flowgap.auto.permutation_exact import quick_bound, warm_start
from flowgap.bounds.permutation.beam import tight
from flowgap.bounds.permutation.branch_and_bound import branch_and_bound
from flowgap.core.run import Run
from flowgap.core.runtime import limits
from flowgap.methods.table import call

__all__ = ["bound", "quick_bound", "solve"]

_FEW_JOBS = 25
_MOST_PRICED_JOBS = 60
"""With up to this many jobs, `prefixes` gets a higher bound on the flow time than `bnb` does."""
_STEPS_AN_ITERATION = {"bnb": 100, "rebuild": 0.004}
"""The nodes of `bnb` and the passes of `rebuild` that take about as long as an iteration of `ig`."""

_Phases = list[tuple[str, float]]
"""Methods with their shares of the time. "gap" is `beam` with that guide, and "hot" is a hotter `ig`."""


def solve(run: Run, memory: float) -> None:
    """Choose the phases by the shop's size and objective, and run them."""
    jobs, machines = run.problem.ticks.times.shape
    if jobs > limits.SQUARED_JOBS:
        phases = [("beam", 0.7), ("ig", 0.3)]
    elif jobs <= _FEW_JOBS:
        phases = [("bnb", 0.9), ("ig", 0.1)]
    elif run.problem.plain_term == "flowtime":
        phases = [("beam", 0.75), ("bnb", 0.1), ("ig", 0.15)]
    else:
        phases = _for_makespan(jobs, machines)
    _in_phases(run, memory, phases)


def bound(run: Run, memory: float) -> None:
    """Spend the run on bounds, mostly on `bnb`. For the flow time, `bnb` computes the LP's multipliers itself."""
    jobs = len(run.problem.instance.jobs)
    relax = run.problem.plain_term == "makespan" and jobs > _FEW_JOBS
    if run.problem.plain_term == "flowtime" and _FEW_JOBS < jobs <= _MOST_PRICED_JOBS:
        call("prefixes", run.part(0.6))
    if jobs <= limits.SQUARED_JOBS:
        _in_phases(run, memory, [("lp-lagrangian", 0.1)] * relax + [("bnb", 0.9)])


def _for_makespan(jobs: int, machines: int) -> _Phases:
    if machines <= 12:  # a proof is near
        return [("beam", 0.02), ("bnb", 0.05), ("beam", 0.1), ("ig", 0.1), ("rebuild", 0.2), ("bnb", 0.5)]
    if tight(jobs, machines):
        return [("ig", 0.05), ("beam", 0.15), ("bnb", 0.02), ("rebuild", 0.7), ("bnb", 0.08)]
    if machines > 25 and jobs >= 5 * machines:
        return [("beam", 0.7), ("ig", 0.3)]
    if machines > 25 and jobs < 3 * machines:  # the bound is too far off to guide a beam
        return [("ig", 0.97), ("bnb", 0.03)]
    if machines <= 25 and jobs >= 4 * machines:  # now and then the bound is tight here too
        return [("gap", 0.04), ("ig", 0.1), ("rebuild", 0.82), ("bnb", 0.04)]
    if jobs <= 3 * machines:
        return [("hot", 0.88), ("rebuild", 0.08), ("bnb", 0.04)]
    return [("ig", 0.75), ("rebuild", 0.21), ("bnb", 0.04)]


def _in_phases(run: Run, memory: float, phases: _Phases) -> None:
    """Run the phases in turn, after a warm start.

    A phase that ends early leaves its time to the later ones. Limited iterations are shared out the same way.
    """
    warm_start(run, share=0.03)
    budgets = run.budget.split(*(share for _, share in phases))
    for turn, ((name, _), budget) in enumerate(zip(phases, budgets, strict=True), 1):
        if run.budget.exhausted:
            return
        phase = run.within(budget.counting(_STEPS_AN_ITERATION.get(name, 1))).reseeded(turn)
        if name == "bnb":
            branch_and_bound(phase.signed("bnb"))
        elif name == "gap":
            call("beam", phase, memory=memory, guide="gap")
        elif name == "hot":
            call("ig", phase, temperature=0.75)
        elif name in ("beam", "rebuild"):
            call(name, phase, memory=memory)
        else:
            call(name, phase)
