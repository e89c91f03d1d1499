"""The names of each kind of sheet, as patterns in lower case and with no accents."""

import re

NAMES = {
    "shop": "shop|calendar|settings",
    "jobs": "jobs|(?:(?:work|open|production|customer|sales|shop) )?orders|order (?:book|list)|job list"
    "|backlog|auftrage",
    "machines": "machines|resources",
    "equipment": "equipment(?: list)?|machine (?:list|park)|machinery|plant|assets"
    "|work ?cent(?:er|re)s|maschinen|anlagen|maquinas|macchine|maszyny|станки|设备",
    "times": "(?:processing )?times",
    "setups": "(?:setups?|changeovers?)(?: .*)?",
    "stages": "stages?|stations|steps|line|rules|buffers|stage rules|waits|constraints|limits",
    "down": "(?:(?:planned|scheduled|machine) )?(?:down ?(?:times?|periods?)?|maintenance|breakdowns|outages|stops"
    "|stoppages|shutdowns|service|servicing|pm"
    "|unavailab(?:le|ility))(?: plan| schedule| windows)?|wartung(?:en)?|stillstande?|mantenimiento|manutenzione",
    "shifts": "shifts?(?: plan| patterns?)?|shift (?:times|calendar)|(?:working|opening) hours|rota|schichten",
}

MENTIONS = {
    "down": re.compile(
        r"\b(?:down ?times?|down|maintenance|repairs?|outages?|stops|breakdowns?|unavailable|wartung)\b"
    ),
    "shifts": re.compile(r"\b(?:shifts?|calendar|schicht)\b"),
}
"""Periods may as well be overtime or breaks, so their sheet needs one of these in its name or among its titles."""

_SETUPS = (
    "set[ _-]?ups?|change[ _-]?overs?|change|switch(?:ing|[ _-]?overs?)?|transitions?"
    "|clean(?:ing|[ _-]?(?:down|out|up)s?)?"
    "|wash(?:[ _-]?(?:up|down|out)s?)|(?:um)?r[uü]st(?:en|zeit(?:en)?|matrix)?|r[eé]glages?|changements?|cambios?"
    "|preparaci[oó]n|attrezzaggi?o?|trocas?|przezbrojeni[ae]|переналадк[аи]|换型(?:时间)?"
)
SETUPS = re.compile(rf"(?i)(?<![^\W_])(?:{_SETUPS})(?![^\W_])")
"""With one of these in its name, a sheet that looks like changeovers is read as such."""

PRECEDENCES = re.compile("(?:job |order )?(?:precedences?|predecessors|dependencies|prerequisites)(?: constraints)?")
"""A sheet with such a name is not read, and must not be passed over either."""

NO_TIMES = re.compile("cost|price|kost|co[uû]t|waste|scrap|loss|[$€£]|kg")
"""A matrix with one of these in its name holds something else."""

FILLERS = re.compile(r"(?i)(?<![^\W_])(?:times?|matrix|table|minutes|for|at|on|by family|temps|tiempos?|de)(?![^\W_])")
"""Beside those words and a stage, a sheet's name may have these."""
