"""What the numbers in a column of times are: each job's time, a time per piece or a rate, and in which unit."""

import re
from collections.abc import Sequence
from functools import lru_cache

from flowgap.instances.sheets.chosen_columns import named, with_any_role
from flowgap.instances.sheets.draft import Draft
from flowgap.instances.sheets.spellings import is_blank
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.times.quantities import Quantities, quantity_columns
from flowgap.instances.sheets.times.stage_columns import RATE_ADVICE
from flowgap.instances.sheets.words import role_words, titles
from flowgap.instances.sheets.words.folding import letter_by_letter, word_set
from flowgap.instances.sheets.words.measures import Basis, Goods, Measure, goods_in, measure
from flowgap.instances.sheets.words.subjects import is_time

_CAPTION_WORDS = {"", *word_set("note all the time times processing cycle run figures are given in rate rates speeds")}


def enter_times(draft: Draft, table: Table, column: int, jobs: Sequence[str]) -> list[int]:
    """The ledger's number for the time of each row, whose job is in `jobs`."""
    measures = _measures(draft, table, column)
    numbers = draft.ledger.enter(table, column, units=[each.unit for each in measures])
    counts = {each: Quantities(draft, table, column, each) for each in set(measures) if each.needs_quantity}
    for row, (job, each) in enumerate(zip(jobs, measures, strict=True)) if counts else ():
        if numbers[row] and each.needs_quantity:
            numbers[row] = counts[each].time(numbers[row], row, job)
    return numbers


def _measures(draft: Draft, table: Table, column: int) -> list[Measure]:
    """Return each row's measure, from the column's title, the table's caption, or a column of units."""
    title = table.titles[column]
    own = measure(title)
    if own.goods.dimension == "batches" and not _has_batches(draft, own):
        own = Measure(title, own.unit)
    elif own.basis is Basis.JOB and not _says_per(draft, table):
        own = _by_caption(table, own) or _by_choice(draft, table, column, own)
    measures = [own] * table.height
    if (units := unit_column(table)) is not None and not own.unit:
        stated = map(_in_cell, table.texts(units))
        measures = [each if each.needs_quantity else own._replace(unit=each.unit) for each in stated]
    return _by_base_quantity(draft, table, _by_basis(draft, table, measures))


def _by_basis(draft: Draft, table: Table, measures: list[Measure]) -> list[Measure]:
    """A column such as "Run basis" says of each row whether its time is per piece. A lot is the whole job."""
    for column in _titled(tuple(table.titles), role_words.BASIS):
        stated = [measure(f"Time {text}") for text in table.texts(column)]
        rows = [r for r, each in enumerate(stated) if each.basis is Basis.PIECE and each.goods.dimension != "batches"]
        for row in () if table.context.exact or column in with_any_role(table) else rows:
            draft.used.add(table.titles[column])
            measures[row] = stated[row]._replace(unit=stated[row].unit or measures[row].unit)
    return measures


def _by_base_quantity(draft: Draft, table: Table, measures: list[Measure]) -> list[Measure]:
    """A column such as "Base quantity" says for how many pieces each row's time is."""
    for column in _titled(tuple(table.titles), role_words.BASE_QUANTITY):
        is_counted = any(quantity_columns(source, measures[0]) for source, _, _ in draft.job_tables)
        if is_counted and column not in with_any_role(table) and not table.context.exact:
            draft.used.add(table.titles[column])
            for row in (row for row, cell in enumerate(table.cells(column)) if not is_blank(cell)):
                if (size := table.reader.number(row, column)) <= 0:
                    raise table.reader.fault(row, column, "is not a number of pieces")
                measures[row] = measures[row]._replace(basis=Basis.PIECE, goods=Goods(size=size))
    return measures


def unit_column(table: Table) -> int | None:
    """Return the column that gives each row's unit, such as min or sec/pc, or None."""
    for column in _titled(tuple(table.titles), role_words.UNIT):
        if column not in with_any_role(table):
            texts = {text for text in table.texts(column) if text}
            if texts and all(_in_cell(text).unit for text in texts) and not table.context.exact:
                return column
    return None


@lru_cache(8)
def _titled(header: tuple[str, ...], pattern: re.Pattern[str]) -> list[int]:
    return [column for column, title in enumerate(header) if pattern.fullmatch(titles.words(title))]


def _in_cell(text: str) -> Measure:
    return measure(f"({text})")


def _has_batches(draft: Draft, asked: Measure) -> bool:
    """Whether some column counts batches or gives their size. If none does, a job is one batch."""
    return any(
        len(found := quantity_columns(table, asked)) > 1
        or any(named(table, "quantity") or (goods_in(table.titles[c]) or Goods()) == asked.goods for c in found)
        for table, _, _ in draft.job_tables
    )


def _says_per(draft: Draft, table: Table) -> bool:
    """Whether the file itself says which of its times go by quantity."""
    return draft.has_rates or any(measure(title).needs_quantity and is_time(title) for title in table.titles)


def _by_caption(table: Table, own: Measure) -> Measure | None:
    """A line above or below the table, or the sheet's name, such as "Times in seconds per piece"."""
    for found in map(measure, (*table.captions, table.grid.sheet)):
        if found.needs_quantity and _CAPTION_WORDS.issuperset(titles.words(found.label).split(" ")):
            return found._replace(label=own.label, unit=own.unit or found.unit)
    return None


def _by_choice(draft: Draft, table: Table, column: int, own: Measure) -> Measure:
    """Take the times to be per piece if the user named the quantities. If the file only hints at that, ask."""
    if table.context.given("quantity"):
        return own._replace(basis=Basis.PIECE)
    if not table.context.exact and (hint := _hint_of_pieces(table, column)):
        for source, _, _ in draft.job_tables:
            for counted in quantity_columns(source, own):
                raise source.question(
                    f"{table.grid.title}: {hint} If it is for one piece, say {source.option('quantity', counted)}. "
                    f"If it is for the whole job, say {source.option('ignore', counted)}. {RATE_ADVICE}",
                    "quantity",
                    counted,
                )
    return own


def _hint_of_pieces(table: Table, column: int) -> str | None:
    """A title such as "Cycle time", or a remark that speaks of times per piece among other things."""
    title, doubt = table.titles[column], f"{table.name(column)} can be the time of one piece or of the whole job."
    if role_words.MAYBE_PER_PIECE.search(f"{titles.words(title)} {letter_by_letter(title)}"):
        return doubt
    remarks = (text for text in table.captions if measure(text).needs_quantity and is_time(text))
    return next((f"by the remark {text!r}, {doubt}" for text in remarks), None)
