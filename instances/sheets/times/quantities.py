"""The jobs' quantities, which turn a time per piece or a rate into a time."""

from flowgap.core.errors import InputError
from flowgap.instances.sheets import columns
from flowgap.instances.sheets.chosen_columns import ONE_PIECE, named, with_any_role
from flowgap.instances.sheets.draft import Draft, JobTable
from flowgap.instances.sheets.spellings import is_blank, is_value, numbers
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import role_words, titles, unit_words
from flowgap.instances.sheets.words.measures import Basis, Goods, Measure, goods_in, goods_named, measure
from flowgap.instances.sheets.words.subjects import is_time


class Quantities:
    """The jobs' quantities, in the goods that a column of times per piece, or of rates, is about."""

    def __init__(self, draft: Draft, table: Table, column: int, asked: Measure) -> None:
        self._draft, self._table, self._column, self._asked = draft, table, column, asked
        self._source = _source(draft, table, column, asked)
        self._rows: dict[str, int] = {}
        how = f"{table.name(column)}, with one piece a job"
        if self._source:
            (own, names, _), counted = self._source
            self._rows = {job: row for row, job in enumerate(names) if not is_blank(own.grid.rows[row][counted])}
            draft.used.add(own.titles[counted])
            how = f"{own.name(counted)} {'÷' if asked.basis is Basis.RATE else '×'} {table.name(column)}"
        table.context.note("times worked out", how)

    def time(self, number: int, row: int, job: str) -> int:
        """The ledger's number for the job's time, from the `number` of the time per piece or the rate in that row."""
        is_rate, pieces = self._asked.basis is Basis.RATE, self._of(job, row) / self._asked.goods.size
        if is_rate and self._table.reader.number(row, self._column) == 0:
            raise self._table.reader.fault(
                row, self._column, "is not a valid rate. Leave the cell empty where no work is done"
            )
        return self._draft.ledger.derive(number, pieces, divides=is_rate)

    def _of(self, job: str, asking_row: int) -> float:
        """Return a job's quantity, from the asking row or else from another row of that job."""
        if not self._source:
            return 1
        (table, names, _), column = self._source
        is_own = table is self._table and not is_blank(table.grid.rows[asking_row][column])
        if (row := asking_row if is_own else self._rows.get(job)) is None:
            place = table.grid.place(names.index(job), column) if job in names else table.grid.title
            raise InputError(f"{place}: job {job!r} has no quantity, so its times cannot be worked out.")
        if (count := table.reader.number(row, column)) < 0:
            raise table.reader.fault(row, column, "is negative")
        own = goods_in(table.titles[column]) or Goods("")
        may_be_thousands = len(set(numbers(table.reader.text(row, column)).values())) > 1 and not table.context.decimal
        if (
            may_be_thousands
            and count % 1
            and isinstance(table.grid.rows[row][column], str)
            and self._asked.goods.dimension == "pieces"
        ):
            advice = "Write thousands with no separator. For a fraction, say --decimal point or --decimal comma"
            raise table.reader.fault(row, column, f"would be {count:g} pieces. {advice}")
        if own.dimension == self._asked.goods.dimension:
            return count * own.size
        is_bulk = self._asked.goods.dimension != "pieces"  # and so counted in the unit of the times
        return count * ((goods_named(self._asked.noun) or Goods()).size if is_bulk else 1)


def quantity_columns(table: Table, asked: Measure) -> list[int]:
    """Return the columns that may hold the quantities for a measure: the user's, or else all whose titles fit."""
    if given := named(table, "quantity"):
        return given
    taken = with_any_role(table)
    return [
        c
        for c, title in enumerate(table.titles)
        if c not in taken and _may_count(title, asked) and any(map(is_value, table.cells(c)))
    ]


def _may_count(title: str, asked: Measure) -> bool:
    text, own = titles.words(title), goods_in(title)
    if measure(title).unit or measure(title).basis is not Basis.JOB:
        return False
    if titles.synonym(title) == "quantity" or (len(asked.noun) > 2 and text in (asked.noun + "s", asked.noun + "es")):
        return True
    is_amount = bool(role_words.AMOUNTS.search(text) or (goods_named(text) and titles.role(title) != "job"))
    is_plural = text == asked.noun and text.endswith("s")
    return is_plural or (own is not None and own.dimension == asked.goods.dimension and (is_amount or text[-1:] == "s"))


def _source(draft: Draft, table: Table, column: int, asked: Measure) -> tuple[JobTable, int] | None:
    """The table and the column of the quantities; None if each job is one piece. The latest table comes first."""
    if ONE_PIECE in table.context.given("quantity"):
        return None
    where = f"{table.grid.title}: {table.name(column)} is {asked.basis.value}"
    for source in reversed(draft.job_tables):
        own = source.table
        if not (found := quantity_columns(own, asked)) or (
            table.context.given("quantity") and not named(own, "quantity")
        ):
            continue
        if table.context.given("quantity"):
            return source, found[0]
        dimensions = {c: (goods_in(own.titles[c]) or Goods("")).dimension for c in found}
        fitting = [c for c in found if dimensions[c] in ("", asked.goods.dimension)]
        stated = [c for c in fitting if dimensions[c] and asked.goods.dimension == "batches"]
        if len(fitting := stated or fitting) > 1:
            raise columns.rivals(own, "quantity", fitting)
        if fitting and (dimensions[fitting[0]] or asked.goods.dimension == "pieces" or _all_count(table, asked)):
            return source, fitting[0]
        raise own.question(
            f"{where} in {asked.noun or 'pieces'}, and {own.name(found[0])} may count something else. If it does "
            f"not, say {own.option('quantity', found[0])}. To leave the column out, say "
            f"{table.option('ignore', column)}.",
            "quantity",
            found[0],
        )
    raise InputError(
        f"{where}, but no column has the jobs' quantities. Title one 'Quantity', or say --column quantity=TITLE. If "
        f"each job is one piece, say --column quantity={ONE_PIECE}. To leave the column out, say "
        f"{table.option('ignore', column)}."
    )


def _all_count(table: Table, asked: Measure) -> bool:
    """Whether all the table's times go by these goods, so that a quantity with no unit must count them."""
    times = [
        title for title in table.titles if is_time(title) and not role_words.SETUP_WORD.search(titles.words(title))
    ]
    return asked.goods.dimension in unit_words.BULK and {measure(title).noun for title in times} <= {asked.noun}
