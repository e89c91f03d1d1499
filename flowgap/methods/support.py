"""The rules and terms that each piece of general code honours, each by name.

The lists look alike, and are kept apart on purpose. A new rule or term is refused by every method, until that
method's own code honours it and its own list here says so.
"""

from flowgap.core.problem.support import BASIC, ENTANGLING, STEPWISE, Support

AUTO = Support(
    rules=(*BASIC, *STEPWISE, *ENTANGLING),
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time", "changes"),
    sums=True,
)
WEAVE = Support(
    rules=(*BASIC, *STEPWISE, *ENTANGLING),
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time"),
    sums=True,
)
ANNEAL = Support(
    rules=BASIC,
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time"),
    sums=True,
)
REFINE = Support(
    rules=(*BASIC, *STEPWISE),
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time"),
    sums=True,
)
INSERTION = Support(rules=("setups", "setups-ahead", "buffers", "no-idle"), terms=("makespan", "flowtime"))
BEAM = Support(rules=("setups", "setups-ahead", "buffers"), terms=("makespan", "flowtime"))
SUMMED_INSERTION = Support(rules=("releases", "availability", "weights"), terms=("flowtime", "tardiness"))
ENUMERATION = Support(
    rules=BASIC,
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time"),
    sums=True,
)
INTERVAL_MODEL = Support(
    rules=(*BASIC, *STEPWISE, *ENTANGLING),
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time"),
    sums=True,
)
STAGE_BOUND = Support(
    rules=(*BASIC, *STEPWISE, *ENTANGLING),
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time"),
    sums=True,
)
PUBLISHED_DECODER = Support(
    rules=BASIC,
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs"),
    sums=True,
)
EDGES_BOUND = Support(
    rules=(*BASIC, *STEPWISE, *ENTANGLING),
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time"),
    sums=True,
)
PRICES = Support(
    rules=(*BASIC, *STEPWISE, *ENTANGLING),
    terms=("flowtime", "tardiness", "tardy-jobs", "setup-time"),
    sums=True,
)
PREFIXES = Support(
    rules=BASIC,
    terms=("flowtime", "tardiness", "tardy-jobs", "setup-time"),
    sums=True,
)
SPLITS = Support(
    rules=(*BASIC, *STEPWISE, *ENTANGLING),
    terms=("flowtime", "tardiness", "tardy-jobs", "setup-time"),
    sums=True,
)
BOTTLENECK = Support(
    rules=(*BASIC, *STEPWISE, *ENTANGLING),
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time"),
    sums=True,
)
CHANGEOVERS = Support(
    rules=("releases", "availability", "setups", "skips", *STEPWISE, *ENTANGLING),
    terms=("setup-time",),
)
NEIGHBOURS = Support(
    rules=(
        *("releases", "availability", "setups", "weights", *STEPWISE),
        *("deadlines", "after", "forbidden", "max-waits", "buffers", "no-idle"),
    ),
    terms=("makespan",),
)
OFFSETS = Support(
    rules=(
        *("releases", "availability", "setups", "weights", *STEPWISE),
        *("deadlines", "after", "forbidden", "max-waits", "buffers", "no-idle"),
    ),
    terms=("makespan",),
)
