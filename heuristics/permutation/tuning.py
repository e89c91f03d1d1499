"""How the searches for the makespan are set for each variant of the permutation shop."""

import math
from typing import NamedTuple

from flowgap.core.problem.variants import BLOCKING, NO_IDLE, PLAIN, SETUPS_AHEAD


class Tuning(NamedTuple):
    """`ig` reads the first two fields, and `auto` the others."""

    heat: float = 1  # a factor on the temperature, since under a rule a move changes the makespan by more
    stretch: int = 1  # a factor on `span`, where a short stretch of the sequence would leave vector lanes empty
    beam_from: float = math.inf  # from so many jobs on, a wide beam search does better than `ig`
    is_bold: bool = False  # without a beam, `ig` ends best with more heat and with moves of any length


TUNING = {
    PLAIN: Tuning(),
    BLOCKING: Tuning(heat=2.5, beam_from=120),
    # Under no-idle the two ends of a sequence decide nearly all, and any job may belong at either. No beam has a guide.
    NO_IDLE: Tuning(heat=3, is_bold=True),
    SETUPS_AHEAD: Tuning(heat=3, stretch=2, beam_from=70),
}
