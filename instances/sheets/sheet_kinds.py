"""Which sheet of a workbook holds what: by the user's word, by its name, or by the look of its table."""

import re
import shlex

from flowgap.core.errors import InputError, unknown
from flowgap.instances.sheets import rule_titles
from flowgap.instances.sheets.cells import text_of
from flowgap.instances.sheets.context import SHEET_KINDS, Context
from flowgap.instances.sheets.grids import Grid
from flowgap.instances.sheets.questions import QuestionError
from flowgap.instances.sheets.sheet_titles import TOP, has_table, kind_by_titles, lists_machines, with_kinds_by_titles
from flowgap.instances.sheets.shop.shifts import lists_shifts
from flowgap.instances.sheets.spellings import duration, is_date, is_value, numbers
from flowgap.instances.sheets.words import titles
from flowgap.instances.sheets.words.sheet_names import MENTIONS, NAMES, NO_TIMES, PRECEDENCES, SETUPS


def sorted_sheets(grids: list[Grid], context: Context) -> dict[str, list[Grid]]:
    """Group the sheets by kind, and set the rest aside.

    The times are on the sheet that the user named, or the one called Times, or the only other one with a table.
    """
    _require_clear_headings(grids)
    given = _given(grids, context)
    kinds = [given.get(id(grid)) or (_kind(grid) if len(grids) > 1 else None) for grid in grids]
    if "times" in given.values():
        kinds = [
            None if kind == "times" and id(grid) not in given else kind for grid, kind in zip(grids, kinds, strict=True)
        ]
    kinds = with_kinds_by_titles(grids, kinds, context)
    sheets = {kind: [grid for grid, its in zip(grids, kinds, strict=True) if its == kind] for kind in SHEET_KINDS}
    if not sheets["machines"] and any(map(lists_machines, sheets["stages"])):
        sheets["machines"], sheets["stages"] = sheets["stages"], []
    rest = [grid for grid, kind in zip(grids, kinds, strict=True) if kind is None]
    if len(grids) > 1:
        _refuse_precedences(rest)
    if not sheets["times"]:
        sheets["times"] = [_only_table(grids, rest, sheets["jobs"])]
        sheets["jobs"] = [grid for grid in sheets["jobs"] if grid is not sheets["times"][0]]
    times, *others = sheets["times"]
    aside = [grid for grid in (*rest, *others, *sheets.pop("ignore")) if grid is not times]
    if len(grids) > 1 and len(aside) == len(grids) - 1:
        context.facts.append(f"sheet {times.sheet!r}")
    for grid in aside:
        entry = f"sheet {grid.sheet!r}" if grid.sheet else "the lines before the first section"
        context.set_aside(entry, "" if id(grid) in given else _advice(grid))
    return sheets | {"times": [times]}


def _only_table(grids: list[Grid], others: list[Grid], jobs: list[Grid]) -> Grid:
    """The one sheet that can hold the times. A matrix that looks like changeovers does so only if no other can."""
    if len(grids) == 1 and others:
        return others[0]
    tables = [grid for grid in others if has_table(grid) and not (jobs and kind_by_titles(grid) in MENTIONS)]
    choices = [grid for grid in tables if not changeover_names(grid)] + jobs or tables
    if len(choices) == 1:
        return choices[0]
    names = ", ".join(repr(grid.sheet) + " (hidden)" * grid.is_hidden for grid in choices or grids)
    unrelated = {grid.sheet for grid in tables for each in jobs if not _mentions_job(grid, each)}
    likeliest_first = sorted((grid.sheet for grid in choices or grids), key=unrelated.__contains__)
    message = f"{grids[0].source}: say with --sheet which sheet has the times: {names}."
    raise QuestionError(message, "Times sheet", *likeliest_first)


def shop_sheets(grids: list[Grid], context: Context) -> list[Grid]:
    """Return the sheets of settings. They are read first, since they may say what the other sheets hold."""
    given = _given(grids, context)
    return [grid for grid in grids if len(grids) > 1 and (given.get(id(grid)) or _kind(grid)) == "shop"]


def sheets_of_remarks(grids: list[Grid], sheets: dict[str, list[Grid]], context: Context) -> list[Grid]:
    """Return the unread sheets that hold only text, except those that the user said to ignore."""
    return [grid for grid in _unread(grids, sheets, context) if not (grid.is_hidden or has_table(grid))]


def unread_matrices(grids: list[Grid], sheets: dict[str, list[Grid]], context: Context) -> list[Grid]:
    """The sheets that look like changeovers, and are set aside without the user's word."""
    return list(filter(changeover_names, _unread(grids, sheets, context)))


def _unread(grids: list[Grid], sheets: dict[str, list[Grid]], context: Context) -> list[Grid]:
    settled = {*_given(grids, context), *(id(grid) for found in sheets.values() for grid in found)}
    return [grid for grid in grids if id(grid) not in settled]


def option(kind: str, grid: Grid) -> str:
    return f"--sheet {kind}={shlex.quote(grid.sheet)}"


def changeover_names(grid: Grid) -> set[str]:
    """The names between which the sheet has numbers: in a matrix, or under From and To. Empty if it has none."""
    for r, row in enumerate(grid.rows[:TOP]):
        top, body = list(map(text_of, row)), grid.rows[r + 1 :]
        roles = list(map(titles.role, top))
        if "from" in roles and "to" in roles:
            sources, targets = ({text_of(each[roles.index(role)]) for each in body} for role in ("from", "to"))
            has_numbers = any(is_value(cell) for each in body[:TOP] for cell in each)
            is_period = any(is_date(text) or duration(text) is not None for text in sources)
            return sources | targets if has_numbers and sources & targets and not is_period else set()
        for corner in range(min(len(top), 3)):
            across = {text.casefold(): c for c, text in enumerate(top) if text and c > corner}
            down = {text_of(each[corner]).casefold(): each for each in body[: 2 * len(top) + TOP]}
            shared = across.keys() & down
            diagonal = {text_of(down[name][across[name]]) for name in shared}
            # Numbered jobs and numbered stages are alike by chance, so there the diagonal must be empty.
            if len(shared) > max(len(across) / 2, 1) and not (
                all(map(is_value, shared)) and any(map(_is_time, diagonal))
            ):
                return {top[across[name]] for name in shared}
    return set()


def _refuse_precedences(grids: list[Grid]) -> None:
    for grid in (grid for grid in grids if PRECEDENCES.fullmatch(titles.words(grid.sheet)) and len(grid.rows) > 1):
        raise InputError(
            f"{grid.source}: the sheet {grid.sheet!r} seems to say which jobs come after others. Name each job's "
            f"predecessors in a column 'After' of the jobs' table, and then say {option('ignore', grid)}."
        )


def _is_time(text: str) -> bool:
    return any(numbers(text).values())


def _require_clear_headings(grids: list[Grid]) -> None:
    """Refuse a heading such as [Jobs] that shares its line in a text, because it has not begun a section."""
    for grid in (grid for grid in grids if grid.separator and not grid.sheet):
        for r, row in enumerate(grid.rows[:TOP]):
            for text in (cell for cell in row if cell[:1] == "[" and cell[-1:] == "]"):
                if titles.key_of(text[1:-1], NAMES) and not any(cell[:1] == "[" for cell in row if cell != text):
                    raise InputError(f"{grid.place(r)}: the heading {text} must stand alone at the start of its line.")


def _given(grids: list[Grid], context: Context) -> dict[int, str]:
    """The kind that the user gave to a sheet, by the id of its grid."""
    given = dict[int, str]()
    for wish in map(str, context.given_sheets()):
        kind, _, name = wish.partition("=")
        if not name or kind not in SHEET_KINDS or any(grid.sheet == wish for grid in grids):
            kind, name = "times", wish
        given = {key: each for key, each in given.items() if not each == kind == "times"}
        given[id(_chosen(grids, name))] = kind
    return given


def _kind(grid: Grid) -> str | None:
    """Return the kind that a sheet's name suggests. Some names count only if the sheet has that kind's titles."""
    name = titles.words(grid.sheet)
    kind = next((kind for kind, pattern in NAMES.items() if re.fullmatch(pattern, name)), None)
    if kind == "shop" and kind_by_titles(grid) == "shifts":
        return "shifts"
    if kind == "stages":
        header = rule_titles.header(grid, rule_titles.STAGE)
        if header and (titles.role(header[0]) != "job" or header[0].lower() == "name"):
            return kind
        return "machines" if lists_machines(grid) else None
    if kind == "equipment":
        return "machines" if lists_machines(grid, by_name=True) else None
    if kind == "down":
        return kind if rule_titles.header(grid, rule_titles.PERIOD) or kind_by_titles(grid) == kind else None
    if kind == "shifts":
        return kind if any(lists_shifts(list(map(text_of, row))) for row in grid.rows[:TOP]) else "ignore"
    is_setups = SETUPS.search(name) and not NO_TIMES.search(grid.sheet.lower()) and changeover_names(grid)
    return kind or ("setups" if is_setups else None)


def _mentions_job(grid: Grid, jobs: Grid) -> bool:
    """Whether it has the name that stands first in a middle row of the sheet of jobs."""
    return any(jobs.rows[len(jobs.rows) // 2][0] in row for row in grid.rows)


def _advice(grid: Grid) -> str:
    """Say how to have a sheet read that was set aside, if it has the titles of some kind. Otherwise return ""."""
    if grid.sheet and (kind := kind_by_titles(grid)):
        return f"To read it as the sheet {kind.title()!r}, say {option(kind, grid)}."
    return ""


def _chosen(grids: list[Grid], wanted: str | int) -> Grid:
    for labels in ([grid.sheet.casefold() for grid in grids], [str(i + 1) for i in range(len(grids))]):
        if str(wanted).casefold() in labels:
            return grids[labels.index(str(wanted).casefold())]
    raise InputError(f"{grids[0].source}: {unknown('sheet', wanted, [grid.sheet or '1' for grid in grids])}")
