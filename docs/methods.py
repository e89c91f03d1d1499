"""Writes docs/methods.md from the method table."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from pathlib import Path

from flowgap.core.objectives.registry import TERMS
from flowgap.core.problem.support import BASIC
from flowgap.core.rules.registry import RULES
from flowgap.methods.entry import Method, Parameter
from flowgap.methods.table import METHODS

PAGE = Path(__file__).with_suffix(".md")

_SHOPS = tuple(dict.fromkeys(method.shop for method in METHODS))
_KINDS = {"auto": "The default", "heuristic": "Heuristics", "exact": "Exact methods", "bound": "Bounds"}
_HEAD = """\
# Methods

<!-- Written by docs/methods.py from the method table. -->

The default method, `auto`, serves every shop, rule and term, so you need this page only to choose another. Choose one
with `--method NAME`, and change a parameter with `--set KEY=VALUE`. A method never ignores part of a problem: it
refuses any rule or term that its row does not name.

A *heuristic* finds a schedule, a *bound* proves a value that no schedule can beat, and an *exact* method does both.
`flowgap solve` takes heuristics and exact methods, and `flowgap bound` takes bounds and exact methods.

## Which method serves what

[The key](#key-to-the-table) is below the table."""
_KEY = """\
## Key to the table

**Shops** are {shops}. [The glossary](glossary.md) explains them.

**Terms** are what an objective can minimise: {terms}. [Objectives](usage.md) defines them.

**Sums** says that the method takes a weighted sum of its terms. If those include `makespan` and `tardy-jobs`, it also
takes the objective `makespan-tardy`. **Ties** says that it takes `--then`, which chooses among equally good plans.

**Rules** are whatever a shop has beyond a full table of processing times. A method with "none" takes only such a table.

- The *basic* rules are {basic}.
- The [other rules](rules.md) are {others}.

† The method takes these rules only for the makespan, and only one of them at a time, at every stage: blocking (a
buffer of 0), no-idle, or setups that run ahead.

The sections below give each method's source and parameters. [Searches](searches.md), [bounds](bounds.md),
[models](models.md) and [papers](papers.md) explain how the methods work."""


def page() -> str:
    key = _KEY.format(
        shops=_code(_SHOPS),
        terms=_code(TERMS),
        basic=_labelled(BASIC),
        others=_labelled(name for name in RULES if name not in BASIC),
    )
    return "\n\n".join([_HEAD, "\n".join(_table()), key, *_details()]) + "\n"


def _grouped(methods: Iterable[Method], key: Callable[[Method], Hashable]) -> list[list[Method]]:
    groups = defaultdict(list)
    for method in methods:
        groups[key(method)].append(method)
    return list(groups.values())


def _table() -> Iterator[str]:
    """Methods that take the same problems in the same shops share a row."""
    yield "| Methods | Kind | Shops | Terms | Sums | Ties | Rules |"
    yield "|---|---|---|---|:-:|:-:|---|"
    by_kind = sorted(METHODS, key=lambda method: list(_KINDS).index(method.kind))
    names = defaultdict(list)
    for same in _grouped(by_kind, lambda each: (each.name, each.kind, *_takes(each))):
        shops = "all" if len(same) == len(_SHOPS) else ", ".join(each.shop for each in same)
        names[same[0].kind, shops, *_takes(same[0])].append(same[0].name)
    yield from (f"| {_code(alike)} | {' | '.join(cells)} |" for cells, alike in names.items())


def _takes(method: Method) -> tuple[str, ...]:
    rules = _rules(method.support.rules) + " †" * method.on_lanes
    return _some(method.support.terms, TERMS), "✓" * method.support.sums, "✓" * method.breaks_ties, rules


def _rules(rules: tuple[str, ...]) -> str:
    others = [name for name in rules if name not in BASIC]
    if set(BASIC) <= set(rules) and 2 * len(others) < len(RULES):
        return ", ".join(["basic", *others])
    return _some(rules, RULES)


def _some(names: tuple[str, ...], among: Iterable[str]) -> str:
    """The names, or those that are left out if that is much shorter."""
    left_out = [name for name in among if name not in names]
    if not left_out:
        return "all"
    return f"all but {', '.join(left_out)}" if 2 * len(left_out) < len(names) else ", ".join(names) or "none"


def _details() -> Iterator[str]:
    for kind, title in _KINDS.items():
        yield f"## {title}"
        yield from _entries(method for method in METHODS if method.kind == kind)


def _entries(methods: Iterable[Method]) -> Iterator[str]:
    entries = _grouped(methods, lambda each: (each.name, each.summary, each.reference, each.parameters))
    shops = {same[0]: [each.shop for each in same] for same in entries}
    for alike in _grouped(shops, lambda each: (*shops[each], each.reference, each.parameters or each.name)):
        yield from _entry(alike, shops[alike[0]])


def _entry(alike: list[Method], shops: list[str]) -> Iterator[str]:
    """Methods with the same shops, source and parameters share an entry."""
    first = alike[0]
    where = "all shops" if len(shops) == len(_SHOPS) else ", ".join(shops)
    title = ", ".join(method.name for method in alike) if len(alike) < 4 else f"{first.name} and others"
    yield f"### {title} ({where})"
    if len(alike) == 1:
        yield f"{first.summary[0].upper()}{first.summary[1:]}. Source: {first.reference}."
    else:
        yield "\n".join(f"- `{method.name}`: {method.summary}." for method in alike)
        yield f"Source: {first.reference}.{' They have the same parameters:' * bool(first.parameters)}"
    if first.parameters:
        yield "\n".join(map(_setting, first.parameters))


def _setting(parameter: Parameter) -> str:
    default = "" if parameter.default is None else f"={parameter.default}"
    choices = f" One of {_code(parameter.choices)}." * bool(parameter.choices)
    return f"- `{parameter.name}{default}`: {parameter.meaning}.{choices}"


def _code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _labelled(rules: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" + f" ({RULES[name].label})" * (RULES[name].label != name) for name in rules)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
