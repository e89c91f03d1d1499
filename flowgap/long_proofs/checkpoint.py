"""The checkpoint format: one JSON object, with a format version and a checksum. docs/long-proofs.md lists its keys."""

import hashlib
import json
from dataclasses import asdict, astuple, dataclass, field
from typing import Any

import numpy as np

from flowgap.bounds.permutation.game import Multipliers
from flowgap.bounds.permutation.ledger import Passes
from flowgap.bounds.permutation.pieces import Piece
from flowgap.core.arrays import Ints
from flowgap.core.board import Incumbent, Proof
from flowgap.core.errors import InputError
from flowgap.core.problem.problem import Problem
from flowgap.core.timing import grid

FORMAT_VERSION = 1
"""A change to the meaning of a move or of the multipliers needs a new version, as a change of keys does."""
_FORMAT = "flowgap checkpoint"
_OPENING = json.dumps({"format": _FORMAT}).encode()[:-1]
"""The first bytes of every checkpoint that flowgap writes."""


@dataclass
class Checkpoint:
    """All that a run needs to go on where another stopped. Values are in the problem's units."""

    best: Incumbent | None = None
    proof: Proof = field(default_factory=Proof)
    passes: Passes = field(default_factory=Passes)
    pieces: list[Piece] = field(default_factory=list)
    multipliers: Multipliers | None = None
    heuristic_seconds: float = 0.0  # spent on the first incumbent, in all runs
    seconds: float = 0.0  # of all runs

    @property
    def is_finished(self) -> bool:
        return self.best is not None and self.proof.bound >= self.best.value


def subject_of(problem: Problem) -> dict[str, Any]:
    """What a proof is about. `bnb` reads nothing of an instance but its times, so their digest identifies it."""
    ticks = problem.ticks
    content = f"{ticks.times.shape} {ticks.tick} ".encode() + ticks.times.astype("<i8").tobytes()
    return {
        "instance": problem.instance.name,
        "jobs": len(ticks.times),
        "stages": ticks.times.shape[1],
        "times_sha256": hashlib.sha256(content).hexdigest(),
        "shop": problem.shop,
        "objective": problem.objective.name,
        "factors": {term: str(factor) for term, factor in problem.objective.factors.items()},
        "unit": str(problem.unit),
    }


def to_bytes(state: Checkpoint, subject: dict[str, Any]) -> bytes:
    document = {
        "format": _FORMAT,
        "format_version": FORMAT_VERSION,
        **subject,
        "value": state.best and state.best.value,
        "order": state.best and state.best.order,
        "bound": state.proof.bound,
        "bound_methods": state.proof.methods,
        "seconds": round(state.seconds, 3),
        "heuristic_seconds": round(state.heuristic_seconds, 3),
        "passes": asdict(state.passes),
        "multipliers": state.multipliers and state.multipliers._asdict(),
        "open": [piece._asdict() for piece in state.pieces],
    }
    content = _json(document)
    return content[:-1] + f', "sha256": "{hashlib.sha256(content).hexdigest()}"}}\n'.encode()


def from_bytes(content: bytes, problem: Problem, name: str) -> Checkpoint:
    """The state in the file called `name`. Anything but a whole checkpoint of this problem is refused."""
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise _damaged(name, "it is cut short or garbled") if content.startswith(_OPENING) else _no_checkpoint(name)
    if (version := document.get("format_version")) != FORMAT_VERSION:
        raise InputError(
            f"The checkpoint {name} has format version {version!r:.20}, but this flowgap reads version "
            f"{FORMAT_VERSION}. Go on with the flowgap that wrote it, or give another file."
        )
    if document.pop("sha256", None) != hashlib.sha256(_json(document)).hexdigest():
        raise _damaged(name, "its content does not match its checksum")
    try:
        _require_subject(document, subject_of(problem), name)
        state = _state_of(document)
        if _fits(state, problem):
            return state
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, OverflowError):
        pass
    raise _damaged(name, "its content does not fit the instance")


def _no_checkpoint(name: str) -> InputError:
    return InputError(f"{name} is not a flowgap checkpoint, so it is left as it is. Give the name of a new file.")


def _damaged(name: str, cause: str) -> InputError:
    return InputError(
        f"The checkpoint {name} is damaged: {cause}. It is left as it is. Restore a copy, or delete it to start again."
    )


def _json(document: dict[str, Any]) -> bytes:
    return json.dumps(document, default=lambda array: array.tolist()).encode()


def _require_subject(document: dict[str, Any], wanted: dict[str, Any], name: str) -> None:
    if document["times_sha256"] != wanted["times_sha256"]:
        size = f"{document['jobs']} jobs, {document['stages']} stages"
        fault = f"another instance: {document['instance']} ({size}), whose times differ from those given now"
    elif (document["shop"], document["factors"]) != (wanted["shop"], wanted["factors"]):
        fault = f"another objective: {document['objective']}, not {wanted['objective']}"
    else:
        return
    raise InputError(f"The checkpoint {name} belongs to {fault}. It is left as it is. Give another file.")


def _state_of(document: dict[str, Any]) -> Checkpoint:
    def array(numbers: list[Any]) -> Ints:
        return np.array(numbers, dtype=np.int64)

    order, lp = document["order"], document["multipliers"]
    return Checkpoint(
        None if order is None else Incumbent(int(document["value"]), array(order)),
        Proof(int(document["bound"]), tuple(map(str, document["bound_methods"]))),
        Passes(**document["passes"]),
        [Piece(*(array(piece[key]) for key in Piece._fields)) for piece in document["open"]],
        lp and Multipliers(int(lp["supply"]), *(array(lp[key]) for key in Multipliers._fields[1:])),
        float(document["heuristic_seconds"]),
        float(document["seconds"]),
    )


def _fits(state: Checkpoint, problem: Problem) -> bool:
    """Compiled code checks no index, so nothing in a file may lead it outside its arrays."""
    times = problem.ticks.times
    jobs, machines = times.shape
    if (best := state.best) and not (
        sorted(best.order.tolist()) == list(range(jobs))
        and state.proof.bound <= best.value == grid.value(times, best.order, problem.plain_term)
    ):
        return False
    if (lp := state.multipliers) and not (
        problem.plain_term == "flowtime"
        and lp.supply > 0
        and (lp.crossing.shape, lp.prices.shape, lp.beyond.shape) == ((jobs + 1, machines), (jobs,), (jobs + 1,))
    ):
        return False
    is_counted = all(isinstance(each, int) and each >= 0 for each in astuple(state.passes))
    return is_counted and all(_is_in_tree(piece, jobs) for piece in state.pieces)


def _is_in_tree(piece: Piece, jobs: int) -> bool:
    path, depths, moves, bounds = piece
    if any(part.ndim != 1 for part in piece) or not len(depths) == len(moves) == len(bounds):
        return False
    if not len(moves):
        return not len(path)
    every_move = np.concatenate([path, moves])
    return bool(
        len(set((path >> 1).tolist())) == len(path) == depths[-1] < jobs
        and (np.diff(depths) >= 0).all()
        and np.bincount(depths).max() <= jobs
        and 0 <= every_move.min() <= every_move.max() < 2 * jobs
    )
