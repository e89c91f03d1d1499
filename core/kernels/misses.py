"""Tells listeners when a kernel is missing from the cache, so they can use the wait. It does not load numba."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

_listeners: list[Callable[[], None]] = []


@contextmanager
def heard_by(listener: Callable[[], None]) -> Iterator[None]:
    """Within the block, any thread calls `listener` before it compiles a kernel that the cache can keep."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def announce() -> None:
    for listener in _listeners.copy():
        listener()
