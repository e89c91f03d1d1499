"""From a study's arguments to its runs. A run's key is a digest of all that can change its result."""

import json
import logging
import pickle
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import cloudpickle

from flowgap import ties
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance
from flowgap.core.problem.problem import Problem
from flowgap.core.runtime import limits
from flowgap.instances.collecting import collected
from flowgap.instances.json_instance import to_json
from flowgap.instances.rule_options import RuleOptions
from flowgap.studies.builtin_code import Source
from flowgap.studies.entrants import Entrant
from flowgap.studies.fingerprints import digest, of_function, shown
from flowgap.studies.imported import Output
from flowgap.version import __version__

log = logging.getLogger("flowgap.study")


class Subject(NamedTuple):
    """An instance, with the forms in which it is stored and sent."""

    instance: Instance
    text: str
    digest: str
    pickled: bytes


class Task(NamedTuple):
    """One run. `facts` are its columns in the store, and `work` is what a worker needs besides."""

    facts: dict[str, Any]
    instance: bytes
    work: bytes
    is_users: bool = False  # whether it runs a function of the user's

    @property
    def key(self) -> str:
        return str(self.facts["key"])


class Work(NamedTuple):
    """A method's name, a pickled function or another program's output."""

    method: str | bytes | Output
    parameters: dict[str, Any]
    bounds_only: bool = False
    folder: str = ""  # where the function finds its own modules
    then: tuple[str, ...] = ()


@dataclass(frozen=True)
class Limits:
    seconds: float | None
    factor: float | None
    iterations: int | None
    threads: int
    then: tuple[str, ...] = ()  # the terms that break ties

    def __post_init__(self) -> None:
        if self.seconds is not None and self.factor is not None:
            raise InputError("Give a time limit or a time factor, not both.")
        limits.budget(self.seconds, self.iterations)
        limits.budget(self.factor, what="time factor")

    def facts(self, instance: Instance) -> dict[str, Any]:
        size = len(instance.jobs) * len(instance.stages)
        seconds = self.seconds if self.factor is None else self.factor * size / 1000
        if seconds is None and self.iterations is None:
            seconds = limits.DEFAULT_SECONDS
        return {
            "time_limit": None if seconds is None else float(seconds),
            "time_factor": None if self.factor is None else float(self.factor),
            "iteration_limit": None if self.iterations is None else int(self.iterations),
            "threads": self.threads,
        }


def subjects(instances: Any, rules: RuleOptions) -> list[Subject]:
    """From instances, paths, patterns, and public names, sets and ranges. Downloads happen here, before any run."""
    texts = {to_json(instance): instance for instance in collected(instances, rules)}
    if not texts:
        raise InputError("A study needs at least one instance.")
    return [Subject(instance, text, digest(text), pickle.dumps(instance, 5)) for text, instance in texts.items()]


def tasks(
    cases: Sequence[tuple[Subject, Problem]], entrants: Sequence[Entrant], seeds: Sequence[int], budget: Limits
) -> list[Task]:
    """Seed by seed, so that a study that is cut short has compared every method. Bad settings fail here."""
    source = Source()
    designs = [each for case in cases for who in entrants for each in _designs(*case, who, seeds, budget, source)]
    for entrant in entrants:
        if unused := (entrant.outputs or {}).keys() - {name for case in cases for name in _aliases(case[0].instance)}:
            names = ", ".join(sorted(unused)[:9])
            log.warning("%s has results for instances that are not in the study: %s", entrant.label, names)
    return list({task.key: task for _, task in sorted(designs, key=lambda design: design[0])}.values())


def _aliases(instance: Instance) -> list[str]:
    return [instance.name.lower() + suffix for suffix in ("", ".txt", ".json", ".csv", "_gap.txt", "_gap")]


def _designs(
    subject: Subject, problem: Problem, entrant: Entrant, seeds: Sequence[int], budget: Limits, source: Source
) -> Iterator[tuple[int, Task]]:
    method, given = entrant.method_for(problem), dict(entrant.parameters)
    settings = method.settings(given) if method else given
    given = {key: settings[key.replace("-", "_")] for key in given}
    facts = problem.description() | budget.facts(subject.instance)
    facts |= {"instance": subject.digest, "method": entrant.label, "family": entrant.family}
    bounds_only = bool(method and method.kind == "bound")
    then = () if bounds_only or entrant.outputs is not None else ties.terms_for(problem, method, budget.then)
    if then:
        facts |= {key: " then ".join([facts[key], *then]) for key in ("method", "family")}
    facts |= {
        "parameters": _json(given),
        "settings": _json(settings),
        "code": source.of_method(method, bool(then)) if method else entrant.code,
    }
    if functions := [value for value in given.values() if callable(value)]:
        facts["code"] = digest(entrant.code, of_function(functions))

    def task(seed: int, work: bytes, *identity: str) -> Task:
        key = digest(__version__, repr(facts), str(seed), *identity)
        return Task(facts | {"key": key, "seed": seed}, subject.pickled, work, entrant.function is not None)

    if entrant.outputs is not None:
        facts |= {"time_limit": None, "time_factor": None, "iteration_limit": None, "threads": 1}
        for output in (each for name in _aliases(subject.instance) for each in entrant.outputs.get(name, [])):
            yield 0, task(output.seed, pickle.dumps(Work(output, {})), repr(output[1:]))
        return
    identity = "" if method else of_function(given)
    work = cloudpickle.dumps(Work(entrant.function or entrant.name, given, bounds_only, entrant.folder, then))
    for turn, seed in enumerate(seeds[:1] if bounds_only else seeds):
        yield turn, task(seed, work, identity)


def _json(parameters: dict[str, Any]) -> str:
    return json.dumps(parameters, default=shown)
