"""Whether a named Pyomo solver is there to be used."""

from flowgap.core.errors import InputError


def require_solver(name: str) -> None:
    if name == "highs":
        return
    import pyomo.environ as pyo
    from pyomo.common.log import LoggingIntercept

    with LoggingIntercept():
        found = pyo.SolverFactory(name).available(exception_flag=False)
    if not found:
        raise InputError(f"Pyomo finds no solver named {name!r}. Install it, or leave the default, highs.")
