"""What glpk and cbc share: each is a program that reads the model from an MPS file.

flowgap runs them itself, because Pyomo's readers of their output are not safe for a run that was cut short. They give
an unfinished LP's value as its bound, a maximum's bound with the wrong sign, and bounds rounded to the nearest digit.
"""

import math
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pyomo.environ as pyo

from flowgap.models.matrix import Matrix
from flowgap.models.process import Link

MODEL_FILE = "model.mps"


@contextmanager
def folder_with(matrix: Matrix, link: Link) -> Iterator[Path]:
    """A temporary folder that holds the model. Its columns are named x0, x1, ..., and keep the matrix's order."""
    with TemporaryDirectory(dir=link.scratch) as name:
        with (Path(name) / MODEL_FILE).open("w", encoding="ascii") as file:
            file.writelines(f"{line}\n" for line in _mps(matrix))
        yield Path(name)


def seconds_for(link: Link) -> float:
    """A program writes its solution only as it ends, and looks at the clock rarely, so it is asked to stop early."""
    return 0.9 * link.remaining


def output_of(solver: str, arguments: list[str], folder: Path) -> Iterator[str]:
    """Run the program of a Pyomo solver in the folder, and give the lines of its log as they come."""
    command = [pyo.SolverFactory(solver).executable(), *arguments]
    with subprocess.Popen(
        command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True, errors="replace"
    ) as program:
        assert program.stdout
        try:
            yield from program.stdout
        except BaseException:
            program.kill()
            raise


def _mps(matrix: Matrix) -> Iterator[str]:
    """Free MPS, with every digit of every number. Each row of the matrix is an equation or has one limit."""
    limits = list(zip(matrix.row_lower.tolist(), matrix.row_upper.tolist(), strict=True))
    yield from ("NAME model FREE", "ROWS", " N cost")
    for row, (low, high) in enumerate(limits):
        yield f" {'E' if low == high else 'L' if math.isinf(low) else 'G'} r{row}"
    yield "COLUMNS"
    starts, rows, entries = matrix.a.indptr.tolist(), matrix.a.indices.tolist(), matrix.a.data.tolist()
    for column, (cost, whole) in enumerate(zip(matrix.cost.tolist(), matrix.whole.tolist(), strict=True)):
        if whole:
            yield " M 'MARKER' 'INTORG'"
        yield f" x{column} cost {cost}"
        yield from (f" x{column} r{rows[k]} {entries[k]}" for k in range(starts[column], starts[column + 1]))
        if whole:
            yield " M 'MARKER' 'INTEND'"
    yield "RHS"
    yield from (f" RHS r{row} {high if math.isinf(low) else low}" for row, (low, high) in enumerate(limits))
    yield "BOUNDS"
    for column, (low, high) in enumerate(zip(matrix.lower.tolist(), matrix.upper.tolist(), strict=True)):
        if math.isinf(low) and math.isinf(high):
            yield f" FR BND x{column}"
        else:
            yield f" MI BND x{column}" if math.isinf(low) else f" LO BND x{column} {low}"
            yield f" PL BND x{column}" if math.isinf(high) else f" UP BND x{column} {high}"
    yield "ENDATA"
