"""Which columns of a wide table are stages. A column that may be one, or may not, is refused."""

import re
from collections import Counter
from functools import lru_cache
from itertools import pairwise

from flowgap.core.errors import InputError
from flowgap.instances.sheets.chosen_columns import named
from flowgap.instances.sheets.spellings import duration, is_blank, is_value
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.times.sums import amount, is_sum
from flowgap.instances.sheets.words import nouns, titles
from flowgap.instances.sheets.words.measures import measure
from flowgap.instances.sheets.words.planner_words import DATES
from flowgap.instances.sheets.words.role_words import ANY_WORK, SETUP_WORD
from flowgap.instances.sheets.words.subjects import Subject, is_time, subject

RATE_ADVICE = "A rate needs its unit in the title, as in 'Saw (pcs/h)'."

_SUSPECT = re.compile(r"\b(due|release|available)\b")
_OTHER_ROLES = ("stage", "machine", "step", "time", "count", "from", "to", "start")
_LONE_LETTER = re.compile(r"[(\[][a-zA-Z][)\]]$")
_ENOUGH_ROWS = 5
"""In fewer rows, times may well look like running numbers or like yes and no."""
_FAR = 3
"""A number that is so many times another is far above it."""


def stage_columns(table: Table, candidates: list[int], machines: list[int]) -> list[int]:
    """Return the candidate columns that are stages. `machines` are columns that another sheet has named already."""
    ignored = named(table, "ignore")
    stages = [c for c in candidates if c not in ignored and (c in machines or _may_be_stage(table, c))]
    stages = [c for c in stages if not machines or c in machines or table.share_of_times(c)]  # "Finish" may be matt
    if stages and stages[-1] not in machines and _is_row_total(table, stages):
        table.context.set_aside(f"{table.name(stages.pop())} (the sum of the others)")
    _require_titles(table, stages)
    stages = [c for c in stages if not _is_only_a_speed(table, c)] or stages
    is_alone = sum(bool(table.share_of_times(c)) for c in candidates[:20] if c not in ignored) == 1
    if doubtful := [c for c in stages if c not in machines and not is_alone and _is_in_doubt(table, c, stages)]:
        raise _doubt(table, doubtful, stages)
    unknown = [c for c in stages if c not in machines and subject(table.titles[c]) is Subject.UNKNOWN]
    for column in unknown if len(unknown) < len(stages) else ():
        table.context.note("taken for a stage by its numbers alone", table.name(column))
    return stages


def _may_be_stage(table: Table, column: int) -> bool:
    """Whether a column could hold times. A stray word among them does not rule it out, and is an error later on."""
    title, share = table.titles[column], table.share_of_times(column)
    role, text = titles.role(title), titles.words(title)
    if table.yes_or_no(column) or (titles.key_of(title, DATES) and table.holds_dates(column)):
        return False
    if role == "total" or share is None:
        table.context.set_aside(f"{table.name(column)} ({'empty' if share is None else 'total'})")
        return False
    if (_SUSPECT.search(text) or SETUP_WORD.search(text)) and any(map(is_value, table.cells(column))):
        raise table.question(
            f"{table.grid.title}: {table.name(column)} seems not to be a stage. Leave it out with "
            f"{table.option('ignore', column)}, or name its role, as in {table.option('due', column)}. Title a stage's "
            "setups like 'STAGE setup'. If it is a stage, list them all with --column stages=A,B,C.",
            "ignore",
            column,
        )
    if (role in ("other", "job") and not measure(title).needs_quantity) or subject(title) is Subject.ATTRIBUTE:
        return False
    is_named = titles.names_stage(title, len(table.titles))
    return share >= 0.3 or is_named or (share > 0 and (_is_one_of_a_series(table, column) or not title))


@lru_cache(1 << 14)
def _kind(title: str) -> str:
    return re.sub("[0-9]+", "#", titles.words(title))


def _is_row_total(table: Table, stages: list[int]) -> bool:
    title = table.titles[stages[-1]]
    odd = any(table.titles) and "#" not in _kind(title) and not titles.names_stage(title, 0) and len(title) != 1
    return odd and len(stages) > 2 < table.height and all(is_sum([row[c] for c in stages]) for row in table.grid.rows)


def _require_titles(table: Table, stages: list[int]) -> None:
    """Refuse a number under no title. It was probably pushed there, as by a decimal comma that split a cell."""
    for column in (column for column in stages if not table.titles[column] and any(table.titles[c] for c in stages)):
        row = next(row for row, cell in enumerate(table.cells(column)) if not is_blank(cell))
        raise table.reader.fault(
            row, column, "stands under no title. Give its column one, or check whether its row has a separator too many"
        )


def _is_one_of_a_series(table: Table, column: int) -> bool:
    """Whether a title has siblings, as "Line 1" has "Line 2", or "Time (saw)" has "Time (drill)"."""
    kind = _kind(table.titles[column])
    return bool(kind) and _kinds(tuple(table.titles))[kind] > 1


@lru_cache(4)
def _kinds(header: tuple[str, ...]) -> Counter[str]:
    return Counter(map(_kind, header))


def _is_only_a_speed(table: Table, column: int) -> bool:
    """A rate such as "Speed (m/min)" that names no stage is an attribute, unless it is all that there is."""
    found = measure(table.titles[column])
    return found.needs_quantity and (titles.synonym(found.label) == "speed" or titles.role(found.label) == "total")


def _is_in_doubt(table: Table, column: int, stages: list[int]) -> bool:
    """Whether a column that could hold times shows some sign of being something else, so the user must be asked."""
    title, others = table.titles[column], [c for c in stages if c != column]
    about, role = subject(title), titles.role(title)
    if _numbers_machines(table, column):
        return True
    if _is_one_of_a_series(table, column):
        return False
    if about is Subject.EITHER or (others and role in _OTHER_ROLES and titles.words(title) not in ANY_WORK):
        return True
    if others and titles.words(title) in nouns.EITHER and "(" not in title:  # "Days" is a unit, and no stage's name
        return True
    if role == "end" and "start" in map(titles.role, table.titles):
        return True
    in_series = sum("#" in _kind(table.titles[c]) and _is_one_of_a_series(table, c) for c in others)
    if 2 * in_series > len(stages) and "#" not in _kind(title) and not titles.names_stage(title, len(stages)):
        return True  # beside M1, M2 and M3, a title of another kind may be anything
    signs = (_lacks_the_unit, _looks_like_ids, _is_out_of_scale)
    return about is Subject.UNKNOWN and any(sign(table, column, others) for sign in signs)


def _numbers_machines(table: Table, column: int) -> bool:
    """Whether a column names machines, as "Machine 1" does beside "Time 1", or "Saw machine" beside "Saw time"."""
    stage, _, last = titles.words(table.titles[column]).rpartition(" ")
    if stage and titles.role(last) == "machine":
        others = (titles.words(title) for c, title in enumerate(table.titles) if c != column)
        return any(other == stage or (other.startswith(f"{stage} ") and is_time(other)) for other in others)
    if not _is_one_of_a_series(table, column):
        return False
    own, *roles = (
        titles.role(kind.replace("#", "")) for kind in (_kind(table.titles[column]), *_kinds(tuple(table.titles)))
    )
    return own in ("machine", "stage", "step") and "time" in roles


def _lacks_the_unit(table: Table, column: int, others: list[int]) -> bool:
    """Whether the other columns say that they hold times, by their units or as h:mm, and this one does not."""

    def has_unit(c: int) -> bool:
        return bool(measure(table.titles[c]).unit) or any(duration(cell) is not None for cell in table.cells(c)[:20])

    if _LONE_LETTER.search(table.titles[column]):  # (m) and (t) are units, unless the others have letters too
        return not any(_LONE_LETTER.search(table.titles[c]) for c in others)
    return len(others) > 1 and not has_unit(column) and all(map(has_unit, others))


def _looks_like_ids(table: Table, column: int, others: list[int]) -> bool:
    """Running numbers, flags, digits with a zero in front, or numbers far larger than any other time."""
    texts = [text for text in table.texts(column) if not is_blank(text)]
    if not texts or not all(re.fullmatch("[0-9]{1,18}", text) for text in texts):
        return False
    values = list(map(int, texts))
    if min(values) >= 1000 and others:
        rest = (amount(cell) for c in others for cell in table.cells(c))
        if all(20 * each < min(values) for each in rest):
            return True
    if not table.titles[column] or len(table.titles[column]) < 3:
        return False
    steps = {later - earlier for earlier, later in pairwise(values)}
    is_padded = any(len(text) > 2 and text[0] == "0" for text in texts)
    return is_padded or (len(values) >= _ENOUGH_ROWS and (steps == {1} or set(values) == {0, 1}))


def _is_out_of_scale(table: Table, column: int, others: list[int]) -> bool:
    """Whether the other columns are all known as work, and the least number here is far above all of theirs."""
    if table.height < 3 or len(others) < 2 or any(subject(table.titles[c]) is not Subject.WORK for c in others):
        return False
    least = min((amount(cell) for cell in table.cells(column) if not is_blank(cell)), default=0)
    return all(_FAR * amount(cell) < least for c in others for cell in table.cells(c))


def _doubt(table: Table, doubtful: list[int], stages: list[int]) -> InputError:
    names, is_one = ", ".join(map(table.name, doubtful)), len(doubtful) == 1
    return table.question(
        f"{table.grid.title}: {names} may or may not be {'a stage' if is_one else 'stages'}. If not, say "
        f"{table.option('ignore', *doubtful)}, or name {'its role' if is_one else 'their roles'} with job=, release=, "
        f"due= or weight=. If so, say {table.option('stages', *stages)}."
        + f" {RATE_ADVICE}"
        * any(re.search("rate|speed", titles.words(table.titles[c])) for c in doubtful),
        "ignore",
        *doubtful,
    )
