"""A study in each format: the report as a page or as LaTeX, its mean deviations, or all its runs."""

from collections.abc import Callable, Iterator
from pathlib import Path

from flowgap.studies.means import main_tables
from flowgap.studies.results import Study, record_of
from flowgap.studies.text_tables import as_text


def json_pieces(study: Study) -> Iterator[str]:
    """Yield the study's JSON one run at a time, since all the schedules together may not fit in memory."""
    record = record_of(study)
    yield f'{{"format_version": {max(record.versions.values(), default=1)}, "runs": ['
    for number, run in enumerate(record.objects()):
        yield f"{',' * bool(number)}\n{run}"
    yield "]}\n"


def _page(study: Study, _: Path) -> bytes:
    from flowgap.output.study_page import page

    return page(study).encode()


def _latex(study: Study, _: Path) -> bytes:
    from flowgap.output.study_latex import tables

    return tables(study).encode()


def _markdown(study: Study, _: Path) -> bytes:
    tables = [(of, table) for of, _, table in main_tables(study)] or [("value", study.arpd())]  # that says why not
    titled = (table.rename_axis(columns=f"{'bound, ' * (of == 'bound')}{table.columns.name}") for of, table in tables)
    return "\n".join(as_text(table, "markdown") for table in titled).encode()


def _csv(study: Study, _: Path) -> bytes:
    """A CSV file is one table. If only some instances have a best-known value, those means are further columns."""
    table, *others = [table for of, _, table in main_tables(study) if of == "value"] or [study.arpd()]
    for known in others:
        table = table.join(known.add_suffix(" (best known)"))
    return as_text(table, "csv").encode()


WRITERS: dict[str, Callable[[Study, Path], bytes | Iterator[bytes]]] = {
    ".html": _page,
    ".md": _markdown,
    ".tex": _latex,
    ".csv": _csv,
    ".json": lambda study, _: map(str.encode, json_pieces(study)),
}
