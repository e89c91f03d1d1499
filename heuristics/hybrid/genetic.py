"""The paper's genetic algorithm over first-stage sequences. An iteration is a generation.

Random parents are crossed, random members are mutated, and the next population is chosen from old and new together.
The paper does not say how: here the best different sequences survive.

Jungwattanakit et al., sections 5.3, 5.4 and 6.
"""

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import copy, kernel
from flowgap.core.run import Run
from flowgap.heuristics.hybrid.constructions import DISPATCHING, FLOW_SHOP, construct, makespan_share
from flowgap.heuristics.hybrid.decoder import Decoder, decode, decoder_for, schedule_of
from flowgap.heuristics.hybrid.metaheuristics import shifts
from flowgap.heuristics.moves import move, two_positions

_MIXED = {
    "mix1": (DISPATCHING, None),
    "mix2": (FLOW_SHOP, None),
    "mix3": (DISPATCHING, "a-pi"),
    "mix4": (FLOW_SHOP, "a-pi"),
}


def ga(
    run: Run,
    population: int,
    crossover: str,
    crossover_rate: float,
    mutation: str | None,
    mutation_rate: float,
    start: str,
    improve: str,
    rule: str,
) -> None:
    """Run the genetic algorithm. The first population holds what `start` gives, and is otherwise random."""
    decoder, random = decoder_for(run.problem, rule), rng.generator(run.seed)
    shift, jobs = shifts(mutation, makespan_share(run.problem) >= 0.01), len(decoder.ready)
    names, improvement = _MIXED.get(start, ((start,), None))
    seeding = run.within(run.budget.share(0.5))
    seeds = [construct(seeding, decoder, name, improvement or improve) for name in names]
    members = np.random.default_rng(run.seed).permuted(np.tile(np.arange(jobs), (population, 1)), axis=1)
    members, values = _survivors(
        run, decoder, np.array([*seeds, *members][: max(population, len(seeds))]), [], population
    )
    children, marks, generations = np.zeros((3 * population + 1, jobs), dtype=np.int64), np.zeros(jobs, np.int64), 0
    while generations != run.budget.iterations and not run.budget.exhausted:
        born = _breed(members, crossover == "opx", crossover_rate, shift, mutation_rate, random, children, marks)
        members, values = _survivors(run, decoder, np.concatenate([members, children[:born]]), values, population)
        generations += 1
    run.board.count(iterations=generations)


def _survivors(run: Run, decoder: Decoder, pool: Ints, known: list[int], count: int) -> tuple[Ints, list[int]]:
    """The `count` best different members of the pool, and their values. Of equals, the younger survives.

    `known` has the values of the first members.
    """
    values = {member.tobytes(): (value, i) for i, (member, value) in enumerate(zip(pool, known, strict=False))}
    for i in range(len(known), len(pool)):
        if (key := pool[i].tobytes()) not in values and not (values and run.budget.exhausted):
            values[key] = decode(decoder, pool[i]), i
    ranked = sorted(values.values(), key=lambda entry: (entry[0], -entry[1]))[:count]
    if run.board.best is None or ranked[0][0] < run.board.best.value:
        run.board.offer(*schedule_of(decoder, pool[ranked[0][1]]))
    return pool[[i for _, i in ranked]], [value for value, _ in ranked]


@kernel
def _breed(
    members: Ints,
    use_opx: bool,
    crossing: float,
    shift: bool,
    mutating: float,
    random: rng.Generator,
    children: Ints,
    marks: Ints,
) -> int:
    """Fill `children` by crossing pairs and mutating members, each with its given chance. Return how many there are."""
    born, jobs = 0, members.shape[1]
    for _ in range((len(members) + 1) // 2):
        if rng.uniform(random) <= crossing:
            a, b = two_positions(random, len(members))
            cut, other = two_positions(random, jobs + 1)
            first, stop = min(cut, other), max(cut, other)
            if use_opx:
                opx(members[a], members[b], first, stop, children[born : born + 2], marks)
            else:
                pmx(members[a], members[b], first, stop, children[born], marks)
                pmx(members[b], members[a], first, stop, children[born + 1], marks)
            born += 2
    for member in members:
        if rng.uniform(random) <= mutating:
            source, target = two_positions(random, jobs)
            copy(member, children[born])
            move(children[born], shift, source, target)
            born += 1
    return born


@kernel
def pmx(parent: Ints, donor: Ints, first: int, stop: int, child: Ints, mapped: Ints) -> None:
    """Partially mapped crossover.

    The child has the donor's section. Elsewhere it has the parent's jobs, mapped through the two sections until free.
    """
    mapped[:] = -1
    for i in range(first, stop):
        mapped[donor[i]] = parent[i]
    for i, job in enumerate(parent):
        while not first <= i < stop and mapped[job] >= 0:
            job = mapped[job]
        child[i] = donor[i] if first <= i < stop else job


@kernel
def opx(one: Ints, two: Ints, first: int, stop: int, children: Ints, chosen: Ints) -> None:
    """The crossover OPX. The jobs of `one`'s section keep their places in each parent; the rest take the
    other's order.
    """
    chosen[:] = 0
    for job in one[first:stop]:
        chosen[job] = 1
    _fill(one, two, chosen, children[0])
    _fill(two, one, chosen, children[1])


@kernel
def _fill(keeper: Ints, giver: Ints, chosen: Ints, child: Ints) -> None:
    given = 0
    for i, job in enumerate(keeper):
        if chosen[job]:
            child[i] = job
        else:
            while chosen[giver[given]]:
                given += 1
            child[i], given = giver[given], given + 1
