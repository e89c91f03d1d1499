"""A study in each format: the report, its table of mean deviations, or all its runs."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from flowgap.studies.results import Study, record_of


def json_pieces(study: Study) -> Iterator[str]:
    """A run at a time, since all the schedules together may not fit in memory."""
    record = record_of(study)
    yield f'{{"format_version": {max(record.versions.values(), default=1)}, "runs": ['
    for number, run in enumerate(record.objects()):
        yield f"{',' * bool(number)}\n{run}"
    yield "]}\n"


def _page(study: Study, _: Path) -> bytes:
    from flowgap.output.study_page import page

    return page(study).encode()


def _table(form: str, study: Study, _: Path) -> bytes:
    return str(study.arpd(format=form)).encode()


WRITERS: dict[str, Callable[[Study, Path], bytes | Iterator[bytes]]] = {
    ".html": _page,
    ".md": partial(_table, "markdown"),
    ".tex": partial(_table, "latex"),
    ".csv": partial(_table, "csv"),
    ".json": lambda study, _: map(str.encode, json_pieces(study)),
}
