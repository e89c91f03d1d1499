"""The words in which planners state rules, as patterns in lower case and with no accents."""

import re

_MATERIAL = (
    "(?:raw )?materials?|mat|stock|parts?|components?|kits?|boards?|paper|sheets?|steel|metal|bars?|coils?|castings?"
    "|blanks?|timber|wood|glass|fabric|cloth|yarn|greige|resin|film|ink|ingredients?|artwork|plates?|tooling|supplies"
    "|supplier|rohmaterial|ware|matieres?|materiale?s?"
)
_CARRIER = "vans?|trucks?|lorry|lorries|courier|carrier|haulier|ship|vessel|container|flight|customer|client|lkw"
_LEAVING = "dispatch|despatch|shipping|shipment|collection|pick ?up|departure|delivery|versand|abholung|expedition"
_DATE = "(?: (?:date|day|time|on|at|by|from|ab|am))?"
DATES = {
    "due": f"(?:{_CARRIER}|{_LEAVING}) (?:leaves?|departs?|departure|collects?|collection|pick ?up|arrives|cut ?off|due"
    f"|wants(?: it)?|needs(?: it)?|eta){_DATE}|(?:{_LEAVING}|ships|leaves|wanted|requested|ex works){_DATE}"
    "|(?:finish|complete|done) by|(?:target|promised|requested) (?:delivery|ship|finish|completion)(?: date)?",
    "release": f"(?:{_MATERIAL}) ?(?:in(?: stock| house)?|on (?:site|hand)|due(?: in)?|delivery|delivered|expected"
    f"|received|date|eingang|verfugbar|termin|disponibles?){_DATE}"
    f"|(?!(?:{_CARRIER}|goods|products?) )(?:\\w+ ){{0,2}}(?:arrives?|arrival|eta|ready|available|availability){_DATE}"
    "|(?:can|may) start(?: on| at| from)?|start (?:after|from|not before)",
}
"""Titles that have these roles only over a column of dates."""

FIRM = re.compile(
    "(?:is )?(?:(?:due |delivery )?date |due |deadline )?(?:is )?"
    "(?:firm|fixed|hard|strict|binding|must (?:ship|meet|hold)|(?:cannot|must not) (?:slip|be late)"
    "|fix|fest|fixtermin|verbindlich|ferme|imperatif|firme|fija|tassativa)(?: due| delivery)?(?: date| deadline)?"
)
YES_OR_NO = re.compile(r"(?i)[\s(]*\b(?:y/n|yes/no|j/n)\b\)?")
NEEDS = re.compile(r"\b(?:needs?|needed|requires?|required|reqd?|with|to be|to|is|mit|avec|con)\b")
SKIPS = re.compile(r"\b(?:skips?|no|without|bypass|omit|ohne|sans|sin)\b")
ASKING = re.compile(f"(?:needs?|requires?|skip) .+|.+ (?:needed|required)|rush|urgent|{FIRM.pattern}")
"""Under such a title, 1, 0 and x mean yes and no."""

PRIORITY = re.compile(
    "(?:(?:order|job|customer) )?(?:priority|prio|urgency|importance|prioritat|dringlichkeit|priorite|prioridade?"
    "|priorita|priorytet)(?: level| class)?"
)
RUSH = re.compile("(?:is )?(?:rush|urgent|express|expedite|hot|priority|eilig|eilauftrag|urgente)(?: order| job)?")
LOW, NORMAL, HIGH, URGENT = 1, 2, 4, 8
PRIORITIES = {
    URGENT: "urgent|rush|critical|top|highest|very high|hot|asap|express|emergency|expedite|dringend|eilig|sehr hoch"
    "|urgente|critique|critic[ao]|pilne",
    HIGH: "high|hi|h|important|hoch|haute?|elevee?|alt[ao]|wysoki",
    NORMAL: "normal|medium|med|m|standard|std|regular|routine|mittel|normale|moyenne?|medi[ao]|normalny|sredni",
    LOW: "low|lo|l|lowest|very low|stock|filler|niedrig|gering|basse?|faible|baj[ao]|bass[ao]|baix[ao]|niski",
}
"""The weight for each word."""

LIMITS = {
    "most": re.compile(r"\b(?:max|maximum|maximale?|largest|up to|limit)\b"),
    "least": re.compile(r"\b(?:min|minimum|minimale?|smallest)\b"),
}
CAPACITY = re.compile(r"\b(?:capacity|places|slots|positions|racks|at (?:once|a time)|kapazitat|capacite|capacidad)\b")

DAYS = {
    "mon-fri": "weekdays|workdays|working days|mo fr|werktags",
    "mon-sat": "mo sa",
    "sat-sun": "weekends?|sa so|wochenende",
    "mon-sun": "daily|every day|all(?: days| week)?|7 days|mo so|taglich",
}
OUTDATED = re.compile(r"\b(?:old|copy|backup|archive|previous|last|draft|example|alt|kopie)\b")
"""A sheet with one of these in its name is not read for its titles alone."""
