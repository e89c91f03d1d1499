"""Instances and results as a notebook shows them: a few lines of HTML, with no chart library to load."""

from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from flowgap.core.words import counted

if TYPE_CHECKING:
    from flowgap.core.answers.result import Result
    from flowgap.core.problem.instance import Instance

_MOST_JOBS, _MOST_MACHINES, _MOST_BARS = 8, 12, 1200
_FILLS = ("#8dd3c7", "#bebada", "#fb8072", "#80b1d3", "#fdb462", "#b3de69", "#fccde5")


def of_instance(instance: "Instance") -> str:
    """The top left corner of its table."""
    jobs, machines = instance.jobs[:_MOST_JOBS], [name for _, name in instance._machine_names[:_MOST_MACHINES]]
    fields = [
        key
        for key, usual in (("release", 0), ("due", None), ("weight", 1))
        if any(getattr(job, key) != usual for job in instance.jobs)
    ]
    more = ["…"] * (len(instance._machine_names) > _MOST_MACHINES)
    rows = [_row("th", ["", *machines, *more, *fields])]
    for job, times in zip(jobs, instance.times[:, :_MOST_MACHINES].tolist(), strict=False):
        rows.append(_row("td", [job.name, *times, *more, *(getattr(job, key) for key in fields)]))
    rows += [_row("td", ["…"])] * (len(instance.jobs) > _MOST_JOBS)
    size = (
        instance.reading[0]
        if instance.reading
        else f"{counted(len(instance.jobs), 'job')}, {counted(len(instance.stages), 'stage')}"
    )
    notes = "".join(f"<br><small>{escape(note)}</small>" for note in instance.reading[1:])
    return _box(instance, f"{escape(size)}{notes}<table>{''.join(rows)}</table>")


def of_result(result: "Result") -> str:
    """Its figures, and a small chart if it has few enough operations."""
    figures = {
        result.objective: result.value,
        "bound": result.bound,
        "gap": f"{result.gap:.2%}",
        "status": result.status,
    }
    figures |= {"method": result.method, "seconds": f"{result.seconds:.2f}"}
    names = result.schedule.sequence
    sequence = escape(" ".join(names[:50]) + " …" * (len(names) > 50))
    table = f"<table>{_row('th', figures)}{_row('td', figures.values())}</table>"
    return _box(result.instance, f"{result.shop} shop{table}{_chart(result)}<small>{sequence}</small>")


def _box(instance: "Instance", content: str) -> str:
    """Its classes keep MathJax from reading a name as a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(str(instance.name))}</b>: {content}</div>'


def _chart(result: "Result") -> str:
    rows, machines = result.schedule._operations, len(result.instance._machine_names)
    if not 0 < len(rows.job) <= _MOST_BARS:
        return ""
    scale, paths = 1000 / max(int(rows.end.max()), 1), []
    turn = np.argsort(result.schedule._order)[rows.job] % len(_FILLS)
    for index, fill in enumerate(_FILLS):
        _, machine, _, start, end = rows.take(turn == index)
        bars = (f"M{a * scale:.1f} {row}.5H{b * scale:.1f}" for row, a, b in zip(machine, start, end, strict=True))
        paths.append(f'<path d="{"".join(bars)}" stroke="{fill}" stroke-width=".85"/>')
    size = f'viewBox="0 0 1000 {machines}" width="100%" height="{min(14 * machines, 200)}" preserveAspectRatio="none"'
    return f'<svg {size} style="display:block;max-width:50rem">{"".join(paths)}</svg>'


def _row(tag: str, cells: Iterable[object]) -> str:
    texts = (
        "" if cell is None or cell != cell else f"{cell:.15g}" if isinstance(cell, float) else str(cell)
        for cell in cells
    )
    return f"<tr>{''.join(f'<{tag}>{escape(text)}</{tag}>' for text in texts)}</tr>"
