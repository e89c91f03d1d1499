"""The method table as text."""

from itertools import groupby

from flowgap.core.objectives.registry import TERMS
from flowgap.methods.entry import Method
from flowgap.methods.table import METHODS


def catalogue() -> str:
    """A section a shop, a paragraph a method, and a line a parameter with its default."""
    sections = [
        "\n".join([f"{shop} shop", *(line for method in methods for line in _lines(method))])
        for shop, methods in groupby(METHODS, key=lambda method: method.shop)
    ]
    terms = "\n".join(["terms of an objective\n", *(f"  {term.name:<15}{term.meaning}" for term in TERMS.values())])
    return "\n\n".join([*sections, terms, "Choose with --shop and --method; change a parameter with --set KEY=VALUE."])


def _lines(method: Method) -> list[str]:
    margin = " " * 17
    facts = [method.kind, ", ".join([*method.support.objectives, *["sums"] * method.support.sums]), method.reference]
    lines = ["", f"  {method.name:<15}{method.summary}", margin + " | ".join(facts)]
    if method.support.rules:
        lines.append(f"{margin}honours {', '.join(method.support.rules)}{'; takes --then' * method.breaks_ties}")
    for parameter in method.parameters:
        setting = parameter.name if parameter.default is None else f"{parameter.name}={parameter.default}"
        choices = f": {', '.join(parameter.choices)}" if parameter.choices else ""
        lines.append(f"{margin}  {setting:<24} {parameter.meaning}{choices}")
    return lines
