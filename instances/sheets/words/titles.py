"""What titles and labels mean, in the words that planners use in some common languages."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

_JOB = (
    "job|order|work order|production order|sales order|wo|task|lot|batch|product|part|item|article|sku|auftrag|artikel"
    "|commande|ordre|tache|orden|pedido|trabajo|tarea|ordine|lavoro|ordem|tarefa|zlecenie|zadanie|заказ|工件|订单|作业"
)
_MACHINE = "machine|mach|resource|equipment|maschine|anlage|maquina|macchina|maszyna|mesin|станок|машина|机器|设备"
_STAGE = (
    "stage|station|workstation|work center|work centre|workcenter|process|phase|department|stufe|arbeitsplatz|etape"
    "|poste|etapa|estacion|fase|etap|этап|工序|阶段"
)
_STEP = "operation|op|step|sequence|seq|routing|vorgang|arbeitsgang|schritt|operacion|operacao|operacja|операция"
_ID = "id|no|nr|num|number|nummer|name|code|index|idx|ref"
_WHEN = "(?: ?(?:date|time|day|at|by|on|from|datum|zeit))?"
LEAST, MOST = "min(?:imum)?|least|shortest", "max(?:imum)?|longest"
_ROLES = {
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
    "job": f"(?:{_JOB})s?(?: ?(?:{_ID}))?|{_ID}|pos|unnamed 0",
    "machine": f"(?:{_MACHINE})(?: ?(?:{_ID}))?",
    "stage": f"(?:{_STAGE})s?(?: ?(?:{_ID}))?",
    "step": f"(?:{_STEP})(?: ?(?:{_ID}))?",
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
    "from": "from(?: job| family| to)?|previous|predecessor|after|von",
    "to": "to(?: job| family)?|next|successor|nach",
    "start": f"(?:starts?|begins?){_WHEN}",
    "end": f"(?:ends?|finish){_WHEN}",
}
_PROCESSES = re.compile(
    "(?:saw|drill|paint|pack|packag|cut|weld|mill|grind|polish|assembl|inspect|test|wash|dry|dye|print|bind|sew|press"
    "|mix|bak|fill|label|coat|sand|turn|lathe|bend|cast|forg|finish|bleach|scour|fold|laminat|cur|trim)"
    "(?:e|y|ing|ting|ming|ion)?|oven|qc|sagen|frasen|bohren|drehen|prufen|montage|lackieren|corte|pintura"
)
_TOTAL = re.compile(
    r"(?i)\b(?:(?:sub|sous)?-?tota(?:ls?|le|al)|sum|(?:zwischen|gesamt)?summe|(?:teil)?ergebnis|gesamt|итого?)\b|[小合][计計]"
)
_UNITS = {
    "seconds": "s|secs?|seconds?|sek",
    "minutes": "mins?|minutes?|minuten|minutos",
    "hours": "h|hrs?|hours?|std|stunden|heures|horas",
    "days": "days?|tage",
}
_AFTER = re.compile("(?:(?:comes |only |starts? )?after|predecessors?|depends on|waits for)(?: (?:job|order)s?)?")
FIELDS = ("release", "due", "weight", "deadline")
WAITS = ("min_wait", "max_wait")


@lru_cache(1 << 14)
def words(title: str) -> str:
    """In lower case, with no accents, no brackets and single spaces."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|\(.*?\)|\[.*?\]", " ", title[:100])
    bare = "".join(c for c in unicodedata.normalize("NFKD", spaced.casefold()) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", bare))


def words_without_unit(title: str) -> str:
    return re.sub(f" (?:in )?(?:{'|'.join(_UNITS.values())})$", "", words(title))


@lru_cache(1 << 14)
def role(title: str) -> str | None:
    text = words(title)
    if title == "#" or re.fullmatch(r"(?i)(weight|gewicht|poids|peso)\W*(in )?(kg|g|t|lbs?)\W*", title[:100]):
        return "job" if title == "#" else "other"
    for form in (text, words_without_unit(title)):
        for name, pattern in _ROLES.items():
            if re.fullmatch(pattern, form):
                return name
    return None


def job_role(title: str) -> str | None:
    """In a table of jobs. Among setups, After and Predecessor head the job that goes before."""
    return "after" if _AFTER.fullmatch(words(title)) else role(title)


def unit(title: str) -> str | None:
    """As in "Saw (min)", "time_h" or "Hours"."""
    for name, pattern in _UNITS.items():
        if re.search(
            rf"[(\[]\s*(?:in )?(?:{pattern})\.?\s*[)\]]|(?:^|[ _/])(?=\w\w)(?:{pattern})$|_(?:{pattern})$",
            title[:100].lower(),
        ):
            return name
    return None


def without_unit(title: str) -> str:
    return (re.sub(r"\s*[(\[][^(\[]*[)\]]$", "", title) or title) if unit(title) else title


def names_stage(label: str, among: int) -> bool:
    """Such as M2, "Station 3" or "Drilling". M1042 among five labels is more likely an order."""
    found = re.fullmatch(
        f"(?:(?:{_MACHINE}|{_STAGE}|{_STEP}) ?(?:[a-z]|[0-9]+)|mc? ?([0-9]{{1,9}}))(?: time)?", words(label)
    )
    return (
        int(found[1] or 0) <= 2 * among + 10
        if found
        else bool(_PROCESSES.fullmatch(words(label).removesuffix(" time")))
    )


def mentions_total(cell: object) -> bool:
    return isinstance(cell, str) and len(cell) < 100 and bool(_TOTAL.search(cell))


def names_job(label: str) -> bool:
    return bool(re.fullmatch(f"(?:{_JOB})(?: [a-z]| ?[0-9][0-9 ]*)|j ?[0-9]+", words(label)))


def evidence(labels: Sequence[str]) -> tuple[int, int]:
    """For jobs (1) or for stages (−1): by the labels' words, and more weakly by whether they look like codes."""
    sample = [label for label in labels if label][:200]
    fields = any(role(label) in (*FIELDS, *WAITS, "family") for label in sample)
    plain = [label for label in sample if not role(label)]
    jobs, stages = sum(map(names_job, plain)), sum(names_stage(label, len(labels)) for label in plain)
    codes = sum(len(label) == 1 or any(map(str.isdigit, label)) for label in plain)
    strong = -1 if fields or 2 * stages >= len(plain) > 0 else int(2 * jobs > len(plain))
    return strong, (2 * codes > len(plain)) - (2 * codes < len(plain))
