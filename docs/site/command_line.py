"""The command-line reference, written from what `--help` prints."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

import typer

from flowgap.cli.app import app

_HEAD = """\
# Command-line reference

This page holds what `flowgap COMMAND --help` prints. [The command line](usage.md) explains the commands by example."""


def page() -> str:
    program: Any = typer.main.get_command(app)
    parts = [_HEAD, *_describe(program, "flowgap")]
    for name, command in program.commands.items():
        parts += _describe(command, f"flowgap {name}")
    return "\n\n".join(parts) + "\n"


def _describe(command: Any, name: str) -> Iterator[str]:
    context = command.context_class(command, info_name=name)
    yield f"## {name}"
    yield f"```text\n{command.get_usage(context)}\n```"
    yield from _paragraphs(command.help)
    for parameter in command.params:
        if record := parameter.get_help_record(context):
            yield f"`{record[0]}`\n: {_escaped(record[1])}"
    yield from _paragraphs(command.epilog)


def _paragraphs(text: str | None) -> Iterator[str]:
    for paragraph in inspect.cleandoc(text or "").split("\n\n"):
        keeps_its_lines = paragraph.startswith("\b")
        yield f"```text{paragraph[1:]}\n```" if keeps_its_lines else _escaped(paragraph)


def _escaped(text: str) -> str:
    """Help is plain text, in which only backticks are markup. The names of options are shown as code too."""

    def escape(piece: re.Match[str]) -> str:
        return f"`{piece[0].strip('`')}`" if len(piece[0]) > 1 else f"\\{piece[0]}"

    return re.sub(r"`[^`]+`|--\w[\w-]*|[\\*_<>\[\]$#]", escape, " ".join(text.split()))
