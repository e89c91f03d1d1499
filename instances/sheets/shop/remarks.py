"""A sheet of free text. Its sentences are never taken for rules: each is set aside, with the way to state it."""

import re

from flowgap.core.data.calendar import Calendar
from flowgap.instances.sheets.cells import text_of
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.draft import Draft
from flowgap.instances.sheets.grids import Grid
from flowgap.instances.sheets.questions import shop_row
from flowgap.instances.sheets.words import measures, titles
from flowgap.instances.sheets.words.sheet_names import SETUPS

_MOST_ROWS, _LONGEST = 30, 200
_SENTENCE_END = re.compile(r"(?<=[.!;])\s+(?=[A-Z])|\n")
_CLOCK = "(?:[01]?[0-9]|2[0-3]):[0-5][0-9]"
_HOURS = re.compile(rf"\b({_CLOCK}) ?(?:[-–]|to|until) ?({_CLOCK}|24:00)\b")
_WORKING = re.compile(r"\b(?:runs?|works?|working|open|operates?|shifts?|hours)\b")
_DURATION = re.compile(r"\b([0-9]+(?:[.,][0-9]+)?) ?(min|h|s)(?:ute|our|r|ec|econd)?s?\b")
_NO_BUFFERS = re.compile("no buffers?(?: between (?:the )?(?:stations|stages|machines))?")
_UNIT = re.compile(r"(?:all )?times (?:are )?in (\w+)")


def set_aside_remarks(draft: Draft, grid: Grid) -> None:
    """Set each sentence of the sheet aside, with advice. One that the shop already obeys is not listed."""
    context, sheet = draft.ledger.context, grid.sheet and f" of {grid.sheet}"
    for r, row in enumerate(grid.rows[:_MOST_ROWS]):
        text = " ".join(text_of(cell) for cell in row if cell != "")
        for sentence in filter(None, (each.strip(" .;")[:_LONGEST] for each in _SENTENCE_END.split(text))):
            if " " in sentence and (advice := _advice(draft, context, sentence)) is not None:
                context.set_aside(f"the remark {sentence!r} in {grid.position(r)}{sheet}", advice)


def _advice(draft: Draft, context: Context, sentence: str) -> str | None:
    """How to plan by the sentence: empty if that is not known, and None if it is done."""
    words, calendar = titles.words(sentence), draft.ledger.calendar
    if (found := _UNIT.fullmatch(words)) and (unit := measures.unit(f"({found[1]})")):
        return None if unit == draft.ledger.unit else _either(f"--unit {unit}", "Unit", unit)
    if (found := _HOURS.search(sentence)) and _WORKING.search(words):
        hours = f"{found[1]}-{found[2]}"
        if calendar and calendar.shifts == Calendar(calendar.start, hours).shifts:
            return "" if re.search(r"\b(?:mon|fri|sat|sun|week)", words) else None
        return _either(f"--shifts {hours}", "Shifts", hours)
    if (found := _DURATION.search(sentence.lower())) and SETUPS.search(sentence):
        length = f"{found[1]} {found[2]}"
        if any(answer.values[0] in (length, found[1]) for answer in context.answers_to("changeover")):
            return None
        return f"To plan by it, write {shop_row('Changeover at STAGES', length)}, or just 'Changeover' for all stages."
    if _NO_BUFFERS.fullmatch(words):
        is_blocking = all(draft.rules.get(stage, {}).get("buffer") == 0 for stage in list(draft.stages)[:-1])
        return None if is_blocking else "To plan by it, give each stage a Buffer of 0 on a sheet 'Stages'."
    return ""


def _either(option: str, setting: str, value: str) -> str:
    return f"To plan by it, say {option} or write {shop_row(setting, value)}."
