"""One run, in whichever process takes it. A failure becomes a row like any other."""

import gc
import json
import pickle
import platform
import sys
import traceback
import zlib
from functools import cache, lru_cache
from importlib.metadata import version
from typing import Any

from flowgap import own_methods
from flowgap.bounding import bound
from flowgap.core.answers.result import Bound, Result
from flowgap.core.answers.schedule import timetable_of
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance
from flowgap.core.problem.problem import Problem
from flowgap.core.runtime import limits
from flowgap.core.runtime.child import connect
from flowgap.methods.table import METHODS
from flowgap.solving import solve
from flowgap.studies.builtin_code import Source
from flowgap.studies.design import Task, Work
from flowgap.studies.imported import Output
from flowgap.version import __version__

Outcome = dict[str, Any]

_load, _source = lru_cache(8)(pickle.loads), Source()


def serve() -> None:
    """The main function of the process that does runs, here or beside a Dask worker."""
    requests, reply = connect()
    for request in requests:
        reply(perform(pickle.loads(request)))
        gc.collect()
        gc.freeze()  # or a collection of numba's many objects would now and then eat a short run's time


def perform(task: Task) -> Outcome:
    try:
        answer = _answer(task.facts, _load(task.instance), _load(task.work))
    except InputError as error:
        return failure(str(error))
    except (Exception, SystemExit) as error:
        return failure(f"{type(error).__name__}: {error}\n{''.join(traceback.format_tb(error.__traceback__, -3))}")
    outcome = {"seconds": answer.seconds, "stats": json.dumps(dict(answer.stats)), "environment": _environment()}
    outcome["error"] = answer.message  # why there is no schedule. `Record` tells it from a failure by the status
    if isinstance(answer, Bound):
        return outcome | {
            "status": "infeasible" if answer.message else "bound",
            "bound": answer.value,
            "trace": json.dumps([[answer.seconds, None, answer.value]]),
        }
    # These are stored with the schedule, as the first keys of its object, so the store needs no new column.
    terms = json.dumps(
        {"bound_method": answer.bound_method, "terms": dict(answer.terms)}
        | ({"then": answer.then} if answer.then else {})
    )
    plan = timetable_of(answer.schedule).to_json() if answer.schedule else '{"sequence": [], "operations": []}'
    schedule = zlib.compress(f"{terms[:-1]}, {plan[1:]}".encode(), 1)
    figures = {"status": answer.status, "value": answer.value, "bound": answer.bound}
    return outcome | figures | {"trace": json.dumps(answer.trace), "schedule": schedule}


def failure(cause: str) -> Outcome:
    return {
        "status": "failed",
        "error": cause.strip().encode(errors="backslashreplace").decode(),
        "environment": _environment(),
    }


def _answer(facts: dict[str, Any], instance: Instance, work: Work) -> Result | Bound:
    goal = {key: facts[key] for key in ("shop", "objective", "lambda_") if facts[key] is not None}
    method, seed = work.method, facts["seed"]
    if isinstance(method, Output):
        return _checked(Problem.of(instance, **goal), method, facts["method"])
    if isinstance(method, str):
        _require_same_code(method, facts, bool(work.then))
    shared: dict[str, Any] = goal | {
        "parameters": work.parameters,
        "time_limit": facts["time_limit"],
        "threads": facts["threads"],
    }
    if work.bounds_only:
        return bound(instance, method=str(method), **shared)
    if work.folder and work.folder not in sys.path:
        sys.path.append(work.folder)
    shared |= {"iterations": facts["iteration_limit"], "seed": seed, "then": work.then}
    if not isinstance(method, bytes):
        return solve(instance, method=method, **shared)
    with own_methods.seeded(seed):
        return solve(instance, method=_load(method), **shared)


def _require_same_code(name: str, facts: dict[str, Any], breaks_ties: bool) -> None:
    """A run is stored under the digest of the study's own code, so no other code may do it."""
    rows = [row for row in METHODS if (row.name, row.shop) == (name, facts["shop"])]
    if facts["code"] not in [_source.of_method(row, breaks_ties) for row in rows]:
        raise InputError(
            f"The worker on {platform.node()} has other code for {name!r} than the study has. Install the same flowgap "
            "on every machine, and do not edit it while a study runs."
        )


def _checked(problem: Problem, output: Output, label: str) -> Result:
    try:
        result = own_methods.result_of(problem, output.schedule, label, output.seconds, output.seed)
    except InputError as error:
        raise InputError(f"{output.place}: {error}") from None
    assert result.value is not None
    if output.value is not None and abs(output.value - result.value) > 1e-6 * max(result.value, 1) ** 0.5:
        raise InputError(
            f"{output.place}: the value is given as {output.value:.15g}, but the schedule has {result.value}."
        )
    return result


@cache
def _environment() -> str:
    from llvmlite.binding import get_host_cpu_name

    versions = {name: version(name) for name in ("numpy", "numba", "pyomo", "highspy", "ortools")}
    machine = {"host": platform.node(), "system": platform.platform(), "processor": get_host_cpu_name()}
    return json.dumps(
        {
            "flowgap": __version__,
            "python": platform.python_version(),
            **versions,
            **machine,
            "cores": limits.threads(None),
        }
    )
