"""Why a shop has no schedule: a small set of its rules that cannot all be met. Nothing here loads a solver."""
