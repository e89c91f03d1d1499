"""A fresh interpreter to talk to, which can be killed at any moment and never outlives its parent.

Unlike one from `multiprocessing`, it needs no `__main__` guard in the caller.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any, Self

from flowgap.core.runtime import systems

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")

Inbox = SimpleQueue[tuple["Child", Any]]


class Child:
    """Runs `serve()` of a module. Its replies arrive in `inbox` with the child itself, and None once it has ended."""

    def __init__(self, module: str, inbox: Inbox, *, threads: int = 1, quiet: bool = False) -> None:
        paths = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {module} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else None,
            env=os.environ | paths | dict.fromkeys(_THREAD_LIMITS, str(threads)),
            **systems.apart(),
        )
        self._outbox = SimpleQueue[bytes | None]()
        self._couriers = [_started(self._write), _started(lambda: self._read(inbox))]

    def send(self, request: bytes) -> None:
        """Queue a request for the child, without waiting for it to be read."""
        self._outbox.put(request)

    def close(self) -> int:
        """End the child and whatever it has started, and return its exit status."""
        if self._process.returncode is None:
            systems.kill_tree(self._process.pid)
        self._outbox.put(None)
        for courier in self._couriers:
            courier.join(1)
        return self._process.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _write(self) -> None:
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as pipe:
            for request in iter(self._outbox.get, None):
                _dump(request, pipe)

    def _read(self, inbox: Inbox) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe:
            for reply in _loads(pipe):
                inbox.put((self, reply))
        inbox.put((self, None))


def connect() -> tuple[Iterator[bytes], Callable[[object], None]]:
    """In the child: the requests, and the function that replies. The child ends when its parent does."""
    incoming, outgoing, lock = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # whatever is printed must stay out of the replies
    requests = SimpleQueue[bytes]()

    def listen() -> None:
        for request in _loads(incoming):
            requests.put(request)
        systems.kill_tree(os.getpid())

    def reply(message: object) -> None:
        with lock:
            _dump(message, outgoing)

    _started(listen)
    return iter(requests.get, None), reply


def _started(work: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=work, daemon=True, name="flowgap-courier")
    thread.start()
    return thread


def _dump(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _loads(pipe: IO[bytes]) -> Iterator[Any]:
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)
