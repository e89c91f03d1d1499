"""The delivery of a long proof's tasks to Dask workers, and of their answers."""

import asyncio
import pickle
import uuid
from concurrent.futures import Future
from typing import Any

from flowgap.core.errors import InputError
from flowgap.long_proofs import worker
from flowgap.long_proofs.worker import Answer, Task
from flowgap.version import __version__

_PAUSE_AFTER_LOSS = 0.05
"""Seconds. Without the pause, tasks for a scheduler that is gone would fail and be sent again without a break."""


class Post:
    """Sends tasks and fetches their answers on the client's own event loop, so that nothing here blocks."""

    def __init__(self, client: Any) -> None:
        self._client, self._sent = client, set[Future[Answer | None]]()

    def send(self, address: str, task: Task) -> "Future[Answer | None]":
        future = asyncio.run_coroutine_threadsafe(self._answer(address, task), self._client.loop.asyncio_loop)
        self._sent.add(future)
        future.add_done_callback(self._sent.discard)
        return future

    def close(self) -> None:
        """Leave no task behind on the cluster."""
        for future in list(self._sent):
            future.cancel()

    async def _answer(self, address: str, task: Task) -> Answer | None:
        from distributed import KilledWorker

        remote, key = None, f"flowgap-bnb-{uuid.uuid4().hex}"
        try:
            remote = self._client.submit(worker.perform, __version__, pickle.dumps(task), key=key, workers=[address])
            answer: Answer = await remote
            return answer
        except Exception as error:
            if remote is not None and remote.status == "error" and not isinstance(error, KilledWorker):
                raise InputError(
                    f"The Dask worker at {address} cannot search ({type(error).__name__}: {error}). "
                    f"The scheduler and every worker need flowgap {__version__}."
                ) from None
            await asyncio.sleep(_PAUSE_AFTER_LOSS)
            return None
        finally:
            if remote is not None:
                remote.release()
