"""Gathers all the questions about a file into one message. After each, the file is read again with a likely answer."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import TypeVar

from flowgap.core.errors import InputError
from flowgap.instances.sheets.context import Answer, Context
from flowgap.instances.sheets.grids import Grid
from flowgap.instances.sheets.questions import START, QuestionError, shop_row
from flowgap.instances.sheets.shop.answers import take_answer
from flowgap.instances.sheets.spellings import dates, is_date

_Read = TypeVar("_Read")
_MOST_QUESTIONS = 12
_ROWS_WITH_DATES = 500
_ANY_MONDAY = date(2027, 1, 4)


def asking_once(read: Callable[[Context], _Read], grids: Sequence[Grid], context: Context) -> _Read:
    """What `read` returns, if it has no question. Nothing that was read with a guessed answer is ever returned."""
    try:
        return read(context)
    except QuestionError as first:
        asked, closing = [_with_choices(first, grids)], list[str]()
    while len(asked) < _MOST_QUESTIONS:
        context = context.afresh()
        _suppose(context, asked[-1])
        try:
            read(context)
        except QuestionError as question:
            if str(further := _with_choices(question, grids)) not in map(str, asked):
                asked.append(further)
                continue
        except InputError as fault:
            closing = [f"With the likeliest answers, this error would come next: {fault}"]
        else:
            closing = context.open_to_answers
        break
    raise InputError(_message(asked, closing, grids[0]))


def _suppose(context: Context, question: QuestionError) -> None:
    if question.setting == START:
        context.hours = {**context.hours, "start": question.choices[0]}
    elif question.setting == "Unit":
        context.unit = question.choices[0]
    else:
        take_answer(context, Answer(question.setting, question.choices[:1]))


def _with_choices(question: QuestionError, grids: Sequence[Grid]) -> QuestionError:
    if question.choices:
        return question
    cells = {cell for grid in grids for row in grid.rows[:_ROWS_WITH_DATES] for cell in row if is_date(cell)}
    readings = [[cell] if isinstance(cell, date) else list(dates(cell).values()) for cell in cells]
    days = [date.fromordinal(each[0].toordinal()) for each in readings if each]
    example = f"{min(days, default=_ANY_MONDAY)} 06:00"
    return QuestionError(f"{question}, such as {example!r}.", question.setting, example)


def _message(asked: list[QuestionError], closing: list[str], grid: Grid) -> str:
    """Join the questions into one message. Several get a line each, below one that names the file."""
    items = [
        f"{each} To keep the answer, write {shop_row(each.setting, *each.choices)}." if grid.sheet else str(each)
        for each in asked
    ]
    if len(items) == 1:
        return "\n  ".join([*items, *closing])
    numbered = (f"{number}. {item}" for number, item in enumerate(items, 1))
    lines = (line.replace(f"{grid.source}, ", "").replace(f"{grid.source}: ", "") for line in (*numbered, *closing))
    return "\n  ".join([f"{grid.source} leaves {len(items)} things open.", *lines])
