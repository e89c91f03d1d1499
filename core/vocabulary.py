"""The names of shops, objectives and data features. It imports nothing heavy, so `--help` can use it."""

from enum import StrEnum

SHOPS = ("permutation", "no-wait", "hybrid")
OBJECTIVES = ("makespan", "flowtime", "tardiness", "makespan-tardy")


class Feature(StrEnum):
    """Data beyond a plain table of times. A method lists those that it honours and refuses the rest."""

    RELEASES = "release dates"
    AVAILABILITY = "machine availability"
    SETUPS = "setups"
    SKIPS = "skipped stages or ineligible machines"
    WEIGHTS = "job weights"
