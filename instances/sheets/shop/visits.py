"""A yes/no column that is titled after a stage, such as "Laminate?" or "Skip wash", says which jobs visit it."""

from flowgap.instances.sheets.draft import Draft, JobColumn
from flowgap.instances.sheets.words import titles
from flowgap.instances.sheets.words.planner_words import NEEDS, SKIPS, YES_OR_NO


def read_visits(draft: Draft) -> None:
    for each in draft.unused_columns():
        if not (answers := each.table.yes_or_no(each.column)):
            continue
        title = titles.words(YES_OR_NO.sub("", each.title))
        if not (stage := draft.stage_like(SKIPS.sub("", NEEDS.sub("", title)))):
            continue
        units = draft.stages[stage].values()
        # Where jobs have times of their own, an empty cell means "no" only if no cell of the column says no.
        is_empty_no = False not in answers or any(unit.by_speed for unit in units)
        skipping = {
            name
            for name, answer in zip(each.names, answers, strict=True)
            if (answer if SKIPS.search(title) else answer is False or (answer is None and is_empty_no))
        }
        is_timed = any(unit.times.get(job) for unit in units if not unit.by_speed for job in skipping)
        if is_timed and title.endswith("ed") and not NEEDS.search(title):  # "Packed" may say what is done already
            draft.advice[each.title] = f"If it says which jobs visit {stage}, title it 'Needs {stage}'."
        else:
            _skip(draft, each, stage, skipping)


def _skip(draft: Draft, source: JobColumn, stage: str, jobs: set[str]) -> None:
    for unit in draft.stages[stage].values():
        unit.times = {job: time for job, time in unit.times.items() if job not in jobs}
    draft.used.add(source.title)
    source.table.context.note("says which jobs visit a stage", f"{source.title!r} for {stage}")
