"""What the 0-1 model expresses. The method table reads this too, and must not load Pyomo for it."""

from flowgap.core.problem.support import Support

ZERO_ONE_MODEL = Support(
    rules=("releases", "availability", "setups", "skips", "weights"),
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs"),
    sums=True,
)
