"""`auto` for the permutation shop."""

from flowgap.bounds.permutation.machines import two_machine
from flowgap.core.run import Run
from flowgap.methods.table import call


def quick_bound(run: Run) -> None:
    two_machine(run)


def bound(run: Run) -> None:
    two_machine(run)


def solve(run: Run) -> None:
    call("ig", run)
