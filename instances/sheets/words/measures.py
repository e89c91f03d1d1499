"""What a title says of its numbers: their unit, and whether each is a job's time, a time per piece or a rate."""

import re
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from flowgap.instances.sheets.words import unit_words
from flowgap.instances.sheets.words.folding import letter_by_letter

_TIME = {unit: f"{usual}|{unit_words.TIME_IN_BRACKETS[unit]}" for unit, usual in unit_words.TIME.items()}
_ANY_TIME = "|".join(_TIME.values())
_ANY_GOODS = "|".join([unit_words.PIECES, *unit_words.GOODS])
_START, _END = "(?<![a-zа-я])", "(?![a-zа-я0-9²³])"  # noqa: RUF001
_PER = rf"\.?(?: ?/ ?|[ -]?{_START}(?:{unit_words.PER})[ '-]|每)"
_COUNT = r"(?P<count>[1-9][0-9]*(?:[,. ]000)*)? ?"
_NOUN = r"(?P<noun>[^\W\d]+[23²³]?)"
_SPAN = rf"(?:(?P<span>[1-9][0-9]?) ?)?(?P<unit>{_ANY_TIME}|{unit_words.PERIODS})"
_RATE = re.compile(rf"{_START}{_COUNT}{_NOUN}?(?P<per>{_PER}){_SPAN}{_END}\.?")
_MILLISECONDS = re.compile(rf"(?i){_START}(?:{unit_words.MILLISECONDS}){_END}(?=[)\]/]|[ _]per|$)")
_PER_PIECE = re.compile(rf"(?:{_START}(?P<unit>{_ANY_TIME}))?(?P<per>{_PER}){_COUNT}{_NOUN}?{_END}\.?")
_WITHOUT_PER = re.compile(r"(?i)(?<=[ _])(?:(sec|min)[ _](unit|pc|piece)|(pcs|units)[ _](hr?|hour|min))$")
_SPEED = re.compile(r"\b(?:rate|speed|throughput|output)\b")
_FILLER = re.compile(r"(?i)(?:[\s_-]+(?:rate|speed|throughput|output|(?:cycle|run)(?:[\s_]time)?|time|in))+$")


class Basis(Enum):
    JOB = "a job's time"
    PIECE = "a time per piece"
    RATE = "a rate"
    OTHER = "no time"  # such as hours per day


class Goods(NamedTuple):
    """What a quantity counts, such as ("mass", 1000) for tonnes."""

    dimension: str = "pieces"
    size: float = 1

    def times(self, factor: float) -> "Goods":
        return Goods(self.dimension, self.size * factor)


class Measure(NamedTuple):
    label: str  # the rest of the title
    unit: str | None = None  # of time
    basis: Basis = Basis.JOB
    goods: Goods = Goods()  # that the time is for, or that the rate counts
    noun: str = ""  # for those goods, as written

    @property
    def needs_quantity(self) -> bool:
        return self.basis in (Basis.PIECE, Basis.RATE)


@lru_cache(1 << 14)
def measure(title: str) -> Measure:
    """Parse a title such as "Saw (min)", "Saw (sec/unit)", "Time per 100 kg (h)" or "saw_pcs_per_hour"."""
    if len(title) > 100:
        return Measure(title, unit(title))
    if _MILLISECONDS.search(title) and (found := measure(_MILLISECONDS.sub("sec", title))).basis is Basis.PIECE:
        return found._replace(goods=found.goods.times(1000))  # milliseconds for one are seconds for a thousand
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", title) if re.search("Per[A-Z]", title) else title
    spaced = _WITHOUT_PER.sub(r"\1\3/\2\4", spaced)  # as in saw_sec_unit and saw_pcs_hr
    text = letter_by_letter(spaced)
    return _rate(spaced, text) or _per_piece(spaced, text) or Measure(without_unit(title), unit(title))


def _rate(title: str, text: str) -> Measure | None:
    """Parse a title as a rate, or return None. `text` is `letter_by_letter(title)`, so their indices agree."""
    if found := re.search(f"{_START}{unit_words.HOURLY}{_END}", text):
        return Measure(_label(title, *found.span()), "hours", Basis.RATE)
    if not (found := _RATE.search(text)):
        return None
    noun, before = found["noun"] or "", text[: found.start()]
    is_goods = bool(re.fullmatch(_ANY_GOODS, noun)) or _in_brackets(before) or (noun.endswith("s") and before != "")
    if not (is_goods or "per" in found["per"] or _SPEED.search(text)):
        return None  # "Saw/min" is the way in which physicists write "Saw (min)"
    is_other = _time_unit(noun) or (re.fullmatch(unit_words.NO_TIME, noun) and not goods_named(noun))
    if not (per := _time_unit(found["unit"])) or is_other:
        return Measure(title, basis=Basis.OTHER)
    label = _label(title, found.start() if is_goods else found.start("per"), found.end())
    return Measure(label, per, Basis.RATE, _goods(found).times(1 / int(found["span"] or 1)), noun)


def _per_piece(title: str, text: str) -> Measure | None:
    """Parse a title as a time per piece, as in "min/kg", "Time per piece" or "each". Return None if it is not one."""
    for found in _PER_PIECE.finditer(text):
        noun, before, own = found["noun"] or "", text[: found.start()], found["unit"] or ""
        is_goods = bool(re.fullmatch(_ANY_GOODS, noun)) and (len(noun) > 1 or not noun.isascii())
        has_time = bool(own) and (len(own) > 1 or _in_brackets(before) or is_goods)
        says_per = "per" in found["per"] or "每" in found["per"]
        follows_time = re.search("time|zeit|temp", before)
        by_its_unit = has_time and not re.fullmatch(" an? ", found["per"])  # "min/kg"
        by_its_goods = is_goods and (says_per or follows_time)  # "Saw per piece" or "Time/piece"
        by_its_count = says_per and follows_time and not noun  # "Time per 100"
        if (noun or found["count"]) and (by_its_unit or by_its_goods or by_its_count):
            rest = _label(title, *found.span())
            label, time = _label(without_unit(rest)), _time_unit(own) or unit(rest) or unit(title)
            if re.fullmatch(unit_words.WHOLE_JOB, noun):
                return Measure(title, time)
            return Measure(label, time, Basis.PIECE, _goods(found), noun)
    if each := re.search(f"{_START}(?:{unit_words.EACH}){_END}", text):
        rest = _label(title, *each.span())
        time = unit(rest) or unit(title)
        if time or not re.fullmatch("each|apiece|unita.*", each[0]) or re.search("time|temp|tiempo", text):
            return Measure(_label(without_unit(rest)), time, Basis.PIECE)
    return None


def _in_brackets(before: str) -> bool:
    return bool(re.search(r"[(\[（][^)\]）]*$", before))  # noqa: RUF001


def _label(title: str, start: int = 0, end: int = 0) -> str:
    """The title less that part, and less the brackets and the words that only led up to it."""
    rest = re.sub(r"[(\[（]\s*(?:in\s*)?[)\]）]", "", title[:start] + title[end:])  # noqa: RUF001
    return _FILLER.sub("", rest.strip(" _-,:/"))


def _time_unit(word: str) -> str | None:
    return next((name for name, pattern in _TIME.items() if re.fullmatch(pattern, word)), None)


def _goods(found: re.Match[str]) -> Goods:
    return (goods_named(found["noun"] or "") or Goods()).times(int(re.sub("[,. ]", "", found["count"] or "1")))


def goods_named(word: str) -> Goods | None:
    if re.fullmatch(unit_words.PIECES, word):
        return Goods()
    return next((Goods(*goods) for pattern, goods in unit_words.GOODS.items() if re.fullmatch(pattern, word)), None)


def goods_in(title: str) -> Goods | None:
    """What a column of quantities counts, if its title says: "Quantity (kg)", "Metres" or "Qty (1000 pcs)"."""
    found = re.search(rf"{_COUNT}{_NOUN}[.\s)\]]*$", letter_by_letter(title[:100]))
    return _goods(found) if found and found["noun"] != "qty" and goods_named(found["noun"]) else None


@lru_cache(1 << 14)
def unit(title: str) -> str | None:
    """The unit of time in a title such as "Saw (min)", "time_h" or "Hours"."""
    text = "".join("_" if a == "_" else b for a, b in zip(title[:100], letter_by_letter(title[:100]), strict=True))
    for name, usual in unit_words.TIME.items():
        bracketed = rf"[(\[（]\s*(?:in |en )?(?:{_TIME[name]})\.?\s*[)\]）]"  # noqa: RUF001
        if re.search(rf"{bracketed}|(?:^|[ _/])(?=\w\w)(?:{usual})$|_(?:{usual})$", text):
            return name
    return None


def without_unit(title: str) -> str:
    return (re.sub(r"\s*[(\[][^(\[]*[)\]]$", "", title) or title) if unit(title) else title


def has_other_unit(title: str) -> bool:
    """Whether a title has a unit other than time, as in "Oven (°C)". In "Drill 5 mm" it is part of the name."""
    text = letter_by_letter(title[:100])
    ending = re.search(rf"(?<![0-9])(?<![0-9] ){_START}(?:{unit_words.NO_TIME})(?: ?[cf])?(?:/\w+)?\.?[)\]]?$", text)
    ending = ending or re.search(r"\(m[23]\)$", title)  # M2 is a machine
    return bool(ending and not re.search("[0-9] ?°", text)) or bool(re.search(r"(?:^|[ (\[])[$€£¥₽₹%]", text))
