"""Changeovers between families where no column is titled Family, or where one time on the sheet Shop holds for all."""

import re
from collections.abc import Collection

from flowgap.core.errors import InputError, unknown
from flowgap.instances.sheets.changeovers import Changeover, Group
from flowgap.instances.sheets.context import Answer
from flowgap.instances.sheets.draft import Draft, JobColumn, Place
from flowgap.instances.sheets.job_rules import listed_names
from flowgap.instances.sheets.questions import shop_row
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import titles
from flowgap.instances.sheets.words.role_words import SETUP_WORD


def take_families(draft: Draft, place: Place, labels: Collection[str]) -> None:
    """Take a place's families from the jobs' column that holds the `labels` of its changeovers, if just one does."""
    names = set(map(str.casefold, labels))
    found = [
        each
        for each in draft.carried_columns()
        if len(names.intersection(map(str.casefold, each.table.texts(each.column)))) > 1
    ]
    if len(found) == 1:
        draft.families[place] = _families(draft, found[0])


def read_one_changeover(draft: Draft) -> None:
    """Read Shop rows such as "Changeover at Coat, Cure". Each gives the time from any family to any other."""
    context = draft.ledger.context
    for answer in context.answers_to("changeover"):
        assert answer.cell
        (time,) = draft.ledger.enter(Table(answer.cell, [""], context), 0, "setup")
        families, groups = _families_for(draft, answer), dict[str, Group]()
        for index, job in enumerate(draft.jobs):
            if family := families.get(job):
                groups.setdefault(family, Group(family, [], is_family=True)).jobs.append(index)
        everyone, zero = Group("", list(range(len(draft.jobs)))), draft.ledger.zero()
        changeovers = [Changeover(everyone, everyone, time), *(Changeover(own, own, zero) for own in groups.values())]
        for place in _places(draft, answer):
            draft.changeovers.setdefault(place, []).extend(changeovers)


def _families_for(draft: Draft, answer: Answer) -> dict[str, str]:
    """Return each job's family: its own, or else its entry in a column such as "Tool setup"."""
    if families := {name: job.family for name, job in draft.jobs.items() if job.family}:
        return families
    found = [each for each in draft.carried_columns() if SETUP_WORD.search(titles.words(each.title))]
    if len(found) != 1:
        raise InputError(
            f"{answer.place}: a changeover is between families, and no column is titled 'Family'. Say --column "
            f"family=TITLE, or write {shop_row('Family column', 'TITLE')}."
        )
    return _families(draft, found[0])


def _families(draft: Draft, source: JobColumn) -> dict[str, str]:
    draft.used.add(source.title)
    source.table.context.note("families for changeovers", repr(source.title))
    spellings, texts = dict[str, str](), source.table.names(source.column)
    pairs = zip(source.names, texts, strict=True)
    return {job: spellings.setdefault(text.casefold(), text) for job, text in pairs if text}


def _places(draft: Draft, answer: Answer) -> list[Place]:
    listed = re.sub(r"(?i)^\W*changeovers?\W*(?:at\b)?", "", answer.label).strip()
    places = []
    for name in listed_names(listed, draft.stages) or draft.stages:
        if not (found := draft.places(name)):
            raise InputError(f"{answer.place}: {unknown('stage', name, draft.stages)}")
        places += found
    return places
