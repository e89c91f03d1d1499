"""interface.txt has a line for each thing that a program may rely on. Lines may be added, and never taken away."""

import dataclasses
import inspect
from pathlib import Path

import pytest
import typer

import flowgap
from flowgap.cli.app import app

PINNED = Path(__file__).with_name("interface.txt")


def arguments(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if not each.name.startswith("_") and each.name != "self":
            position = "" if each.kind is each.KEYWORD_ONLY else f"{place}: "
            yield f"{name}({position}{each.name}{'' if each.default is each.empty else f'={each.default!r}'})"


def python_names():
    for name in flowgap.__all__:
        yield name
        if inspect.isfunction(thing := getattr(flowgap, name)):
            yield from arguments(name, thing)
        elif not issubclass(thing, Exception):
            yield from (
                arguments(name, thing)
                if name in ("Instance", "Job", "Machine", "Stage", "Calendar", "FamilySetups")
                else ()
            )
            fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
            for member in {*fields, *dir(thing)} - set(dir(tuple)):
                if not member.startswith("_"):
                    yield f"{name}.{member}"
                    if callable(value := getattr(thing, member, None)):
                        yield from arguments(f"{name}.{member}", value)


def interface():
    yield from python_names()
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"flowgap {name} {option.opts[0].lower()}" for option in command.params)
    for method in flowgap.list_methods():
        yield from (
            f"{method['shop']} {method['name']}: {word}" for word in [*method["objectives"], *method["parameters"]]
        )
        yield from (f"methods JSON {key}" for key in method)
    instance = flowgap.Instance.from_times([[1]])
    result = flowgap.solve(instance, from_plan="given", objective="makespan-tardy")
    for answer in (result, flowgap.bound(instance), flowgap.check(instance, result)):
        yield from (f"{type(answer).__name__} JSON {key}" for key in answer.to_dict())


def test_nothing_that_was_released_is_gone():
    assert not set(PINNED.read_text(encoding="utf-8").splitlines()) - set(interface()), "programs would break"


def test_the_pin_lets_an_addition_through_and_stops_a_removal(monkeypatch):
    monkeypatch.setattr(flowgap, "save", lambda thing, path, mode=None: None, raising=False)
    test_nothing_that_was_released_is_gone()
    monkeypatch.setattr(flowgap, "save", lambda thing, *, path: None)
    with pytest.raises(AssertionError, match="programs would break"):
        test_nothing_that_was_released_is_gone()


def test_a_verdict_can_be_a_key(tiny):
    verdict = flowgap.check(tiny, sequence="1 2 3")
    assert {verdict: "kept"}[verdict] == "kept"
