"""What a bound leaves behind, so that a certificate can be made of it."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple


class Evidence(NamedTuple):
    """The raw material for one part of a certificate. It is not trusted until the checker has recomputed its bound."""

    kind: str  # as in docs/certificates.md
    terms: tuple[str, ...]  # of the objective, which it bounds together
    multipliers: Mapping[str, Any]  # by their keys in the file. Arrays stand for lists
    bound: Fraction = Fraction(0)  # as its method computed it. This only decides which of two is kept
