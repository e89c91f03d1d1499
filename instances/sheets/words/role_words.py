"""The titles of each role that a column can have, as patterns in lower case and with no accents."""

import re

JOB = (
    "job|order|work order|production order|sales order|wo|task|lot|batch|product|part|item|article|sku|auftrag|artikel"
    "|commande|ordre|tache|orden|pedido|trabajo|tarea|ordine|lavoro|ordem|tarefa|zlecenie|zadanie|заказ|工件|订单|作业"
)
MACHINE = "machine|mach|resource|equipment|maschine|anlage|maquina|macchina|maszyna|mesin|станок|машина|机器|设备"
STAGE = (
    "stage|station|workstation|work center|work centre|workcenter|process|phase|department|stufe|arbeitsplatz|etape"
    "|poste|etapa|estacion|fase|etap|этап|工序|阶段"
)
STEP = "operation|op|step|sequence|seq|routing|vorgang|arbeitsgang|schritt|operacion|operacao|operacja|операция"
_ID = "id|no|nr|num|number|nummer|name|code|index|idx|ref"
_WHEN = "(?: ?(?:date|time|day|at|by|on|from|datum|zeit))?"
_KIND = f"(?: (?:{JOB}|family|familie|group|type|colou?r|farbe|material|grade|recipe|flavou?r)(?: (?:{_ID}))?)?"
LEAST, MOST = "min(?:imum)?|least|shortest", "max(?:imum)?|longest"
ROLES = {
    "min_wait": f"(?!note )(?:.* )?(?:{LEAST}) ?wait(?:ing)?(?: .*)?",
    "max_wait": f"(?!note )(?:.* )?(?:{MOST}) ?wait(?:ing)?(?: .*)?",
    "deadline": f"(?:(?:firm|hard|strict) (?:deadline|due|date)|latest (?:end|finish|completion)"
    f"|must (?:end|finish)){_WHEN}",
    "first setup": "(?:first|initial) ?set ?up(?: time)?",
    "setup": "set ?ups?(?: time)?|changeovers?(?: time)?|rustzeit",
    "release": "(?:job |order )?(?:released?|ready|arrival|arrives|earliest(?: start)?|not before|freigabe"
    f"|material){_WHEN}"
    "|r ?[ij]|fruhester start|date de disponibilite|fecha de (?:liberacion|llegada)|到达时间",
    "due": "(?:job |order )?(?:due|deadline|delivery|deliver|promised?|required|need(?:ed)?|ship|liefer"
    f"|fallig(?:keit)?s?){_WHEN}"
    "|d ?[ij]|dd|(?:liefer|end)?termin|echeance|date (?:limite|de livraison|d echeance)|(?:fecha de )?(?:entrega"
    "|vencimiento)"
    "|scadenza|prazo|срок|交货期|交期",
    "weight": "(?:job |priority |tardiness )?weights?|w ?[ij]|importance|penalty|gewicht(?:ung)?|poids|peso|waga"
    "|вес|权重",
    "family": "(?:product |setup |job )?(?:family|familie|famille|familia)|setup (?:group|class|type)",
    "available": f"(?:available|availability|free){_WHEN}",
    "count": "count|machines|(?:number|no) of machines|machine count",
    "job": f"(?:{JOB})s?(?: ?(?:{_ID}))?|{_ID}|pos|unnamed 0",
    "machine": f"(?:{MACHINE})(?: ?(?:{_ID}))?",
    "stage": f"(?:{STAGE})s?(?: ?(?:{_ID}))?",
    "step": f"(?:{STEP})(?: ?(?:{_ID}))?",
    "time": "(?:(?:processing|process|proc|run|cycle|operation) ?)?(?:times?|duration)|pt|p ?ij|minutes|hours|seconds"
    "|(?:bearbeitungs)?(?:zeit|dauer)|duree|temps|tiempo|duracion|tempo|durata|czas|время|(?:加工)?时间",
    "total": "(?:grand |sub ?)?(?:totals?|sums?)(?: (?:processing )?(?:times?|hours|minutes|work|load|per .*))?"
    "|average|avg|mean|capacity|utili[sz]ation|workload"
    "|summe|gesamt(?:summe|zeit)?|totale|totaal|somme|suma|soma|razem|итого|всего|合计|总计|合計|\u03c3",
    "other": "(?:order )?(?:qty|quantity|amount|size|value)|pieces|pcs|units|(?:batch|lot) size|price|cost"
    "|revenue|profit|priority|prio"
    "|rank|customer(?: id| no)?|client|kunde|notes?|comments?|remarks?|description|status|year|week|menge"
    "|stuck(?:zahl)?|lead time|slack|lateness|tardiness|(?:days|hours) (?:late|left|overdue)"
    "|quantite|cantidad|metres|meters|kg|length|width|height|thickness|数量",
    "from": f"(?:from|prev|previous){_KIND}|from to|predecessor|after|von{_KIND}",
    "to": f"(?:to|next|nach){_KIND}|successor",
    "start": f"(?:starts?|begins?){_WHEN}",
    "end": f"(?:ends?|finish){_WHEN}",
}
PROCESSES = re.compile(
    "(?:saw|drill|paint|pack|packag|cut|weld|mill|grind|polish|assembl|inspect|test|wash|dry|dye|print|bind|sew|press"
    "|mix|bak|fill|label|coat|sand|turn|lathe|bend|cast|forg|finish|bleach|scour|fold|laminat|cur|trim)"
    "(?:e|y|ing|ting|ming|ion)?|oven|qc|sagen|frasen|bohren|drehen|prufen|montage|lackieren|corte|pintura"
)
TOTAL = re.compile(
    r"(?i)\b(?:(?:sub|sous)?-?tota(?:ls?|le|al)|sum|(?:zwischen|gesamt)?summe|(?:teil)?ergebnis|gesamt|итого?)\b|[小合][计計]"
)
AFTER = re.compile("(?:(?:comes |only |starts? )?after|predecessors?|depends on|waits for)(?: (?:job|order)s?)?")

_WAIT = r"(?:(?:time[ _])?lag|hold(?:ing)?|queue|delay|dwell|gap|storage|wartezeit|liegezeit)(?:[ _]time)?"
_SIDE = r"(?=[ _](?:after|before)[ _])"
WAIT_SYNONYMS = {
    "Max wait": rf"\b(?:(?:{MOST}|maximale?)\.?[ _]?{_WAIT}|(?:(?:shelf|pot)[ _]life|wait[ _]limit){_SIDE})",
    "Min wait": rf"\b(?:(?:{LEAST}|minimale?)\.?[ _]?{_WAIT}"
    rf"|(?:transport|transfer|travel|move|cooling|rest(?:ing)?)(?:[ _]time)?{_SIDE})",
}
"""Parts of a title, as typed, that say the same. The rest of the title may name a stage."""

_SETUP = (
    "set ?up|change ?over|make ?ready|rust(?:en|zeit)|umrust(?:en|zeit)|reglage|preparacion|preparacao|attrezzaggio"
    "|przezbrojeni[ae]|наладк[аи]|переналадк[аи]|换型(?:时间)?|准备时间"
)
_TIME_OF = "(?:temps|tiempo|tempo|czas|время)(?: d[ei])?"
_LABEL = f"{_ID}|description|desc|text|short text|title|type|bezeichnung|nom|nombre|nome|nazwa"
SYNONYMS = {
    "deadline": "(?:(?:firm|hard|strict|fixed|absolute|final) (?:deadline|due|delivery)|drop dead|no later than"
    "|must (?:be )?(?:ship|shipped|done|ready|complete|completed|finished|delivered)|spatestes ende|fixtermin)"
    f"{_WHEN}",
    "after": "prerequisites?|preceded by|preceding (?:job|order)s?|dependenc(?:y|ies)|(?:must )?follows?"
    "|must come after|vorganger|predecesseurs?|predecesor(?:es|a|as)?",
    "setup": f"(?:(?:std|standard|planned|estimated|est|machine|{_TIME_OF}) )?(?:{_SETUP})(?: time| duration)?",
    "quantity": "(?:(?:order|ordered|job|lot|batch|planned|plan|production|total|open|remaining|required|op) )?"
    "(?:qty|quantity|quantities|pieces|pcs|units|parts)(?: ordered| required| to make)?|(?:batch|lot|order|run) size"
    "|(?:no|number) of (?:pieces|units|parts|items)|amount|count|demand|volume|copies|sheets|(?:auftrags|los)?menge"
    "|stuck(?:zahl)?|anzahl|losgrosse|quantite|qte|cantidad|cant|piezas|unidades|quantita|pezzi|quantidade|qtde?|ilosc"
    "|количество|кол во|数量|批量",
    "machines": f"(?:(?:eligible|allowed|possible|capable|qualified|available|alternative|alternate|alt) (?:{MACHINE}"
    f"|work cent(?:er|re))s?|(?:{MACHINE})(?:s|n| list| options))(?: ids?)?|alternatives",
    "machine": f"(?:{MACHINE}) (?:{_LABEL})|(?:primary|preferred|assigned) (?:{MACHINE})|ressource|recurso",
    "stage": f"(?:{STAGE}|work ctr|wc|cost cent(?:er|re)|centro de (?:trabajo|trabalho)|poste de (?:travail|charge)"
    f"|centro di lavoro|stanowisko|proceso|processo|prozess)(?: (?:{_LABEL}))?",
    "routing": f"(?:routing|route|recipe) ?(?:{_ID})|(?:(?:mfg|manufacturing|shop|prod|customer|process) order|mo"
    f"|fertigungsauftrag|auftrags)(?: ?(?:{_ID}))?",
    "step": f"(?:(?:{STEP}|oper|opr|process|route|activity|task|operazione|avo) ?){{1,2}}(?:order|{_LABEL})?"
    f"|(?:{STAGE}) (?:order|sequence|seq)|sort order|position|reihenfolge|secuencia|kolejnosc",
    "speed": "(?:(?:machine|relative|run|production|line) )?(?:speed|rate|throughput|output|efficiency|performance)"
    "(?: factor)?|geschwindigkeit|leistung|vitesse|cadence|velocidad|velocita|velocidade|wydajnosc|скорость|速度",
}
"""Further titles for a role. They mean nothing in a file that flowgap wrote, where a note may have any title."""

AMOUNTS = re.compile(
    r"\b(?:qty|quantity|amount|size|length|weight|mass|volume|area|menge|lange|gewicht|longueur|poids|longitud|peso)\b"
)
"""With a unit such as kg or m, these title a quantity. A width in mm is none."""

MAYBE_PER_PIECE = re.compile(
    r"\b(?:cycle|ct|takt|taktzeit|zykluszeit|ciclo|smv|sam)\b|/ ?(?:pcs?|piece|unit|part|ea)\b"
)
"""A time with one of these in its title can be that of one piece."""

BASIS = re.compile("(?:.* )?(?:basis|base)|(?:time|run|rate) (?:type|mode)")
"""Such a column may say, row by row, "per piece" or "per lot"."""

WORK_CENTER = re.compile(r"station|cent(?:er|re|ro)|ctr|\bwc\b|arbeitsplatz|poste|stanowisko|estacion")
"""A title of stages with one of these may as well be of machines."""

UNIT = re.compile(
    "(?:(?:time|duration) )?(?:units?|uo ?m|unit of measure)|(?:zeit)?einheit|unite|unidad|unita|jednostka"
)
BASE_QUANTITY = re.compile("per(?: qty| quantity)?|base (?:qty|quantity)|basismenge")
"""A row's time is for so many pieces."""

ANY_WORK = ("process", "工序")
"""These title a column of stages, but may as well be the name of one."""

SETUP_WORD = re.compile(rf"\b(?:{_SETUP})\b")
BARE_IDS = re.compile(f"(?:{_ID}|pos|unnamed 0|)")
