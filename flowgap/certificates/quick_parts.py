"""The parts of a certificate that need no search. They are made when the certificate is."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from flowgap.bounds.families import families_of
from flowgap.certificates.kinds import holds_for
from flowgap.core.answers.evidence import Evidence
from flowgap.core.arrays import Floats, Ints
from flowgap.core.problem.problem import Problem
from flowgap.core.timing.windows import Windows
from flowgap.referee.earliest import earliest
from flowgap.referee.given import NEVER
from flowgap.referee.loads import tails
from flowgap.referee.shop import Shop

_WEIGHING_STEPS = 150
_MOST_PAIRED_JOBS = 10**7
"""Jobs times pairs of machines. The checker takes seconds for a two-machine bound of that size."""


def quick_parts(kind: str, problem: Problem, shop: Shop, is_only_choice: bool) -> Iterator[Evidence]:
    """Those of one kind that hold for the problem. A slow one is left out if the method has another choice."""
    terms = [term for term in problem.objective.factors if holds_for(kind, problem, term)]
    if kind == "prices" and terms:
        yield Evidence(kind, tuple(terms), _no_prices(problem, shop))
    is_slow = shop.size * len(shop.stages) ** 2 > 2 * _MOST_PAIRED_JOBS
    for term in terms:
        if kind == "one-machine" or (kind == "two-machine" and (is_only_choice or not is_slow)):
            yield Evidence(kind, (term,), {})
        elif kind == "loads":
            yield from (Evidence(kind, (term,), each) for each in _loads(shop, term))
        elif kind == "changeovers":
            windows = Windows.of(problem.ticks)
            families = [families_of(problem.ticks, windows, stage).of_job for stage in range(len(shop.stages))]
            yield Evidence(kind, (term,), {"families": families})


def _no_prices(problem: Problem, shop: Shop) -> dict[str, object]:
    """Without prices, each job costs what it would if it were alone."""
    stages = [
        {"families": [0] * shop.size, "prices": [[[]]] * len(stage.machines), "tolls": []} for stage in shop.stages
    ]
    grid = {"origin": Fraction(0), "cell": shop.tick, "cells": 0}
    return {"unit": problem.unit, **grid, "stretches": [], "stages": stages, "pairs": []}


def _loads(shop: Shop, term: str) -> Iterator[dict[str, object]]:
    """For each stage: all its jobs, those that arrive late, and those that must leave early."""
    due = shop.due if term == "max-tardiness" else 0 * shop.due
    for number, stage in enumerate(shop.stages):
        jobs, used = np.flatnonzero(stage.visitors & (due < NEVER)), [each.users.any() for each in stage.machines]
        if not len(jobs):
            yield {"stage": number, "jobs": [], "weights": [0] * len(used)}
            continue
        lengths = np.column_stack([np.where(each.users, each.lengths, np.inf)[jobs] for each in stage.machines])
        begins = [
            np.where(each.users, each.clock.time(earliest(shop).begins[each]), NEVER)[jobs]
            for each in stage.machines
            if each.users.any()
        ]
        heads, rests, weights = np.min(begins, axis=0), (tails(shop)[number] - due)[jobs], _weights(lengths)
        work = (lengths * weights).min(axis=1) / weights[used].sum()
        for chosen in (slice(None), _fullest(heads, work, rests), _fullest(rests, work, heads)):
            yield {"stage": number, "jobs": np.sort(jobs[chosen]), "weights": np.rint(weights * 10**6).astype(np.int64)}


def _weights(lengths: Floats) -> Floats:
    """[machine] Weights under which the machines have about equal loads, if each job takes its cheapest one."""
    weights = best = np.ones(lengths.shape[1])
    highest = 0.0
    for step in range(_WEIGHING_STEPS if len(weights) > 1 else 0):
        chosen = (lengths * weights).argmin(axis=1)
        loads = np.bincount(chosen, lengths[np.arange(len(lengths)), chosen], len(weights))
        if (mean := float(loads @ weights / weights.sum())) == 0:
            break
        if mean > highest:
            best, highest = weights, mean
        weights = weights * np.exp(0.3 * 0.97**step * np.clip(loads / mean - 1, -1, 1))
    return np.asarray(best / best.max())


def _fullest(before: Ints, work: Floats, after: Ints) -> Ints:
    """The jobs with at least some time `before`, for the time at which that, their work and the rest are longest."""
    order = np.argsort(-before, kind="stable")
    spans = before[order] + np.cumsum(work[order]) + np.minimum.accumulate(after[order])
    return order[: spans.argmax() + 1]
