"""The small Gantt chart in which a notebook shows a result. It needs no chart library."""

import numpy as np

from flowgap.core.answers.spans import Picture, Spans
from flowgap.core.answers.timetable import Timetable
from flowgap.core.data.ticks import UNDATED
from flowgap.core.problem.instance import needs_format_2

_MOST_BARS, _MOST_PERIODS = 1200, 5000
_FILLS = ("#8dd3c7", "#bebada", "#fb8072", "#80b1d3", "#fdb462", "#b3de69", "#fccde5")
_LOOKS = {
    "down": ("#dbdbdb", "1"),
    "paused": ("#777", ".2"),
    "setup": ("#999", ".55"),
    "setup ahead": ("#0072b2", ".55"),
    "blocked": ("#c0182b", ".4"),
    "deadline": ("#555", ".85"),
}
"""The colour, and the share of a row's height."""


def thumbnail(timetable: Timetable) -> str:
    """Draw a timetable as SVG, with its jobs coloured by their place in the sequence. Empty if it has too many bars."""
    rows = timetable.operations
    if not 0 < len(rows.job) <= _MOST_BARS or len((picture := Picture.of(timetable)).down.row) > _MOST_PERIODS:
        return ""
    end, work = max(int(rows.end.max()), 1), picture.processing
    layers = _layers(timetable, picture, end) if needs_format_2(timetable.instance) else []
    kinds, scale = dict.fromkeys(kind for kind, _ in layers), 1000 / end

    def path(spans: Spans, colour: str, height: str) -> str:
        bars = (f"M{a * scale:.1f} {row}.5H{min(b, end) * scale:.1f}" for _, row, a, b in zip(*spans, strict=True))
        return f'<path d="{"".join(bars)}" stroke="{colour}" stroke-width="{height}"/>'

    turn = np.argsort(timetable.order)[rows.job[work.row]] % len(_FILLS)
    paths = [path(spans, *_LOOKS[kind]) for kind, spans in layers]
    paths += [path(work.take(turn == index), fill, ".85") for index, fill in enumerate(_FILLS)]
    lines = len(timetable.ticks.stage_of) + ("deadline" in kinds)
    size = f'viewBox="0 0 1000 {lines}" width="100%" height="{min(14 * lines, 200)}" preserveAspectRatio="none"'
    keys = " &ensp;".join(f'<span style="color:{_LOOKS[kind][0]}">■</span> {kind}' for kind in kinds)
    legend = f"<div><small>{keys}</small></div>" if keys else ""
    return f'<svg {size} style="display:block;max-width:50rem">{"".join(paths)}</svg>{legend}'


def _layers(timetable: Timetable, picture: Picture, end: int) -> list[tuple[str, Spans]]:
    """Return what is drawn besides processing, lowest layer first. Deadlines are marks on a row below the machines."""
    ticks, is_ahead = timetable.ticks, picture.ahead[picture.setups.row]
    times = ticks.deadline[ticks.deadline < UNDATED].clip(end / 250, end)
    row = np.full(len(times), len(ticks.stage_of))
    layers = [
        ("down", picture.down),
        ("paused", picture.pauses),
        ("paused", picture.setup_pauses),
        ("setup", picture.setups.take(~is_ahead)),
        ("setup ahead", picture.setups.take(is_ahead)),
        ("blocked", picture.blocking),
        ("deadline", Spans(row, row, times - end / 250, times)),
    ]
    return [(kind, spans) for kind, spans in layers if spans.exist]
