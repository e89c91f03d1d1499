"""`auto` for the no-wait shop: a search and a proof that hand each other their best."""

from collections.abc import Iterator
from functools import partial

from flowgap.auto.no_wait_exact import on_cheap_arcs, warm_start
from flowgap.bounds.no_wait.ng_path import rounds
from flowgap.core.run import Run
from flowgap.methods.table import call
from flowgap.models.size import CIRCUIT

_FEW_JOBS = 30
"""With up to this many jobs, ng-path proves a makespan before CP-SAT has loaded."""

_JOBS_A_SECOND = 70
"""With more jobs than this for each second of the limit, CP-SAT gains less on the makespan than the search does."""

_ARCS_A_SECOND = 2e8
"""Nominal speed of a walk through all n³ arcs, which ng-path needs several of before it gains anything."""


def quick_bound(run: Run) -> None:
    call("assignment", run)


def solve(run: Run, memory: float) -> None:
    """Search with `ils` and work on a proof: in turns on one thread, and side by side on several."""
    if run.budget.iterations is not None:
        call("ils", run)
        for _ in _proof(run, memory):
            pass
        return
    warm_start(run.within(run.budget.share(0.25)))
    if run.threads == 1:
        _prove_and_search(run, memory)
    else:
        prover = partial(_prove_and_search, run.within(run.budget, 1), memory, in_turns=False)
        run.in_parallel(prover, partial(_search_ever_longer, run.within(run.budget, run.threads - 1)))


bound = solve


def _proof(run: Run, memory: float) -> Iterator[None]:
    """Run the proof that suits the problem. It yields between its steps, so that a search can take a turn."""
    jobs = len(run.problem.instance.jobs)
    if run.problem.plain_term == "makespan" and jobs > _FEW_JOBS:
        if jobs <= _JOBS_A_SECOND * run.budget.remaining:
            on_cheap_arcs(
                run.signed("cp-sat").within(run.budget.share(0.8)),
                CIRCUIT.most_variables(memory),
                "no_wait.circuit:solve",
            )
    elif jobs**3 < 2 * _ARCS_A_SECOND * run.budget.remaining:
        prices = call("pq-lagrangian", run.within(run.budget.share(0.3)))
        yield
        if jobs**3 < _ARCS_A_SECOND / 8 * run.budget.remaining:
            yield from rounds(run.signed("ng-path"), prices, memory)


def _prove_and_search(run: Run, memory: float, in_turns: bool = True) -> None:
    """Run the proof, then search in the time left. If `in_turns`, also search between its steps, ever longer."""
    spell, due = _first_spell(run), 0.0
    for stream, _ in enumerate(_proof(run, memory), 1):
        if in_turns and run.budget.elapsed >= due:
            _search(run, spell, 2 * stream)
            due, spell = run.budget.elapsed + 4 * spell, 2 * spell
    _search(run, run.budget.remaining, 0)


def _search_ever_longer(run: Run) -> None:
    """Run `ils` for ever longer spells. The short ones come first, so that the proof has a good incumbent early."""
    spell, stream = _first_spell(run), 1
    while not run.budget.exhausted:
        _search(run, spell if 4 * spell < run.budget.remaining else run.budget.remaining, stream)
        spell, stream = 3 * spell, stream + 2


def _first_spell(run: Run) -> float:
    """Seconds in which `ils` comes close to its best: a few hundredths at 50 jobs, and several at 200."""
    return min(max((len(run.problem.instance.jobs) / 120) ** 4, 0.02), 0.7 * run.budget.remaining)


def _search(run: Run, seconds: float, stream: int) -> None:
    if not run.budget.exhausted:
        call("ils", run.within(run.budget.share(1, at_most=seconds)).reseeded(stream + 1))
