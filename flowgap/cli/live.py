"""What standard error shows during a run: a live line on a terminal, and word of any compilation."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from flowgap.cli import endings
from flowgap.core.answers.readable import readable, readable_bound
from flowgap.core.answers.result import Progress


@contextmanager
def progress_line() -> Iterator[Callable[[Progress], None] | None]:
    """A callback that redraws the line, which is wiped at the end; None where there is no terminal."""
    logger, notice = logging.getLogger("flowgap.compiler"), _CompilationNotice()
    logger.setLevel(logging.INFO)
    logger.addHandler(notice)
    try:
        if not sys.stderr.isatty():
            yield None
            return
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        with Live(console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False) as live:
            yield lambda progress: live.update(Text(describe(progress)), refresh=True)
    finally:
        logger.removeHandler(notice)


def describe(progress: Progress) -> str:
    best, gap = ("–", "–") if progress.value is None else (readable(progress.value), f"{progress.gap:.2%}")
    bound = readable_bound(progress.bound, progress.value)
    return f"{progress.seconds:6.1f} s   best {best}   bound {bound}   gap {gap}"


class _CompilationNotice(logging.Handler):
    given = False

    def emit(self, record: logging.LogRecord) -> None:
        if not self.given:
            self.given = True
            endings.tell(
                "Compiling for this processor. This is done only once, and does not count towards the time limit."
            )
