"""The paper's twelve constructions (Algorithm 2) and its four improvements (Algorithm 3).

A rule needs one time for each job and stage before any machine is chosen. It is tried on nine representatives: the
time at the least, the mean and the greatest speed, plus the least, the mean or the greatest setup.

Jungwattanakit et al., sections 4.1 and 4.2.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from flowgap.core.arrays import NEVER, Floats, Ints
from flowgap.core.data.ticks import INELIGIBLE, UNDATED, Ticks
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import kernel
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Run
from flowgap.heuristics import rules
from flowgap.heuristics.hybrid.decoder import Decoder, decode, decoder_for, schedule_of
from flowgap.heuristics.hybrid.sequences import Walk, start_walk, take, value_after
from flowgap.heuristics.moves import move

DISPATCHING = ("spt", "lpt", "erd", "edd", "mst", "sp", "hse")
FLOW_SHOP = ("palmer", "cds", "gupta", "dannenbring", "neh")


def construction(run: Run, name: str, improve: str, rule: str) -> None:
    construct(run, decoder_for(run.problem, rule), name, improve)


def construct(run: Run, decoder: Decoder, name: str, improve: str = "none") -> Ints:
    """Build the best sequence that the rule `name` gives, improve it, post it and return it. "random" is a rule too."""
    sequences = [np.random.default_rng(run.seed).permutation(len(decoder.ready))]
    if name != "random":
        orders = (order for times in representatives(run.problem.ticks) for order in _orders(run.problem, name, times))
        sequences = list({order.tobytes(): order for order in orders}.values())
    best, least = sequences[0], None
    for sequence in sequences:
        sequence = neh(run, decoder, sequence) if name == "neh" else sequence
        if (value := decode(decoder, sequence)) < (least if least is not None else value + 1):
            best, least = sequence, value
            run.board.offer(*schedule_of(decoder, best))
        if run.budget.exhausted:
            break
    return best if improve == "none" else _improved(run, start_walk(decoder, best, rng.generator(run.seed)), improve)


def makespan_share(problem: Problem) -> float:
    """The paper's λ. In any other objective it is the share of the factors that are not about due dates."""
    factors = problem.objective.factors
    others = sum(factors[term.name] for term in problem.objective.terms if "due dates" not in term.reads)
    return float(others / sum(factors.values()))


def representatives(ticks: Ticks) -> list[Floats]:
    """The paper's nine [job, stage] tables of times. The time at the mean speed is the harmonic mean of the times."""
    stages = []
    for stage, changeovers in enumerate(ticks.setups):
        times, firsts = (table[:, ticks.stage_of == stage] for table in (ticks.times, ticks.first_setups))
        usable = times != INELIGIBLE
        visits = usable.any(axis=1)
        usable[~visits] = True
        with np.errstate(divide="ignore"):
            at_mean_speed = 1 / np.mean(1 / np.abs(times), axis=1, where=usable)
        processing = [times.max(axis=1), at_mean_speed, times.min(axis=1, where=usable, initial=NEVER)]
        others = (
            np.zeros((len(times), 1))
            if changeovers is None
            else _off_diagonal(changeovers.among(np.arange(len(times))).T)
        )
        setups = np.ma.masked_array(
            np.hstack([firsts, others]), np.hstack([~usable, np.zeros_like(others, dtype=bool)])
        )
        setup = [setups.min(axis=1), setups.mean(axis=1), setups.max(axis=1)]
        stages.append([np.asarray(time + extra) * visits for time, extra in product(processing, setup)])
    return list(np.array(stages).transpose(1, 2, 0))


def _off_diagonal(square: Ints) -> Ints:
    return square[~np.eye(len(square), dtype=np.bool_)].reshape(len(square), len(square) - 1)


def _orders(problem: Problem, name: str, times: Floats) -> Iterator[Ints]:
    if name in ("palmer", "cds", "gupta", "dannenbring"):
        yield from getattr(rules, name)(times)
        return
    ticks, total, share = problem.ticks, times.sum(axis=1), makespan_share(problem)
    latest = max(ticks.due.max(where=ticks.due < UNDATED, initial=0), 1)
    keys = {
        "spt": total,
        "lpt": -total,
        "neh": -total,
        "erd": ticks.release,
        "edd": ticks.due,
        "mst": ticks.due - total,
        "sp": (ticks.due - total) / np.maximum(total, 1e-9),
        "hse": share * total / max(total.max(), 1) + (1 - share) * np.minimum(ticks.due / latest, 2),
    }
    yield np.argsort(keys[name], kind="stable")


def neh(run: Run, decoder: Decoder, order: Ints) -> Ints:
    """Put each job in turn where the partial sequence has the least value. If time runs out, the rest go last."""
    sequence, state = order.copy(), np.array([1, 0, 0, 0])
    for count in run.budget.slices(len(order) * (len(order) + 1) // 2 - 1):
        _insert(decoder, sequence, state, count)
        run.board.count(insertions=count)
    return sequence


@kernel
def _insert(decoder: Decoder, sequence: Ints, state: Ints, count: int) -> None:
    """Try `count` more positions. The state is the jobs placed, the next position, the best one and its value."""
    for _ in range(count):
        placed, position = state[0], state[1]
        move(sequence, True, placed, position)
        value = decode(decoder, sequence[: placed + 1])
        move(sequence, True, position, placed)
        if position == 0 or value < state[3]:
            state[2], state[3] = position, value
        state[1] += 1
        if position == placed:
            move(sequence, True, placed, state[2])
            state[0], state[1] = placed + 1, 0


def _improved(run: Run, walk: Walk, improve: str) -> Ints:
    """Give each tardy job, from the left and once, the best of its moves to two random positions or to all."""
    ticks, shift, random = run.problem.ticks, improve.endswith("sm"), np.random.default_rng(run.seed)
    waiting = np.ones(len(walk.sequence), dtype=np.bool_)
    while len(walk.sequence) > 1 and not run.budget.exhausted:
        run.board.offer(*schedule_of(walk.decoder, walk.sequence))
        tardy = np.flatnonzero((waiting & (walk.decoder.ready > ticks.due))[walk.sequence])
        if not len(tardy):
            break
        source, waiting[walk.sequence[tardy[0]]] = int(tardy[0]), False
        targets = np.delete(np.arange(len(waiting)), source)
        targets = random.permutation(targets)[:2] if improve.startswith("2") else targets
        tried = [(value_after(walk, shift, source, t), t) for t in targets.tolist() if not run.budget.exhausted]
        if tried and min(tried)[0] < walk.tally[0]["value"]:
            take(walk, shift, source, min(tried)[1], min(tried)[0])
    run.board.offer(*schedule_of(walk.decoder, walk.sequence))
    return walk.sequence
