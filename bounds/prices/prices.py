"""The bound `prices`: prices are found on ever finer grids, and then proved on the exact one."""

import math
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import NamedTuple

from flowgap.bounds.families import Families, one_family
from flowgap.bounds.prices import grids
from flowgap.bounds.prices.ascent import Ascended, Steps, Tariff, ascend
from flowgap.bounds.prices.courses import STRETCHES
from flowgap.bounds.prices.evidence import evidence_of
from flowgap.bounds.prices.market import BLOCKS, Market, families_worth_pricing
from flowgap.bounds.prices.orders import likely_order
from flowgap.bounds.prices.paths import PAID
from flowgap.bounds.prices.rounds import Rounds
from flowgap.bounds.prices.ruled_rounds import rounds_on
from flowgap.core.answers.prices import Multipliers
from flowgap.core.arrays import Ints
from flowgap.core.objectives.costs import FEE, RATE
from flowgap.core.run import Run
from flowgap.core.timing.windows import Windows

_ROUNDS_A_JOB, _MOST_ROUNDS, _COARSE_ROUNDS, _TRIAL_ROUNDS = 200, 30_000, 500, 200
_MANY_JOBS, _SECONDS_A_JOB = 250, 0.01
"""Beyond the basic rules, a shop with more jobs gets prices for each family only if it has so many seconds a job."""

# Steps, in what a tick is typically worth to a job. They were tuned on drawn plants and on lines with due dates.
_BRIEF, _TOLL = 0.25, 0.1
_LASTING_FROM_ZERO, _LASTING = 4, 0.12
_SHRINKING, _LAST_SHRINKING = 0.1, 0.008


class Priced(NamedTuple):
    """Where the search for prices ended."""

    market: Market
    exact: Rounds  # on the exact grid
    found: Ascended  # on the finest grid that there was time for
    steps: Steps  # with which it began there
    order: Ints  # of the jobs, as their own paths suggest


def prices(run: Run, rounds: int | None) -> Ints | None:
    """Post the bound. Returns the order of the jobs that their own paths suggest, or None if there is nothing
    to price.
    """
    priced = find_prices(run, rounds)
    return priced and priced.order


def find_prices(run: Run, rounds: int | None) -> Priced | None:
    problem, windows, costs = run.problem, Windows.of_open_work(run.problem.ticks), run.problem.costs
    run.board.prove(problem.value(windows.arrivals[-1], windows.least_setup_time))  # at prices of 0
    if run.budget.exhausted or not windows.visits.any() or not costs.has_job_costs:
        return None
    most = rounds or min(_ROUNDS_A_JOB * len(problem.instance.jobs), _MOST_ROUNDS)
    with ThreadPoolExecutor(max(run.threads - 1, 1), thread_name_prefix="flowgap") as pool:
        families = families_worth_pricing(problem, windows)
        if _are_slow_to_pay(run, families):
            plain = [one_family(problem.ticks, stage) for stage in range(len(families))]
            if run.budget.nominal_seconds(windows.visits.size) < _SECONDS_A_JOB * len(problem.instance.jobs):
                return _Search(run, windows, plain, pool).solve(most)
            _Search(run.part(0.25), windows, plain, pool).solve(most)
        return _Search(run, windows, families, pool).solve(most)


def _are_slow_to_pay(run: Run, families: list[Families]) -> bool:
    """Whether prices for each family may well end below those for whole machines, for want of rounds."""
    is_large = len(run.problem.instance.jobs) > _MANY_JOBS and not run.problem.has_basic_rules_only
    return is_large and any(each.count > 1 for each in families)


class _Search:
    def __init__(self, run: Run, windows: Windows, families: list[Families], pool: Executor) -> None:
        self.run, self.windows, self.pool, costs = run, windows, pool, run.problem.costs
        self.families, self.length = families, windows.typical_length
        self.seconds = run.budget.nominal_seconds(windows.visits.size)
        rate, fee = (float(costs.sums[:, row].mean(axis=1).sum()) for row in (RATE, FEE))
        # On a long line the worth of a job's time is spread over more machines.
        self.worth = (rate + 0.25 * (fee / self.length + costs.setup_rate)) * (4 / len(self.families)) ** 0.75

    def solve(self, most: int) -> Priced:
        run, market = self.run, self._market(self._busy_until(min(most, _TRIAL_ROUNDS)))
        exact = rounds_on(market, 1, self.pool, run.threads)
        levels, found = grids.levels(market, exact.seconds, self.seconds), None
        for place, coarseness in enumerate(levels):
            finer = len(levels) - 1 - place  # so many grids are still to come
            rounds = exact if coarseness == 1 else rounds_on(market, coarseness, self.pool, run.threads)
            # The last proof must fit in, even on a machine that is slower than expected.
            reserve = (0.01 + 2.5 * exact.seconds) * (max(found.slowness, 1) if found else 1)
            share, count = (0.5 ** (finer + 1), min(most, _COARSE_ROUNDS)) if finer else (1, most)
            budget = run.budget.share(1, at_most=max(run.budget.remaining - reserve, 0)).share(share)
            count = self._affordable(count, share / 2, rounds)
            steps = self._steps(market, rounds, is_first=not found, is_last=not finer)
            found = ascend(
                rounds, found.tariff.on(rounds.grid.cells) if found else Tariff.free(rounds), steps, budget, count
            )
            run.board.count(price_rounds=found.rounds)
            if not finer or exact.seconds < 0.02 * self.seconds:
                self._prove(market, exact, found.tariff)
        assert found
        order = likely_order(run.problem, self.windows, market.origin + found.begins * levels[-1] * market.exact)
        return Priced(market, exact.alone(), found, steps, order)

    def _busy_until(self, count: int) -> int:
        """For how long the machines are worth pricing. That only has to be about right, so a coarse trial decides."""
        horizon = grids.rough_makespan(self.run.problem, self.windows)
        for _ in range(3):
            market = self._market(int(1.3 * horizon))
            rounds = rounds_on(market, coarseness := grids.coarsest(market), self.pool, self.run.threads)
            steps, budget = self._steps(market, rounds, is_first=True, is_last=False), self.run.budget.share(0.04)
            trial = ascend(rounds, Tariff.free(rounds), steps, budget, self._affordable(count, 0.04, rounds))
            ends = (trial.begins + 2 * trial.spreads[:, None]) * coarseness * market.exact + 1.5 * self.windows.least.T
            horizon = max(int(1.05 * ends[grids.in_the_rush(self.run.problem, self.windows)].max()), int(0.8 * horizon))
            if horizon < market.priced:
                break
        return horizon

    def _market(self, horizon: int) -> Market:
        return grids.market_for(self.run.problem, self.windows, self.families, horizon, self.seconds)

    def _affordable(self, count: int, share: float, rounds: Rounds) -> int:
        """Cut `count` rounds to those that fit in a `share` of the nominal time, if the run is limited by iterations.

        The clock must not decide in such a run.
        """
        if self.run.budget.iterations is None:
            return count
        return min(count, math.ceil(share * self.seconds / rounds.seconds))

    def _steps(self, market: Market, rounds: Rounds, is_first: bool, is_last: bool) -> Steps:
        money, cell = float(market.scale) * self.worth, market.exact * market.cells / rounds.grid.cells
        crowd = max(len(rounds.grid.begins) / 1000, 1)  # the more jobs compete, the further prices have to go
        return Steps(
            brief=money * cell * _BRIEF,
            lasting=money * cell * crowd * (_LASTING_FROM_ZERO if is_first else _LASTING),
            toll=money * self.length * _TOLL,
            shrinking=_LAST_SHRINKING if is_last else _SHRINKING,
        )

    def _prove(self, market: Market, exact: Rounds, tariff: Tariff) -> None:
        """Play one round on the exact grid, and post its bound with its multipliers and its evidence."""
        value = exact.play(*tariff.on(market.cells), self.run.budget)
        if value is not None:
            proof = Multipliers(
                origin=market.origin,
                cell=market.exact,
                unit=self.run.problem.unit,
                scale=market.scale,
                rows=exact.grid.rows,
                families=exact.grid.family,
                prices=market.in_elapsed_time(exact.prices),
                stretches=STRETCHES * (market.priced // market.exact // BLOCKS),
                tolls=exact.tolls.copy(),
                paid=exact.paths[:, -1, PAID].copy(),
                bound=market.bound(value),
            )
            self.run.board.keep_multipliers(proof)
            self.run.board.keep_evidence(evidence_of(market, exact, proof))
            self.run.board.prove(proof.bound)
