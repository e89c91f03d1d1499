"""A table whose titles do not say that a row is an operation, but whose cells suggest it."""

from collections import Counter

from flowgap.core.errors import InputError
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import nouns, titles
from flowgap.instances.sheets.words.role_words import BARE_IDS
from flowgap.instances.sheets.words.subjects import Subject, is_time, subject

_FEWEST_ROWS, _MOST_COLUMNS = 4, 30


def refuse_untitled(table: Table) -> None:
    """Refuse such a table, unless the user has said how to read it."""
    context = table.context
    if table.height < _FEWEST_ROWS or context.jobs_as or context.columns.keys() - {"ignore"}:
        return
    if len(table.titles) == 3 and _are_routes(table, 0, 1, whole=True):
        options = "--column job=1 --column stage=2 --column time=3"
    elif found := _in_an_export(table):
        options = " ".join(map(table.option, ("job", "stage", "time"), found))
    else:
        return
    raise InputError(
        f"{table.grid.place(0)}: the table can be read two ways. If a row is one operation, say {options}. If it is a "
        "job, say --jobs-as rows."
    )


def _in_an_export(table: Table) -> tuple[int, int, int] | None:
    """The likely job, stage and time, where no column names each row's job and at most one is titled as work."""
    if not any(table.titles) or len(table.titles) > _MOST_COLUMNS:
        return None
    free = [c for c, title in enumerate(table.titles) if not table.context.ignores(title)]
    numbers = [c for c in free if table.share_of_times(c)]
    jobs = [c for c in free if titles.role(table.titles[c]) == "job" or c not in numbers]
    is_named = any(
        len(set(table.texts(c))) == table.height and not BARE_IDS.fullmatch(titles.words(table.titles[c])) for c in jobs
    )
    work = [c for c in numbers if subject(table.titles[c]) is Subject.WORK]
    unknown = [c for c in numbers if subject(table.titles[c]) is Subject.UNKNOWN and not titles.role(table.titles[c])]
    if is_named or len(work) > 1 or not (times := [c for c in work if is_time(table.titles[c])] or unknown[-1:]):
        return None
    ids = [c for c in numbers if titles.words(table.titles[c]).rpartition(" ")[2] in nouns.IDS]
    pairs = ((job, stage) for job in (*ids, *jobs, *unknown) for stage in free if stage not in numbers)
    return next(((*pair, times[0]) for pair in pairs if pair[0] != times[0] and _are_routes(table, *pair)), None)


def _are_routes(table: Table, job: int, stage: int, whole: bool = False) -> bool:
    """Whether each job has several rows, at different stages. With `whole`, each has one at every stage."""
    jobs, stages = table.texts(job), table.texts(stage)
    rows, count = Counter(jobs), len(set(stages))
    if len(set(zip(jobs, stages, strict=True))) < table.height or len(rows) < 2 or count == table.height:
        return False
    return min(rows.values()) >= max(count * whole, 2)
