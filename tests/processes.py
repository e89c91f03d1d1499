"""For tests that run flowgap as a program of its own."""

import sys
import time

FLOWGAP = (sys.executable, "-m", "flowgap")


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
