"""The permutation shop's bounds on the makespan that make use of its rules."""

from flowgap.methods import support
from flowgap.methods.entry import Method, Parameter

_WEIGHING = Parameter("steps", int, 24, "changes of the machines' weights", least=1)

METHODS = (
    Method(
        "neighbours",
        "permutation",
        "bound",
        support.NEIGHBOURS,
        function="bounds.permutation.neighbours:neighbours",
        summary="for setups and blocking: one tour through the jobs, on a weighted mean of all machines' delays",
        parameters=(_WEIGHING,),
    ),
    Method(
        "both-ends",
        "permutation",
        "bound",
        support.NEIGHBOURS,
        function="bounds.permutation.both_ends:both_ends",
        summary="neighbours, and then branching on the first and last jobs under rising ceilings",
        parameters=(_WEIGHING,),
    ),
    Method(
        "offsets",
        "permutation",
        "bound",
        support.OFFSETS,
        function="bounds.permutation.offsets:offsets",
        summary="for no-idle: how much later each machine must begin, given the first and last jobs",
        parameters=(Parameter("steps", int, 160, "rounds of the game between paths and assignments", least=1),),
    ),
)
