"""The `flowgap` command, run in this process for speed."""

import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from typing import NamedTuple
from unittest.mock import patch

import pytest

from flowgap.cli.app import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def flowgap_command(*arguments):
    out, err, argv = StringIO(), StringIO(), ["flowgap", *map(str, arguments)]
    with patch.object(sys, "argv", argv), redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as end:
        main()
    return Outcome(end.value.code, out.getvalue(), err.getvalue())
