"""A study's progress and the time that it has left: on a terminal, in a notebook or in a log."""

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta

from flowgap.studies.design import Task

_Show = Callable[[float, str], object]


class Bar:
    """The time left is reckoned for each method by itself, in proportion to its runs' limits."""

    def __init__(self, left: Sequence[Task], total: int, show: _Show | None, interval: float) -> None:
        self._total, self._done, self._show, self._interval = total, total - len(left), show, interval
        self._planned, self._finished, self._spent = _weights(left), Counter[str](), Counter[str]()
        self._shown, self._last = -interval, time.monotonic()

    def advance(self, tasks: Sequence[Task]) -> None:
        now = time.monotonic()
        if tasks:
            self._spent.update(dict.fromkeys(_weights(tasks), (now - self._last) / len(_weights(tasks))))
            self._finished.update(_weights(tasks))
            self._done, self._last = self._done + len(tasks), now
        if self._show and (now >= self._shown + self._interval or self._done == self._total):
            self._shown = now
            self._show(self._done / self._total, f"{self._done:,} of {self._total:,} runs{self._time_left()}")

    def _time_left(self) -> str:
        if not self._finished:
            return ""
        usual = self._spent.total() / self._finished.total()
        paces = {name: self._spent[name] / weight for name, weight in self._finished.items()}
        seconds = sum(paces.get(name, usual) * weight for name, weight in (self._planned - self._finished).items())
        return f", {timedelta(seconds=round(seconds))} left"


def _weights(tasks: Sequence[Task]) -> Counter[str]:
    weights = Counter[str]()
    for task in tasks:
        weights[task.facts["method"]] += task.facts["time_limit"] or 1
    return weights


def _is_in_notebook() -> bool:
    """Whether this process is a notebook's kernel. A program may import the kernel's package without being one."""
    ipython = sys.modules.get("IPython")
    return bool(ipython and hasattr(ipython.get_ipython(), "kernel"))


@contextmanager
def progress_bar(left: Sequence[Task], total: int, wanted: bool | None) -> Iterator[Bar]:
    """With no terminal and no notebook it writes a line now and then, and only if that is asked for."""
    if wanted is False:
        yield Bar(left, total, None, 0)
    elif _is_in_notebook():
        from IPython.display import HTML, display

        handle = display(HTML(""), display_id=True)
        yield Bar(
            left,
            total,
            lambda share, text: handle and handle.update(HTML(f'<progress value="{share}"></progress> {text}')),
            0.5,
        )
    elif sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import BarColumn, Progress

        with Progress(
            BarColumn(), "{task.description}", console=Console(stderr=True), transient=True, redirect_stdout=False
        ) as bar:
            task = bar.add_task("", total=1)
            yield Bar(left, total, lambda share, text: bar.update(task, completed=share, description=text), 0.1)
    else:
        yield Bar(left, total, (lambda _, text: print(text, file=sys.stderr)) if wanted else None, 10)
