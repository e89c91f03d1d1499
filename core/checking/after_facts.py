"""The check that only a replan needs: planned work must wait for all the *facts*, the work that has already begun."""

from collections.abc import Iterator

import numpy as np

from flowgap.core.checking.ledger import Ledger
from flowgap.core.checking.order_in_time import not_before


def after_facts(ledger: Ledger) -> Iterator[str]:
    """Report planned operations that begin before some fact on their machine, or of their job, is over.

    The other checks look back only one operation. That is not enough here, because facts may overlap each other.
    """
    if not (facts := ledger.is_fact).any():
        return
    by_machine = ledger.exact([machine.available for machine in ledger.machines]).astype(ledger.end.dtype)
    by_job = np.zeros(len(ledger.jobs), dtype=ledger.end.dtype)
    np.maximum.at(by_machine, ledger.machine[facts], np.maximum(ledger.end, ledger.leave)[facts])
    np.maximum.at(by_job, ledger.job[facts], ledger.end[facts])
    free, ready = by_machine[ledger.machine], by_job[ledger.job]
    is_later = ~ledger.opens_queue & (free > np.roll(np.maximum(ledger.end, ledger.leave), 1))
    yield from not_before(ledger, is_later, ledger.begins, free, lambda _: "the machine is free")
    is_later = ready > ledger.end[ledger.before]
    yield from not_before(ledger, is_later, ledger.taken, ready, lambda _: "its earlier operations end")
