"""What a user asks of a long proof. This file imports nothing heavy, because every `solve` reads it."""

import os
from pathlib import Path
from typing import Any, NamedTuple

from flowgap import cluster
from flowgap.core.errors import InputError


class Request(NamedTuple):
    checkpoint: Path | None
    scheduler: Any
    worker_wait: float


def requested(method: object, checkpoint: object, scheduler: Any, worker_wait: object) -> Request | None:
    """The checked arguments of `solve`. None for an ordinary run."""
    if scheduler is None and worker_wait is not None:
        raise InputError("The time to wait for a worker applies only with a scheduler.")
    if checkpoint is None and scheduler is None:
        return None
    if method != "bnb":
        ability = "keep a checkpoint" if checkpoint is not None else "solve on a cluster"
        other = f"{method!r:.40}" if isinstance(method, str) else "a function of your own"
        raise InputError(f"Only the method 'bnb' can {ability}, not {other}. Add --method bnb, or method=\"bnb\".")
    if checkpoint is None:
        return Request(None, scheduler, cluster.patience(worker_wait))
    if not isinstance(checkpoint, str | os.PathLike) or not str(checkpoint) or "\0" in str(checkpoint):
        raise InputError(f"The checkpoint must be the path of a file, not {checkpoint!r:.40}.")
    return Request(Path(checkpoint), scheduler, cluster.patience(worker_wait))
