"""The titles on the sheets of stages, machines and down periods. They mean nothing in a table of times."""

from collections.abc import Collection, Mapping

from flowgap.core.errors import InputError
from flowgap.instances.sheets.cells import text_of
from flowgap.instances.sheets.grids import Grid
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import titles
from flowgap.instances.sheets.words.role_words import LEAST, MOST

_WAIT = (
    "(?:wait(?:ing)?|hold(?:ing)?|queue|delay|(?:time )?lag|wartezeit|liegezeit|attente|espera)(?: time)?(?: after)?"
)
STAGE = {
    "buffer": "(?:(?:max(?:imum)?|output|out) )?(?:buffers?|wip|storage)"
    "(?: (?:size|capacity|places|slots|spaces?|limit))?(?: after)?"
    "|puffer(?:platze|grosse)?|tampon|pulmon|bufor|буфер|缓冲区?",
    "min_wait": f"(?:{LEAST}|minimale?) ?{_WAIT}|(?:transport|transfer|travel|move|cooling|rest(?:ing)?)(?: time)?"
    "(?: after| to next(?: stage)?)?|transportzeit",
    "max_wait": f"(?:{MOST}|maximale?) ?{_WAIT}|(?:shelf|pot) life|wait limit",
    "setup_ahead": "(?:set ?ups?|changeovers?) (?:ahead|in advance|before arrival)"
    "|(?:anticipatory|detached|separable) set ?ups?",
    "unbroken": "unbroken|uninterrupted|uninterruptible|no (?:pauses?|interruptions?|pre ?emption)|non ?pre ?emptive"
    "|(?:cannot|must not) pause",
    "no_idle": "no idle(?: time)?|no idling|never idle",
    "blocking": "blocking|no buffer",
    "no_wait": "no wait(?:ing)?",
}
HOURS = {
    "shifts": "shifts?|(?:working|work|shift) hours|shift (?:pattern|model)|calendar|rota|schicht(?:en)?",
    "workdays": "work(?:ing)? ?days?|weekdays|days|arbeitstage",
    "holidays": "holidays?|days off|feiertage",
}
COUNT = {
    "count": "how many|qty|quantity|number|units"
    "|(?:number|no|nr) (?:of (?:units|lines|stations)|off|available|installed)"
    "|parallel machines|anzahl(?: maschinen)?|nombre|cantidad"
}
GROUP = {"stage": "area|section|dept|shop|cell|group|type|used (?:for|in|at)|abteilung|bereich|atelier|seccion|reparto"}
"""On a sheet of machines with no usual title for their stages."""

SHIFT = {
    "name": "shift(?: name| pattern| code)?|name|pattern|calendar|rota|schicht",
    "days": "(?:work(?:ing)? ?|week)?days?|tage?",
    "hours": "(?:working |shift )?hours|times?",
    "from": "(?:from|starts?|begins?|opens?|von|beginn)(?: time)?",
    "to": "(?:to|until|till|ends?|finish|closes?|bis|ende)(?: time)?",
}
PERIOD = {
    "down start": "(?:down |unavailable )?(?:from|starts?|begins?|von|beginn|debut|desde|inicio)(?: date)?(?: time)?",
    "down end": "(?:down |unavailable )?(?:to|until|till|ends?|finish|bis|ende|fin|hasta)(?: date)?(?: time)?",
}
DAY_AND_LENGTH = {"day": "date|day|datum|fecha", "length": "duration|length|hours|minutes|days|dauer|duree|duracion"}
_TOP = 10
"""A sheet is recognised by the titles in so many rows."""


def find(table: Table, words: Mapping[str, str], taken: Collection[int] = ()) -> dict[str, int]:
    """The column of each key that has one, unless the user said to ignore that title."""
    found = dict[str, int]()
    for column, title in enumerate(table.titles):
        if column in taken or table.context.ignores(title) or not (key := titles.key_of(title, words)):
            continue
        if found.setdefault(key, column) != column:
            raise InputError(f"{table.grid.title}: {table.name(found[key])} and {title!r} say the same. Keep one.")
    return found


def header(grid: Grid, words: Mapping[str, str]) -> list[str]:
    """The first row that has a title with any of these words; empty if none near the top has."""
    rows = (list(map(text_of, row)) for row in grid.rows[:_TOP])
    return next((row for row in rows if any(titles.key_of(title, words) for title in row)), [])
