"""A table of figures as Markdown, LaTeX or CSV. Labels stay text in each."""

import re
from collections.abc import Callable
from typing import Any

import pandas as pd

from flowgap.core.errors import unknown
from flowgap.core.words import inert, printable

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "`": r"\`{}"}
_LATEX |= {"−": "$-$", "<": "$<$", ">": "$>$", "|": "$|$"}
_SYMBOLS = (
    "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi ρrho σsigma τtau "  # noqa: RUF001
    "υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega "  # noqa: RUF001
    "×times ≤leq ≥geq ≠neq ≈approx ∞infty"
)
_LATEX |= {each[0]: f"$\\{each[1:]}$" for each in _SYMBOLS.split()}  # pdflatex stops at these signs in text
_LATEX |= {"[": "{[}", "*": "{*}"}  # at the start of a row, the line break before them would take them as its own
_LATEX |= {sign: f"\\{sign}" for sign in "&%$#_{}"}

Cell = Callable[[Any, object], str]
"""From a value and its column's title to the text that is shown."""


def as_text(table: pd.DataFrame, form: str, digits: int = 2, cell: Cell | None = None) -> str:
    """`cell` is for a table that holds more than figures with so many `digits`."""
    caption, labels = str(table.columns.name or ""), table.index.nlevels
    if form == "csv":
        table = table.rename(index=lambda label: inert(str(label)), columns=lambda label: inert(str(label)))
        return table.to_csv(lineterminator="\n")
    head = [*(str(name or "") for name in table.index.names), *map(str, table.columns)]
    show = cell or (lambda value, _: "" if pd.isna(value) else f"{value:z.{digits}f}")
    body = [
        [*map(str, label if labels > 1 else [label]), *map(show, row, table.columns)]
        for label, *row in table.itertuples(name=None)
    ]
    if form == "markdown":
        head[labels - 1] = caption or head[labels - 1]
        first, *rest = (f"| {' | '.join(map(_markdown, row))} |" for row in (head, *body))
        return "\n".join([first, "|---" * labels + "|--:" * len(table.columns) + "|", *rest, ""])
    if form == "latex":
        first, *rest = (" & ".join(map(latex, row)) + r" \\" for row in (head, *body))
        begin = rf"\begin{{tabular}}{{{'l' * labels}{'r' * len(table.columns)}}}"
        remark = [f"% {latex(caption)}"] * bool(caption)
        return "\n".join([*remark, begin, r"\hline", first, r"\hline", *rest, r"\hline", r"\end{tabular}", ""])
    raise unknown("format", form, ["markdown", "latex", "csv"])


def latex(text: str) -> str:
    """`text` as LaTeX that prints it. Two hyphens are kept from becoming a dash."""
    return re.sub("-(?=-)", "-{}", printable(text).translate(str.maketrans(_LATEX)))


def _markdown(cell: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|$&~]", r"\\\g<0>", printable(cell))
