"""The rules and terms that each piece of general code honours, each by name.

The lists look alike, and are kept apart on purpose. A new rule or term is refused by every method, until that
method's own code honours it and its own list here says so.
"""

from flowgap.core.problem.support import Support

AUTO = Support(
    rules=(
        *("releases", "availability", "setups", "skips", "weights"),
        *("deadlines", "after", "setups-ahead", "forbidden", "min-waits", "max-waits", "buffers", "unbroken"),
        *("no-idle", "machine-setups", "down", "frozen"),
    ),
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time"),
    sums=True,
)
WEAVE = Support(
    rules=(
        *("releases", "availability", "setups", "skips", "weights"),
        *("deadlines", "after", "setups-ahead", "forbidden", "min-waits", "max-waits", "buffers", "unbroken"),
        *("no-idle", "machine-setups", "down", "frozen"),
    ),
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time"),
    sums=True,
)
ANNEAL = Support(
    rules=("releases", "availability", "setups", "skips", "weights"),
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time"),
    sums=True,
)
REFINE = Support(
    rules=(
        *("releases", "availability", "setups", "skips", "weights"),
        *("setups-ahead", "min-waits", "unbroken", "machine-setups", "down"),
    ),
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time"),
    sums=True,
)
ENUMERATION = Support(
    rules=("releases", "availability", "setups", "skips", "weights"),
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time"),
    sums=True,
)
INTERVAL_MODEL = Support(
    rules=(
        *("releases", "availability", "setups", "skips", "weights"),
        *("deadlines", "after", "setups-ahead", "forbidden", "min-waits", "max-waits", "buffers", "unbroken"),
        *("no-idle", "machine-setups", "down", "frozen"),
    ),
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time"),
    sums=True,
)
STAGE_BOUND = Support(
    rules=(
        *("releases", "availability", "setups", "skips", "weights"),
        *("deadlines", "after", "setups-ahead", "forbidden", "min-waits", "max-waits", "buffers", "unbroken"),
        *("no-idle", "machine-setups", "down", "frozen"),
    ),
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time"),
    sums=True,
)
PUBLISHED_DECODER = Support(
    rules=("releases", "availability", "setups", "skips", "weights"),
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs"),
    sums=True,
)
EDGES_BOUND = Support(
    rules=(
        *("releases", "availability", "setups", "skips", "weights"),
        *("deadlines", "after", "setups-ahead", "forbidden", "min-waits", "max-waits", "buffers", "unbroken"),
        *("no-idle", "machine-setups", "down", "frozen"),
    ),
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time"),
    sums=True,
)
PRICES = Support(
    rules=(
        *("releases", "availability", "setups", "skips", "weights"),
        *("deadlines", "after", "setups-ahead", "forbidden", "min-waits", "max-waits", "buffers", "unbroken"),
        *("no-idle", "machine-setups", "down", "frozen"),
    ),
    terms=("flowtime", "tardiness", "tardy-jobs", "setup-time"),
    sums=True,
)
PREFIXES = Support(
    rules=("releases", "availability", "setups", "skips", "weights"),
    terms=("flowtime", "tardiness", "tardy-jobs", "setup-time"),
    sums=True,
)
SPLITS = Support(
    rules=(
        *("releases", "availability", "setups", "skips", "weights"),
        *("deadlines", "after", "setups-ahead", "forbidden", "min-waits", "max-waits", "buffers", "unbroken"),
        *("no-idle", "machine-setups", "down", "frozen"),
    ),
    terms=("flowtime", "tardiness", "tardy-jobs", "setup-time"),
    sums=True,
)
BOTTLENECK = Support(
    rules=(
        *("releases", "availability", "setups", "skips", "weights"),
        *("deadlines", "after", "setups-ahead", "forbidden", "min-waits", "max-waits", "buffers", "unbroken"),
        *("no-idle", "machine-setups", "down", "frozen"),
    ),
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time"),
    sums=True,
)
CHANGEOVERS = Support(
    rules=(
        *("releases", "availability", "setups", "skips"),
        *("deadlines", "after", "setups-ahead", "forbidden", "min-waits", "max-waits", "buffers", "unbroken"),
        *("no-idle", "machine-setups", "down", "frozen"),
    ),
    terms=("setup-time",),
)
