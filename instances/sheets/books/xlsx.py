"""An xlsx workbook's XML: its error cells and formulas without results, and its sheets in outline."""

import html
import posixpath
import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice
from xml.etree import ElementTree
from zipfile import ZipFile

from flowgap.instances.sheets.books.date_styles import date_styles
from flowgap.instances.sheets.books.marks import UNCALCULATED, Marks, Place
from flowgap.instances.sheets.outline import CHUNK, Outline, cell_at, pieces

BOOK = "xl/workbook.xml"
_STRINGS = "xl/sharedStrings.xml"
_MOST_STRINGS, _MOST_COLUMNS = 10**6, 2**14
_HIDDEN = re.compile(rb'(?:row|col) [^>]{0,300}hidden="(?:1|true)"')
_FORMULA_OR_ERROR = re.compile(rb"[<:]f[ >/]|t=.e[\"']")
_CELL = rb"<%bc(?=[ >])([^>]*+)(?<!/)>(.*?)</%bc>"
_TAG = re.compile(rb"<[^>]*>")


def marks(archive: ZipFile) -> dict[str, Marks]:
    awaits_calculation = bool(re.search(rb"fullCalcOnLoad=.(?:1|true)", archive.read(BOOK)))
    found, styles = {}, date_styles(archive)
    for name, member in _members(archive).items():
        content = archive.read(member)
        cells = _faults(archive, member, awaits_calculation) if _FORMULA_OR_ERROR.search(content) else {}
        found[name] = Marks(cells, hides=b'hidden="' in content and bool(_HIDDEN.search(content)))
        if len({is_timed for style, is_timed in styles.items() if b's="%b"' % style.encode() in content}) > 1:
            _mark_days(found[name], archive, member, styles)
    return found


def _mark_days(sheet: Marks, archive: ZipFile, member: str, styles: dict[str, bool]) -> None:
    for place, cell in _cells(archive, member):
        if (is_timed := styles.get(cell.get("s", "0"))) is not None and cell.findtext("{*}v"):
            if is_timed:
                sheet.timed_columns.add(place[1])
            else:
                sheet.days.add(place)


def _faults(archive: ZipFile, member: str, awaits_calculation: bool) -> dict[Place, str]:
    """Find a sheet's error cells and uncalculated formulas.

    Programs that cannot calculate give a formula no result, or give it 0 and ask to have all calculated on opening.
    Such a 0 is believed only in a column in which the program did work out other formulas.
    """
    faults, zeros, calculated = {}, [], set()
    for place, cell in _cells(archive, member):
        kind, result = cell.get("t"), cell.findtext("{*}v")
        if kind == "e":
            faults[place] = result or "#N/A"
        elif cell.find("{*}f") is None or kind == "inlineStr":
            continue
        elif result is None or (not result and kind != "str"):
            faults[place] = UNCALCULATED
        elif awaits_calculation and result in ("0", "0.0") and kind != "b":
            zeros.append(place)
        else:
            calculated.add(place[1])
    return faults | {place: UNCALCULATED for place in zeros if place[1] not in calculated}


def _cells(archive: ZipFile, member: str) -> Iterator[tuple[Place, ElementTree.Element]]:
    """Yield each cell with its place. A row or a cell that does not state its place follows the one before it."""
    row = -1
    for _, element in ElementTree.iterparse(archive.open(member)):
        if element.tag.endswith("}row"):
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                column = _column(name) if (name := cell.get("r")) else column + 1
                yield (row, column), cell
            element.clear()


def _column(name: str) -> int:
    """Return the column, counted from 0, of a cell name such as B7."""
    number = 0
    for letter in name.rstrip("0123456789"):
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _members(archive: ZipFile) -> dict[str, str]:
    """[sheet] Its file in the archive."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    files = {f"/{name}".lower().replace("\\", "/"): name for name in archive.namelist()}
    members = {}
    for sheet in ElementTree.fromstring(archive.read(BOOK)).iterfind("{*}sheets/{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        target = posixpath.normpath(targets.get(link, "")).lower()
        if member := files.get(target) or files.get(target.removeprefix("/xl")):
            members[sheet.get("name", "")] = member
    return members


def outlines(archive: ZipFile) -> list[Outline]:
    strings = _SharedStrings(archive)
    sheets = {name: _Sheet(archive, member, strings) for name, member in _members(archive).items()}
    return [Outline(name, sheet.rows, sheet.cells, sheet.column, sheet.span) for name, sheet in sheets.items()]


def _pieces(archive: ZipFile, member: str, tag: bytes) -> Iterator[bytes]:
    """The member's XML, cut at the end of each element with this tag."""
    with archive.open(member) as file:
        yield from pieces(iter(partial(file.read, CHUNK), b""), b"</%b%b>" % (_prefix(archive, member), tag))


def _prefix(archive: ZipFile, member: str) -> bytes:
    """Return the namespace prefix of a member's tags. Some programs write <x:row> for <row>."""
    with archive.open(member) as file:
        found = re.search(rb"<(\w+:)(?:worksheet|sst)\b", file.read(1000))
    return found[1] if found else b""


class _SharedStrings:
    """The texts to which cells refer by number. They are read only as far as they are asked for."""

    def __init__(self, archive: ZipFile) -> None:
        self._unread = _pieces(archive, _STRINGS, b"si") if _STRINGS in archive.namelist() else iter(())
        self._read: list[bytes] = []

    def get(self, number: int) -> bytes:
        if len(self._read) <= number < _MOST_STRINGS:
            more = islice(self._unread, number + 1000 - len(self._read))
            self._read += (_TAG.sub(b"", each)[:100].strip() for each in more)
        return self._read[number] if number < len(self._read) else b"text %d" % number


class _Sheet:
    def __init__(self, archive: ZipFile, member: str, strings: _SharedStrings) -> None:
        self._archive, self._member, self._strings, self._prefix = archive, member, strings, _prefix(archive, member)
        self._cell = re.compile(_CELL % (self._prefix, self._prefix), re.DOTALL)
        self._ends = b"</%bv>" % self._prefix, b"</%bis>" % self._prefix

    def rows(self) -> Iterator[bytes]:
        number, text = self._ends
        return (row for row in _pieces(self._archive, self._member, b"row") if number in row or text in row)

    def cells(self, row: bytes) -> list[str]:
        found: list[str] = []
        for attributes, content in self._cell.findall(row)[:_MOST_COLUMNS]:
            if name := re.search(rb'\br="([A-Z]{1,3})', attributes):
                found += [""] * (_column(name[1].decode()) - len(found))
            value = content[content.rfind(b"v>", 0, -2) + 2 :] if content.endswith(b"v>") else content
            found.append(self._text(attributes, _TAG.sub(b"", value)))
        return found

    def column(self, column: int) -> Callable[[bytes], str]:
        """Return a function that picks this column's cell from a row.

        A named cell is found without parsing the rest.
        """
        letter = re.escape(chr(ord("A") + column).encode()) if column < 26 else b"(?!)"
        named = re.compile(rb'r="%b[0-9]++"([^>]*+)(?<!/)>(?:<[\w:]*+>){1,2}([^<]++)</[\w:]*[vt]>' % letter)

        def pick(row: bytes) -> str:
            found = named.search(row)
            return self._text(*found.groups()) if found else str(cell_at(self.cells(row), column))

        return pick

    def span(self) -> int:
        height, width, (number, text), column = 0, 0, self._ends, cache(lambda letters: _column(letters.decode()))
        name = re.compile(rb' r="([A-Z]+)([0-9]+)"')
        for row in self.rows():
            if last := name.match(row, row.rfind(b' r="', 0, max(row.rfind(number), row.rfind(text)))):
                height, width = max(height, int(last[2])), max(width, column(last[1]) + 1)
        return height * width

    def _text(self, attributes: bytes, value: bytes) -> str:
        text = (self._strings.get(int(value)) if b't="s"' in attributes else value).decode(errors="replace")
        return html.unescape(text) if "&" in text else text
