"""HiGHS, through highspy. Pyomo's own interfaces to it load a model more slowly, and tell nothing until they finish."""

from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from flowgap.core.arrays import Floats
from flowgap.core.errors import InputError
from flowgap.models.findings import INFEASIBLE, OPTIMAL, STOPPED, UNBOUNDED, Findings
from flowgap.models.matrix import Matrix
from flowgap.models.process import Link

LARGEST_TRUSTED = 1e10
"""With coefficients near 10¹³, HiGHS's branch and bound has been seen to cut off the optimum by several per cent."""

_COMPLETION_NODES = 500

_Status = highspy.HighsModelStatus
_ENDINGS = {
    _Status.kOptimal: OPTIMAL,
    _Status.kInfeasible: INFEASIBLE,
    _Status.kUnbounded: UNBOUNDED,
    _Status.kUnboundedOrInfeasible: UNBOUNDED,
    _Status.kTimeLimit: STOPPED,
    _Status.kSolutionLimit: STOPPED,  # the limit on nodes counts as one on solutions
}


def solve(findings: Findings, link: Link, options: dict[str, object]) -> str:
    matrix = findings.matrix
    highs = _loaded(matrix, link, options)
    # HiGHS must never get a partial start. It would complete it by a search of the smaller problem, and call back with
    # that problem's bounds as if they were this one's.
    if findings.best is not None and matrix.whole.any():
        highs.setSolution(len(findings.best), np.arange(len(findings.best), dtype=np.int32), findings.best)
    highs.cbMipImprovingSolution.subscribe(lambda event: findings.offer(np.array(event.data_out.mip_solution)))
    if not findings.distrust:
        highs.cbMipInterrupt.subscribe(lambda event: findings.claim(event.data_out.mip_dual_bound))
    highs.run()
    status, solution = highs.getModelStatus(), highs.getSolution()
    ending = _ENDINGS.get(status, STOPPED)
    if status not in _ENDINGS:
        findings.watcher.doubt(f"HiGHS ended with the status {highs.modelStatusToString(status)!r}.")
    if ending in (OPTIMAL, STOPPED):
        if (values := _solution(highs)) is not None:
            findings.offer(values)
        if matrix.whole.any():
            if status in _ENDINGS:  # after an error the bound is whatever was left there
                findings.claim(highs.getInfo().mip_dual_bound)
        elif solution.dual_valid:
            findings.prove(matrix.dual_bound(np.array(solution.row_dual)))
    return ending


def complete(matrix: Matrix, hint: Floats, link: Link) -> Floats | None:
    """A solution that keeps the hint's valid integer values, if a short search finds one. NaN marks a missing value."""
    kept = matrix.whole & matrix.in_domain(hint)
    if not kept.any():
        return None
    hint = matrix.rounded(hint)
    smaller = replace(matrix, lower=np.where(kept, hint, matrix.lower), upper=np.where(kept, hint, matrix.upper))
    try:
        highs = _loaded(smaller, link, {"mip_max_nodes": _COMPLETION_NODES, "time_limit": link.remaining / 3})
    except InputError:
        return None  # another solver may still take the model
    highs.run()
    return _solution(highs)


def _loaded(matrix: Matrix, link: Link, given: dict[str, object]) -> Any:
    highs = highspy.Highs()
    options = {"output_flag": False, "mip_rel_gap": 0.0, "threads": link.threads, "random_seed": link.seed}
    if link.iterations is not None:
        options["mip_max_nodes"] = min(link.iterations, 2**31 - 1)
    for name, value in (options | {"time_limit": link.remaining} | given).items():
        highs.setOptionValue(name, value)
    a, columnwise, minimise, offset = matrix.a, 1, 1, 0.0
    status = highs.passModel(
        *(len(matrix.cost), len(matrix.row_lower), a.nnz, columnwise, minimise, offset),
        *(matrix.cost, matrix.lower, matrix.upper, matrix.row_lower, matrix.row_upper),
        *(a.indptr, a.indices, a.data, matrix.whole.astype(np.int32)),
    )
    if status == highspy.HighsStatus.kError:
        raise InputError("HiGHS refuses the model: its numbers are too large. Round the data.")
    return highs


def _solution(highs: Any) -> Floats | None:
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return None
    return np.array(highs.getSolution().col_value)
