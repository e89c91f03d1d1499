"""Priorities in words, or a yes/no column of rush orders, as the jobs' weights."""

from flowgap.core.errors import InputError
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.draft import Draft, JobColumn
from flowgap.instances.sheets.questions import QuestionError, shop_row
from flowgap.instances.sheets.spellings import is_blank, is_value, numbers
from flowgap.instances.sheets.words import titles
from flowgap.instances.sheets.words.planner_words import NORMAL, PRIORITIES, PRIORITY, RUSH, URGENT

_WEIGHTS = {str(weight): pattern for weight, pattern in PRIORITIES.items()}


def read_priorities(draft: Draft) -> None:
    """Set the jobs' weights from an unused column of priorities or rush orders.

    Numbers are not taken for weights, since 1 may be the highest priority or the lowest.
    """
    for each in draft.unused_columns():
        if any(job.weight != 1 for job in draft.jobs.values()):
            return
        table, title = each.table, titles.words(each.title)
        if RUSH.fullmatch(title) and (answers := table.yes_or_no(each.column)):
            _weigh(draft, each, ["yes" if answer else "no" for answer in answers], {"yes": URGENT, "no": NORMAL})
        elif PRIORITY.fullmatch(title):
            weights = _weights(each)
            if not (unknown := [word for word, weight in weights.items() if weight is None]):
                add_priorities(draft, each)
                continue
            rows = f"give each its weight, as in {shop_row(f'Priority {unknown[0]}', 'WEIGHT')}"
            draft.advice[each.title] = (
                f"If a larger number counts more, say {table.option('weight', each.column)}. Otherwise {rows}."
                if all(map(is_value, unknown))
                else f"To weigh jobs by {', '.join(map(repr, unknown[:6]))}, {rows}."
            )


def add_priorities(draft: Draft, source: JobColumn) -> None:
    """Set the jobs' weights from a column of priorities in words. An empty cell is a normal priority."""
    weights, texts = _weights(source), source.table.texts(source.column)
    for word in (word for word, weight in weights.items() if weight is None):
        fault = source.table.reader.fault(texts.index(word), source.column, "is not a number, nor a known priority")
        raise QuestionError(source.table.doubting(source.column, fault), f"Priority {word}", str(NORMAL))
    _weigh(draft, source, texts, {word: weight or 0 for word, weight in weights.items()})


def has_priorities(source: JobColumn) -> bool:
    """Whether a column of weights has words in place of numbers."""
    texts = source.table.texts(source.column)
    return not source.table.context.exact and not any(map(is_value, texts)) and not all(map(is_blank, texts))


def _weigh(draft: Draft, source: JobColumn, texts: list[str], weights: dict[str, float]) -> None:
    context = source.table.context
    by_job = {name: weights[text] for name, text in zip(source.names, texts, strict=True) if text in weights}
    usual = _weight_of("normal", context)
    for name in source.names:
        draft.jobs[name].weight = by_job.get(name, usual or 0)
    draft.used.add(source.title)
    context.facts.append(f"weights from {source.title!r}")
    for word in sorted(weights, key=weights.__getitem__):
        context.note("priorities as weights", f"{word} {weights[word]:g}")


def _weights(source: JobColumn) -> dict[str, float | None]:
    words = dict.fromkeys(source.table.names(source.column))
    return {word: _weight_of(word, source.table.context) for word in words if not is_blank(word)}


def _weight_of(word: str, context: Context) -> float | None:
    """Return a priority's weight from the sheet Shop, or else from the usual scale. None if the word is unknown."""
    for answer in context.answers_to("priority"):
        if answer.label.casefold().split()[1:] == word.casefold().split():
            if (weight := min(numbers(answer.values[0]).values(), default=-1)) < 0:
                raise InputError(
                    f"{answer.place}: {answer.values[0]!r:.50} is not a weight. Write a number, such as 4."
                )
            return weight
    named = " ".join(part for part in titles.words(word).split() if not part.isdigit())  # as in "1 - High"
    return float(usual) if (usual := titles.key_of(named, _WEIGHTS)) else None
