"""Dates that a planner titles in their own way: when material comes, when the goods leave, and which are firm."""

from flowgap.instances.sheets.draft import Draft, JobColumn
from flowgap.instances.sheets.questions import shop_row
from flowgap.instances.sheets.words import planner_words, titles


def read_dates(draft: Draft) -> None:
    """Read unused columns of dates as releases or due dates. A job is released when its last material has come."""
    dated = [each for each in draft.unused_columns() if each.table.holds_dates(each.column)]
    roles = [titles.key_of(each.title, planner_words.DATES) for each in dated]
    has_due = any(job.due or job.deadline for job in draft.jobs.values())
    for each, role in zip(dated, roles, strict=True):
        if role == "release":
            for name, number in _entered(draft, each, role, "releases"):
                draft.jobs[name].materials.append(number)
        elif role == "due" and not has_due and roles.count(role) == 1:
            for name, number in _entered(draft, each, role, "due dates"):
                draft.jobs[name].due = number
        else:
            wanted = "release" if has_due or roles.count("due") == 1 else "due"
            option, row = each.table.option(wanted, each.column), shop_row(f"{wanted.title()} column", each.title)
            draft.advice[each.title] = f"If it holds {wanted} dates, say {option} or write {row}."
    _read_firm(draft)


def _entered(draft: Draft, source: JobColumn, role: str, plural: str) -> list[tuple[str, int]]:
    numbers = draft.ledger.enter(source.table, source.column, role)
    draft.used.add(source.title)
    source.table.context.facts.append(f"{plural} from {source.title!r}")
    return [(name, number) for name, number in zip(source.names, numbers, strict=True) if number]


def _read_firm(draft: Draft) -> None:
    """Read a yes/no column such as Firm. A yes makes the job's due date its deadline as well."""
    for each in draft.unused_columns() if any(job.due for job in draft.jobs.values()) else ():
        if each.table.says_firm(each.column):
            for name, is_firm in zip(each.names, each.table.yes_or_no(each.column), strict=True):
                if is_firm and not draft.jobs[name].deadline:
                    draft.jobs[name].deadline = draft.jobs[name].due
            draft.used.add(each.title)
            each.table.context.facts.append(f"deadlines where {each.title!r} says yes")
