"""What a search pays for each tick by which its plan breaks a rule."""

from flowgap.core.kernels.sharing import shared

_EVERY, _RISE, _FALL = 1024, 1.1, 0.97
"""With these, about a quarter of the moves start from a plan that is not valid."""


@shared
def adjusted(fine: float, broken: int, move: int, least: float) -> float:
    """Every so many moves it rises if the plan is `broken`, and else it falls."""
    return fine if move % _EVERY else min(max(fine * (_RISE if broken else _FALL), least), 1e30)
