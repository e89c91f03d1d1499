"""Reading a table that a test has typed, and following the advice of a refusal as a user would."""

import re
import shlex
import tempfile
from pathlib import Path

import pytest

import flowgap


def read(content, **options):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "shop").write_bytes(content if isinstance(content, bytes) else content.encode())
        return flowgap.read(path, **options)


def refusal(content, **options):
    with pytest.raises(flowgap.InputError) as caught:
        read(content, **options)
    return str(caught.value)


def advice(message, *roles):
    """The keywords of `read` for the first --column or --sheet option that the message gives for each role."""
    options = {}
    for role in roles:
        flag, value = re.search(rf"--(column|sheet) {role}=('[^']*'|\S*[^\s.,]|\S)", message).groups()
        (value,) = shlex.split(value)
        if flag == "sheet":
            options.setdefault("sheet", []).append(f"{role}={value}")
        else:
            options.setdefault("columns", {})[role] = value
    return options


def shop(instance):
    """By stage, each machine's times, with None where there is none."""
    return {
        stage.name: [[None if time != time else time for time in machine.times.tolist()] for machine in stage.machines]
        for stage in instance.stages
    }
