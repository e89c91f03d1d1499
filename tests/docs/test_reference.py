"""The docstrings from which the reference is built: each one is complete, and its examples run."""

import dataclasses
import doctest
import inspect
import re
from functools import cached_property

import matplotlib.pyplot as plt
import pytest
from typer.main import get_command

import flowgap
from flowgap.cli.app import app


def public(name, thing):
    """A function or a class, and each method and property that flowgap gives the class, by dotted name."""
    found = {name: thing}
    for base in reversed(thing.__mro__) if inspect.isclass(thing) else ():
        for key, member in vars(base).items() if base.__module__ != "builtins" else ():
            member = getattr(member, "__func__", member)
            if not key.startswith("_") and (inspect.isfunction(member) or is_property(member)):
                found[f"{name}.{key}"] = member
    return found


def is_property(thing):
    return isinstance(thing, property | cached_property)


def section(text, title):
    """The indented lines under a heading such as "Args:"."""
    found = re.search(rf"^{title}:\n((?: {{4}}.*\n|\n)*)", f"{text}\n", re.MULTILINE)
    return found[1].strip("\n") if found else ""


def entries(text, *titles):
    """The names that have a description of at least two words under these headings."""
    lines = "\n".join(section(text, title) for title in titles)
    return set(re.findall(r"^ {4}\**(\w+):(?: |\n {8})\S+ \S", lines, re.MULTILINE))


def names_to_describe(thing):
    """A function's arguments. For a class: its fields, and whatever its constructor takes if that is public."""
    if not inspect.isclass(thing):
        return set(inspect.signature(thing).parameters) - {"self", "cls"}
    names = {name for base in thing.__mro__ for name in inspect.get_annotations(base)}
    if inspect.isfunction(thing.__init__):
        names |= set(re.findall(r"self\.(\w+)(?:: [^=\n]+)? = ", source_of_constructor(thing)))
    return {name for name in names if not name.startswith("_")}


def source_of_constructor(kind):
    return "" if dataclasses.is_dataclass(kind) else inspect.getsource(kind.__init__)


def faults(thing):
    """What is wrong with one docstring."""
    text = inspect.cleandoc(thing.__doc__ or "")
    if not text or text.startswith(f"{getattr(thing, '__name__', '')}("):  # a dataclass makes one of its signature
        return ["no docstring"]
    if is_property(thing):
        return []
    wanted, described = names_to_describe(thing), entries(text, "Args", "Attributes")
    existing = wanted | set(dir(thing)) if inspect.isclass(thing) else wanted
    found = [f"{name} has no description" for name in sorted(wanted - described)]
    found += [f"{name} does not exist" for name in sorted(described - existing)]
    if not inspect.isclass(thing):
        returns = inspect.signature(thing).return_annotation not in (None, "None")
        found += ["no Returns"] * (returns and not section(text, "Returns"))
    return found


PUBLIC = {key: each for name in flowgap.__all__ for key, each in public(name, getattr(flowgap, name)).items()}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_docstring_describes_every_argument_attribute_and_return_value(name):
    assert faults(PUBLIC[name]) == []


def test_the_faults_of_a_function_are_found():
    def planned(jobs, speed, *, seed=0, **rules) -> int:
        """Plan. The seed is only mentioned.

        Args:
            jobs: The jobs to plan.
            speed:
            machines: An argument that has gone.
        """

    missing = [f"{name} has no description" for name in ("rules", "seed", "speed")]
    assert faults(planned) == [*missing, "machines does not exist", "no Returns"]


def test_the_faults_of_a_class_and_of_its_members_are_found():
    @dataclasses.dataclass
    class Base:
        inherited: int

        @property
        def bare(self):
            return self.inherited

    @dataclasses.dataclass
    class Oven(Base):
        """An oven.

        Attributes:
            heat: Its temperature.
        """

        heat: int
        _private: int

        @classmethod
        def cold(cls, name) -> None:
            """Switch it off."""

    assert faults(Base) == ["no docstring"]
    assert {name: faults(each) for name, each in public("Oven", Oven).items()} == {
        "Oven": ["inherited has no description"],
        "Oven.bare": ["no docstring"],
        "Oven.cold": ["name has no description"],
    }


def examples():
    """The names that have one. Those that start other processes are slow."""
    for name, each in PUBLIC.items():
        if ">>>" in (text := each.__doc__ or ""):
            starts_processes = re.search(r"flowgap\.(study|solve_model)\(", text)
            yield pytest.param(name, marks=[pytest.mark.slow] * bool(starts_processes))


@pytest.mark.parametrize("name", list(examples()))
def test_an_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {"flowgap": flowgap}, name, None, 0)
    report = []
    outcome = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    plt.close("all")
    assert outcome.attempted
    assert not outcome.failed, "".join(report)


def test_every_command_and_option_is_described_in_a_sentence():
    for name, command in get_command(app).commands.items():
        assert "..." not in command.get_short_help_str(66), f"the list of commands cuts {name} short"
        for option in command.params:
            assert re.fullmatch(r"\S+( \S+){2,}\.", option.help or ""), (name, option.name)
