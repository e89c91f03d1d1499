"""A report's tables as LaTeX. They need no package, and are no floats, so `\\input` takes them anywhere in a paper."""

from collections.abc import Iterator

from flowgap.output.study_sections import Part, cell, sections
from flowgap.studies.means import main_tables
from flowgap.studies.results import Study
from flowgap.studies.text_tables import as_text, latex

_LONGEST_ROW = 70
"""In characters of LaTeX. A table with a longer row is set smaller, so that it is more likely to fit the page."""


def tables(study: Study) -> str:
    return "\n".join(map(_titled, _parts(study)))


def _parts(study: Study) -> Iterator[Part]:
    """The mean deviations of the whole study come first. A problem's own table is left out if it would repeat one."""
    first, problems = list(main_tables(study)), sections(study)
    yield from (Part(f"Mean {of}, {table.columns.name}", "", table) for of, _, table in first)
    shown = {reference for of, reference, _ in first if of == "value"}
    for problem, parts in problems.items():
        for part in parts:
            if part.table is not None and part.reference not in shown:
                yield part._replace(title=f"{part.title} ({problem})")


def _titled(part: Part) -> str:
    assert part.table is not None
    title = rf"\noindent\textbf{{{latex(part.title)}.}} {latex(part.note)}".rstrip()
    tabular = as_text(part.table.rename_axis(columns=None), "latex", cell=cell)
    if max(map(len, tabular.splitlines())) > _LONGEST_ROW:
        tabular = rf"{{\footnotesize\setlength{{\tabcolsep}}{{3pt}}{tabular}}}"
    return "\n".join([title, r"\par\nopagebreak\smallskip\noindent", tabular + r"\par\bigskip", ""])
