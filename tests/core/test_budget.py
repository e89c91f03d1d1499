import time

import pytest

from flowgap.core.runtime import clock
from flowgap.core.runtime.budget import SLICE_SECONDS, Budget


@pytest.mark.parametrize("total", [0, 1, 7, 1000])
def test_slices_and_epochs_add_up_to_the_iterations(total):
    budget = Budget(iterations=total)
    assert sum(budget.slices(total)) == total
    assert sum(part.iterations for _, part in budget.epochs(20)) == total


def test_stopping_ends_every_share():
    budget = Budget(100)
    share = budget.share(0.5)
    assert not share.exhausted
    budget.stop.set()
    assert share.exhausted
    assert list(share.slices()) == []


def test_the_clock_stands_still_while_any_pause_is_open():
    with clock.paused():
        before = clock.now()
        with clock.paused():
            pass
        assert clock.now() == before
    assert clock.now() > before


def test_slices_do_not_grow_while_the_clock_stands_still():
    with clock.paused():
        sizes = [time.sleep(1.5 * SLICE_SECONDS) or size for size in Budget().slices(4)]
    assert sizes == [1, 1, 1, 1]
