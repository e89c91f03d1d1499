"""The pieces of HTML in which a notebook shows instances and results. They need no chart library."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

from flowgap.core.arrays import Array

_MOST_JOBS, _MOST_MACHINES = 8, 12


def box(title: object, lines: Sequence[str], content: str, footnote: str = "") -> str:
    """Wrap the HTML `content` in a titled box. All else is escaped, and MathJax is told not to read it as formulas."""
    head = escape(lines[0]) + "".join(f"<br><small>{escape(note)}</small>" for note in lines[1:])
    foot = f"<small>{escape(footnote)}</small>" if footnote else ""
    return f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(str(title))}</b>: {head}{content}{foot}</div>'


def figures(values: Mapping[str, object]) -> str:
    """A table of one row."""
    return f"<table>{_row('th', values)}{_row('td', values.values())}</table>"


def bullets(heading: str, entries: Sequence[str]) -> str:
    """A list under its heading, or nothing if it is empty."""
    items = "".join(f"<li>{escape(entry)}</li>" for entry in entries)
    return f"<b>{escape(heading)}</b><ul>{items}</ul>" if entries else ""


def corner(jobs: Sequence[str], machines: Sequence[str], times: Array, fields: Mapping[str, Sequence[object]]) -> str:
    """The top left corner of a table of times, and then those jobs' other `fields`."""
    more = ["…"] * (len(machines) > _MOST_MACHINES)
    rows = [_row("th", ["", *machines[:_MOST_MACHINES], *more, *fields])]
    for job, row in enumerate(times[:_MOST_JOBS, :_MOST_MACHINES].tolist()):
        rows.append(_row("td", [jobs[job], *row, *more, *(column[job] for column in fields.values())]))
    rows += [_row("td", ["…"])] * (len(jobs) > _MOST_JOBS)
    return f"<table>{''.join(rows)}</table>"


def _row(tag: str, cells: Iterable[object]) -> str:
    texts = (
        "" if cell is None or cell != cell else f"{cell:.15g}" if isinstance(cell, float) else str(cell)
        for cell in cells
    )
    return f"<tr>{''.join(f'<{tag}>{escape(text)}</{tag}>' for text in texts)}</tr>"
