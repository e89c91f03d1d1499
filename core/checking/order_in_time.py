"""The check that many rules share: an operation may not begin before something else has happened."""

from collections.abc import Callable, Iterator

from flowgap.core.arrays import Array
from flowgap.core.checking.ledger import Ledger


def not_before(ledger: Ledger, rows: Array, begins: Array, times: Array, event: Callable[[int], str]) -> Iterator[str]:
    """Report each row in the mask `rows` that `begins` before its entry in `times`. `event` says what happens then."""
    for row in ledger.planned(rows & (begins < times)):
        yield f"{beginning(ledger, row, begins)}, before {event(row)} at {ledger.time(times[row])}."


def beginning(ledger: Ledger, row: int, begins: Array) -> str:
    """In words, the start of an operation or of its setup, whichever `begins` holds."""
    verb = "starts" if begins[row] == ledger.start[row] else "starts its setup"
    return f"{ledger.name(row)} {verb} at {ledger.time(begins[row])}"
