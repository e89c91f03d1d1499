"""The fine: what a search pays for each tick by which its plan breaks a rule."""

from flowgap.core.kernels.sharing import shared

PROHIBITIVE = 1e30
"""The fine for a search that could not find its way back to a valid plan. It keeps the search among valid plans."""

_EVERY, _RISE, _FALL = 1024, 1.1, 0.97
"""With these, about a quarter of the moves start from a plan that is not valid."""


@shared
def adjusted(fine: float, broken: int, move: int, least: float) -> float:
    """The next fine. Every so many moves it rises if the plan is `broken`, and otherwise falls. PROHIBITIVE stays."""
    if move % _EVERY or fine == PROHIBITIVE:
        return fine
    return min(max(fine * (_RISE if broken else _FALL), least), PROHIBITIVE / 2)
