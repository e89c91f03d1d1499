"""The rows of the sheet Shop that answer the reader's questions, each in place of an option or of a missing cell."""

import re
from dataclasses import replace

from flowgap.core.errors import InputError
from flowgap.instances.sheets.context import COLUMN_ROLES, SHEET_KINDS, Answer, Context
from flowgap.instances.sheets.words import titles

LABELS = ("decimal", "dates", "jobs as", "ROLE column", "KIND sheet", "priority WORD", "changeover", "side by side")
"""As a message lists them."""

_SWITCHES = {"decimal": "decimal(?: mark)?", "dates": "dates|date order", "jobs_as": "jobs as"}
_OF_THE_SHOP = re.compile("priority .+|changeovers?(?: at .+)?|side by side")
"""These have no option. The readers that need them look them up in the context."""


def is_answer(label: str) -> bool:
    return bool(
        titles.key_of(label, _SWITCHES)
        or _named(label, "columns?", COLUMN_ROLES)
        or _named(label, "sheets?", SHEET_KINDS)
        or _OF_THE_SHOP.fullmatch(titles.words(label))
    )


def take_answers(context: Context, answers: list[Answer]) -> None:
    """Apply the workbook's answers to the context. An option that the user gave overrides them."""
    roles = {role for role in context.columns if role != "ignore"}
    given = {str(title).casefold() for role in context.columns for title in context.given(role)}
    for answer in answers:
        if role := _named(answer.label, "columns?", COLUMN_ROLES):
            kept = [title for title in answer.values if role not in roles and title.casefold() not in given]
            answer = answer._replace(values=kept)
        if answer.values:
            take_answer(context, answer)


def take_answer(context: Context, answer: Answer) -> None:
    if switch := titles.key_of(answer.label, _SWITCHES):
        setattr(context, switch, getattr(context, switch) or answer.values[0].lower())
        try:
            replace(context)  # which checks the new value
        except InputError as error:
            raise InputError(f"{answer.place}: {error}") from None
    elif role := _named(answer.label, "columns?", COLUMN_ROLES):
        context.columns = {**context.columns, role: [*context.given(role), *answer.values]}
    elif kind := _named(answer.label, "sheets?", SHEET_KINDS):
        context.sheet = [*(f"{kind}={name}" for name in answer.values), *context.given_sheets()]
    else:
        context.answers = (*context.answers, answer)


def _named(label: str, noun: str, choices: tuple[str, ...]) -> str | None:
    """Return the choice that a label names beside `noun`, such as "due" in "Due column" or "Column due"."""
    found = re.fullmatch(f"(.+) {noun}|{noun} (.+)", titles.words(label))
    return word if found and (word := found[1] or found[2]) in choices else None
