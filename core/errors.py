"""The two ways a call can fail: the caller's input is wrong, or flowgap caught itself in a mistake."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The caller's data, file or argument is wrong. The message names the place and the cause.

    It is a `ValueError`. The command line prints the message and exits with status 2.
    """


class InternalError(RuntimeError):
    """A schedule or a bound failed flowgap's own check, so it was not returned.

    This is a fault in flowgap: please report it, with the instance. The command line exits with status 70.
    """


def unknown(what: str, given: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among `choices`; it lists them."""
    names = list(choices)
    if not names:
        return InputError(f"Unknown {what} {given!r}: there are none to set.")
    close = get_close_matches(str(given).lower(), names, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return InputError(f"Unknown {what} {given!r}.{hint} Choose from: {', '.join(names)}.")
