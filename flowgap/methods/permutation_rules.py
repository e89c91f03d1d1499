"""The permutation shop's bounds on the makespan that make use of its rules."""

from flowgap.methods import support
from flowgap.methods.entry import Method, Parameter

_WEIGHING = Parameter("steps", int, 24, "how often the machines' weights are adjusted", least=1)

METHODS = (
    Method(
        "neighbours",
        "permutation",
        "bound",
        support.NEIGHBOURS,
        function="bounds.permutation.neighbours:neighbours",
        summary="for setups and blocking: bounds the time lost between neighbouring jobs, as on a tour",
        parameters=(_WEIGHING,),
    ),
    Method(
        "both-ends",
        "permutation",
        "bound",
        support.NEIGHBOURS,
        function="bounds.permutation.both_ends:both_ends",
        summary="raises the bound of the method neighbours by branching on the first and last jobs",
        parameters=(_WEIGHING,),
    ),
    Method(
        "offsets",
        "permutation",
        "bound",
        support.OFFSETS,
        function="bounds.permutation.offsets:offsets",
        summary="for no-idle: bounds how much later each machine must begin than the one before it",
        parameters=(Parameter("steps", int, 160, "how often the multipliers are adjusted", least=1),),
    ),
)
