"""GLPK, through its program glpsol. It has one thread, no limit on nodes, and gets no warm start."""

import math
import re

import numpy as np

from flowgap.models.findings import INFEASIBLE, OPTIMAL, STOPPED, UNBOUNDED, Findings
from flowgap.models.process import Link
from flowgap.models.program import MODEL_FILE, folder_with, output_of, seconds_for

LARGEST_TRUSTED = 1e5
"""glpk has called a feasible model infeasible with coefficients near 10⁶, and cut off the optimum near 10⁹."""

_PRUNING = 1e-7
"""glpk drops a node that cannot beat the best solution by this share of its value. glpsol has no option for it."""

_PROGRESS = re.compile(r"\+ *\d+: (?:mip =|>>>>>) +(not found yet|\S+) >= +(-?\d\S*)")
"""A line of the search's log, with the best value and the least bound of an open node, each to ten digits."""


def solve(findings: Findings, link: Link) -> str:
    integral, ending, last_lines = findings.matrix.whole.any(), STOPPED, ["", ""]
    with folder_with(findings.matrix, link) as folder:
        arguments = ["--freemps", MODEL_FILE, "--write", "solution", "--seed", str(link.seed)]
        if (seconds := seconds_for(link)) < 2e6:  # it counts milliseconds in 32 bits
            arguments += ["--tmlim", str(max(1, math.floor(seconds)))]
        for line in output_of("glpk", arguments, folder):
            last_lines = [last_lines[-1], line.strip()]
            if progress := _PROGRESS.match(line):
                bound = min(float(progress[2]), math.inf if progress[1] == "not found yet" else float(progress[1]))
                findings.claim(bound - _PRUNING * (1 + abs(bound)))
            elif re.search("HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION", line):
                ending = INFEASIBLE
            elif re.search("HAS (NO DUAL FEASIBLE|UNBOUNDED( PRIMAL)?) SOLUTION", line):
                ending = UNBOUNDED
        text = (folder / "solution").read_text() if (folder / "solution").exists() else ""
    if not text.endswith("e o f\n"):
        findings.watcher.doubt(f"glpk failed. Its last words were: {' '.join(last_lines)}")
        return STOPPED
    if ending != STOPPED:
        return ending
    records = [line.split() for line in text.splitlines()]
    summary, rows, columns = ([record for record in records if record[0] == kind] for kind in "sij")
    return _read_search(findings, summary[0], columns) if integral else _read_lp(findings, summary[0], rows, columns)


def _read_search(findings: Findings, summary: list[str], columns: list[list[str]]) -> str:
    """The records are `s mip ROWS COLUMNS STATUS COST` and `j NUMBER VALUE`."""
    status, cost = summary[4], float(summary[5])
    if status in ("f", "o"):
        findings.offer(np.array([float(column[2]) for column in columns]))
    if status != "o":
        return INFEASIBLE if status == "n" else STOPPED
    # Below a tenth, what pruning can hide counts as the solver's tolerance. Above, it could be a whole step.
    hidden = _PRUNING * (1 + abs(cost))
    findings.claim(cost if hidden < 0.1 else cost - hidden)
    return OPTIMAL


def _read_lp(findings: Findings, summary: list[str], rows: list[list[str]], columns: list[list[str]]) -> str:
    """The records are `s bas ROWS COLUMNS PRIMAL_STATUS DUAL_STATUS COST` and `i or j NUMBER STATUS VALUE DUAL`."""
    primal, dual = summary[4:6]
    if primal == "f":
        findings.offer(np.array([float(column[3]) for column in columns]))
    findings.prove(findings.matrix.dual_bound(np.array([float(row[4]) for row in rows])))
    return OPTIMAL if primal == dual == "f" else STOPPED
