"""The units that titles give, as patterns in lower case and with no accents."""
# ruff: noqa: RUF001

TIME = {
    "seconds": "s|secs?|seconds?|sek|sekunden?|secondes?|seg|segundos?|secondi|sekundy?|сек|секунды?|秒",
    "minutes": "mins?|minutes?|minuten|minut[oiy]|minutos|minut[ae]?|мин|минут[ыу]?|分钟|分",
    "hours": "h|hrs?|hours?|std|stunden?|heures?|horas?|godz|godzin[yae]?|ч|час|часы|часов|小时",
    "days": "days?|tage|jours|dias|giorni|dni|дни|дней|天",
}
TIME_IN_BRACKETS = {"seconds": "с", "minutes": "mn", "hours": "or[ae]|时", "days": "d|tag|jour|dia|giorno"}
"""These are ordinary words or letters elsewhere."""

MILLISECONDS = "ms|msecs?|milliseconds?|millisekunden"
"""No plan is counted in these, but a time per piece may be."""

PERIODS = "shift|week|wk|month|year|schicht|woche"
"""A rate by one of these has no fixed length."""

PER = "per|pro|je|par|por|pour|al|all|a l|an?|na|в|на|за|for one|for each|for(?= 10*\\b)"
EACH = (
    "each|apiece|(?:unit|piece|part) (?:(?:run|cycle|processing) )?time|stuckzeit|einzelzeit|unitaire|unitari[oa]"
    "|jednostkowy|штучное|单件"
)
"""A time for one piece, in a title that does not say "per"."""

HOURLY = "[pusbc]ph|hourly (?:output|throughput|production)|(?:units|pieces|pcs) (?:hourly|p/h)|p[./]h\\.?"
"""Such as uph, units per hour."""

PIECES = (
    "pcs?|pces?|pieces?|units?|parts?|items?|ea|each|u|qty|sheets?|boards?|copies|copy|bottles?|stk|st|stuck|teile?"
    "|unites?|piezas?|pzas?|pz|unidad(?:es)?|uds?|un|pezz[oi]|pecas?|szt|sztuk[aei]?|шт|штук[аиу]?|ед|件|个"
)
WHOLE_JOB = "jobs?|orders?|runs?|operations?|ops?|steps?|stages?|machines?|stations?|tasks?|set ?ups?|auftrag|max|min"
"""A time per one of these is the job's own."""

GOODS = {
    "g|grams?": ("mass", 0.001),
    "kgs?|kilos?|kilograms?|кг|公斤": ("mass", 1),
    "t|tons?|tonnes?|tonnen|т|吨": ("mass", 1000),
    "lbs?|pounds?": ("mass", 0.45359237),
    "mm": ("length", 0.001),
    "cm": ("length", 0.01),
    "m|met(?:er|re|ro)s?|metri|lfm|м|米": ("length", 1),
    "km": ("length", 1000),
    "ft|feet|foot": ("length", 0.3048),
    "yds?|yards?": ("length", 0.9144),
    "m[2²]|sqm|qm": ("area", 1),
    "l|lit(?:er|re|ro)s?|л": ("volume", 1),
    "hl": ("volume", 100),
    "m[3³]": ("volume", 1000),
    "batch(?:es)?|lots?|chargen?": ("batches", 1),
    "pallets?|paletten?": ("pallets", 1),
    "box(?:es)?|cases?": ("boxes", 1),
    "rolls?|reels?": ("rolls", 1),
    "dozens?|doz": ("pieces", 12),
    "hundred|hundert": ("pieces", 100),
    "k|thousands?|tausend|tsd|mille|mil|千件?": ("pieces", 1000),
    "revs?|strokes?|cycles?": ("cycles", 1),
}
"""What a quantity may count other than pieces: its dimension, and its size in that dimension."""

BULK = ("mass", "length", "area", "volume")
"""Where all times go by one such unit, a quantity with no unit is in that one."""

MONEY = "[$€£¥₽₹]|usd|eur|euros?|gbp|chf|pln|cny|rmb|brl|inr|dollars?"
NO_TIME = (
    "[%°℃℉]|deg(?:rees?)?(?: ?[cf])?|celsius|fahrenheit|pct|percent|[mcuµμk]m|inch(?:es)?|ft|microns?|[mc]?m[²³]|cm[23]"
    "|sqm|[km]g|lbs?|oz|tons?|tonnes?|ml|lit(?:er|re)s?|gsm|g/m[2²]|m?bar|psi|[km]pa|kwh?|[km]v|volts?|amps?|k?hz|rpm|kn|nm"
    f"|ppm|db|pcs|pieces|units|stk|szt|шт|мм|кг|{MONEY}"
)
"""Units of anything but time."""
