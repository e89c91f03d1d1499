"""Writes docs/methods.md from the method table."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from flowgap.methods.entry import Method, Parameter
from flowgap.methods.table import METHODS

PAGE = Path(__file__).with_suffix(".md")

_HEAD = """\
# Methods

<!-- Written by docs/methods.py from the method table. -->

Choose one with `--method`, and change a parameter with `--set KEY=VALUE`. `flowgap methods` says what each parameter
means. `solve` takes heuristics and exact methods, and `bound` takes bounds and exact methods. A method refuses any
term or rule that its row does not name. With no rules it takes only a full table of times. One that takes sums of
makespan and tardy-jobs also takes `makespan-tardy`. See also [the searches](searches.md),
[bounds](bounds.md), [models](models.md) and [papers](papers.md).
"""


def page() -> str:
    return "\n".join(_lines()) + "\n"


def _lines() -> Iterator[str]:
    yield _HEAD.rstrip()
    for shop, methods in groupby(METHODS, key=lambda method: method.shop):
        yield f"\n## {shop.capitalize()} shop\n"
        yield "| Method | Kind | Terms | Rules | What it does | Parameters | Source |"
        yield "|---" * 7 + "|"
        yield from map(_row, methods)


def _row(method: Method) -> str:
    objectives = ", ".join([*method.support.terms, *["sums"] * method.support.sums, *["`--then`"] * method.breaks_ties])
    data = ", ".join(method.support.rules)
    parameters = " ".join(map(_setting, method.parameters))
    cells = f"`{method.name}`", method.kind, objectives, data, method.summary, parameters, method.reference
    return f"| {' | '.join(cells)} |"


def _setting(parameter: Parameter) -> str:
    return f"`{parameter.name}`" if parameter.default is None else f"`{parameter.name}={parameter.default}`"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
