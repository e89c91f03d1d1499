"""COIN-OR's Cbc, through its program."""

import math
import re
import time
from pathlib import Path

import numpy as np

from flowgap.core.arrays import Floats
from flowgap.models.findings import INFEASIBLE, OPTIMAL, STOPPED, UNBOUNDED, Findings
from flowgap.models.process import Link
from flowgap.models.program import MODEL_FILE, folder_with, output_of, seconds_for

LARGEST_TRUSTED = 1e8
"""With coefficients near 10⁹, cbc has called a solution optimal that was 91 above the optimum."""

_VERDICTS = {"Optimal": OPTIMAL, "Infeasible": INFEASIBLE, "Integer infeasible": INFEASIBLE, "Unbounded": UNBOUNDED}

_NO_VALUE = 1e30
"""cbc prints a huge number for a value that it does not have."""

_BOUND = re.compile(r"^Lower bound: +(-?[\d.]+)$", re.MULTILINE)
_LAST_DIGIT = 0.001
"""The bound in the log's summary is rounded to three decimals."""


def solve(findings: Findings, link: Link) -> str:
    matrix = findings.matrix
    with folder_with(matrix, link) as folder:
        seconds, began = max(seconds_for(link), 0.01), time.monotonic()
        arguments = [*_options(link, seconds), "-import", MODEL_FILE]
        if findings.best is not None and matrix.whole.any():
            values = findings.best.tolist()
            (folder / "start").write_text("".join(f"{j} x{j} {values[j]}\n" for j in np.flatnonzero(matrix.whole)))
            arguments += ["-mipstart", "./start"]
        arguments += ["-solve", "-saveSolution", "numbers", "-solution", "verdict"]
        log = "".join(output_of("cbc", arguments, folder))
        late = time.monotonic() - began >= seconds
        answer = _read(folder, *matrix.a.shape)
    if answer is None:
        findings.watcher.doubt(f"cbc failed. Its last words were: {' '.join(log.strip().splitlines()[-2:])}")
        return STOPPED
    verdict, cost, duals, solution = answer
    # When time runs out inside an LP, cbc can take that LP for infeasible, and so call the search complete.
    ending = STOPPED if late else _VERDICTS.get(verdict, STOPPED)
    if ending in (INFEASIBLE, UNBOUNDED):
        return ending
    if ending == OPTIMAL or matrix.admits(solution):  # without a solution, it writes whatever its last LP held
        findings.offer(solution)
    if not matrix.whole.any():
        findings.prove(matrix.dual_bound(duals))
    elif ending == OPTIMAL:
        findings.claim(cost)
    elif verdict.startswith("Stopped on") and (printed := _BOUND.search(log)):
        # A search that stopped has open nodes below its best solution. A bound that is not below it is no bound.
        bound = float(printed[1])
        if bound + _LAST_DIGIT < min(findings.value, _NO_VALUE):
            findings.claim(bound - _LAST_DIGIT)
    return ending


def _options(link: Link, seconds: float) -> list[str]:
    seed = link.seed + 1  # 0 would seed it from the clock
    options: dict[str, object] = {"randomSeed": seed, "randomCbcSeed": seed, "ratioGap": 0, "increment": 1e-9}
    if link.threads > 1:
        options["threads"] = min(link.threads, 99)  # the hundreds choose a mode
    if link.iterations is not None:
        options["maxNodes"] = min(link.iterations, 2**31 - 1)
    if math.isfinite(seconds):
        options |= {"timeMode": "elapsed", "seconds": seconds}
    return [word for name, value in options.items() for word in (f"-{name}", str(value))]


def _read(folder: Path, rows: int, columns: int) -> tuple[str, float, Floats, Floats] | None:
    """The verdict, the cost, the duals and the solution. The text has only eight digits, so the numbers are binary.

    After two 32-bit sizes come the cost, the rows' values, their duals, the columns' values and their reduced costs.
    """
    try:
        verdict = (folder / "verdict").read_text().partition(" - ")[0]
        numbers = np.fromfile(folder / "numbers", dtype=np.float64, offset=8)
    except (OSError, ValueError):
        return None
    if len(numbers) != 1 + 2 * rows + 2 * columns:
        return None
    cost, _, duals, solution, _ = np.split(numbers, np.cumsum([1, rows, rows, columns]))
    return verdict, float(cost[0]), duals, solution
