"""A table of figures as Markdown, LaTeX or CSV. Labels stay text in each."""

import re

import pandas as pd

from flowgap.core.errors import unknown
from flowgap.core.words import inert, printable

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "×": r"$\times$"}
_LATEX |= {"λ": r"$\lambda$", "<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}"} | {
    sign: f"\\{sign}" for sign in "&%$#_{}"
}


def as_text(table: pd.DataFrame, form: str, digits: int = 2) -> str:
    caption, labels = str(table.columns.name or ""), table.index.nlevels
    if form == "csv":
        table = table.rename(index=lambda label: inert(str(label)), columns=lambda label: inert(str(label)))
        return table.to_csv(lineterminator="\n")
    head = [*(str(name or "") for name in table.index.names), *map(str, table.columns)]
    body = [
        [*map(str, label if labels > 1 else [label]), *("" if pd.isna(cell) else f"{cell:z.{digits}f}" for cell in row)]
        for label, row in zip(table.index, table.to_numpy(), strict=True)
    ]
    if form == "markdown":
        head[labels - 1] = caption or head[labels - 1]
        first, *rest = (f"| {' | '.join(map(_markdown, row))} |" for row in (head, *body))
        return "\n".join([first, "|---" * labels + "|--:" * len(table.columns) + "|", *rest, ""])
    if form == "latex":
        first, *rest = (
            " & ".join(printable(cell).translate(str.maketrans(_LATEX)) for cell in row) + r" \\"
            for row in (head, *body)
        )
        begin = rf"\begin{{tabular}}{{{'l' * labels}{'r' * len(table.columns)}}}"
        return "\n".join(
            [f"% {printable(caption)}", begin, r"\hline", first, r"\hline", *rest, r"\hline", r"\end{tabular}", ""]
        )
    raise unknown("format", form, ["markdown", "latex", "csv"])


def _markdown(cell: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|$&~]", r"\\\g<0>", printable(cell))
