"""The connection to a Dask cluster, which studies and long proofs share. Dask is imported only when it is used."""

import logging
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real
from typing import Any

from flowgap.core.errors import InputError

WORKER_WAIT_SECONDS = 30.0
"""How long a cluster may be without workers, unless the user gives another time."""
_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.2

log = logging.getLogger("flowgap.cluster")


class NoWorkersError(InputError):
    """The cluster had no worker for as long as the user was willing to wait."""


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A Dask client for `scheduler`, which is an address, a cluster or a client. The user's own client stays open."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A scheduler needs Dask. Install flowgap's extra 'dask', or: pip install distributed"
        ) from None
    if isinstance(scheduler, Client):
        if scheduler.status != "running":
            raise InputError(f"The Dask client is {scheduler.status}. Give one that is connected to its scheduler.")
        yield scheduler
        return
    if not scheduler:  # Dask would start a cluster of its own
        raise InputError("The address of the Dask scheduler is empty. It looks like tcp://127.0.0.1:8786.")
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
    try:
        yield client
    finally:
        client.close()


def patience(seconds: object) -> float:
    """The user's time to wait for a worker, checked. None is the default, and infinity waits for ever."""
    if seconds is None:
        return WORKER_WAIT_SECONDS
    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not float(seconds) >= 0:
        raise InputError(f"The time to wait for a worker must be 0 or more seconds, not {seconds!r}.")
    return float(seconds)


class Workers:
    """Watches a cluster's workers. It tells the user when there are none, and gives up if none comes in time."""

    def __init__(self, client: Any, wait: float | None = None) -> None:
        self._client, self._wait = client, patience(wait)
        self._none_since: float | None = None
        self._had_some = False

    def threads(self) -> int:
        """How many threads the workers have now. It does not wait, so call it in each turn of a polling loop.

        It raises `NoWorkersError` once the answer has been 0 for too long.
        """
        return sum(self.threads_of_each().values())

    def threads_of_each(self) -> dict[str, int]:
        """The same as `threads`, but by the address of each worker."""
        if threads := dict(self._client.nthreads()):
            self._none_since, self._had_some = None, True
            return threads
        lack = "has lost all its workers" if self._had_some else "has no workers"
        state = f"The Dask scheduler at {self._client.scheduler.address} {lack}"
        if self._none_since is None:
            self._none_since = time.monotonic()
            if self._wait:
                limit = "" if math.isinf(self._wait) else f" up to {self._wait:g} s"
                log.warning("%s. Waiting%s for one to join.", state, limit)
        if time.monotonic() - self._none_since >= self._wait:
            raise NoWorkersError(f"{state}, and none joined within {self._wait:g} s.")
        return {}

    def wait(self) -> int:
        """Like `threads`, but it returns only when there is a worker."""
        while not (count := self.threads()):
            time.sleep(_POLL_SECONDS)
        return count
