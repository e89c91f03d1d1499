"""The methods of the no-wait shop."""

from dataclasses import replace
from functools import partial

from flowgap.core.problem.support import PLAIN
from flowgap.methods import support
from flowgap.methods.entry import MEMORY, SOLVER, Method, Parameter
from flowgap.methods.general import methods_for

_method = partial(Method, shop="no-wait", support=PLAIN)
_published = partial(_method, kind="heuristic", reference="Fink & Voß (2003)")

_FIRST = Parameter("first", int, 1, "number of the job that nn or chins begins with", least=1)
_PILOT = (
    Parameter("base", str, "chins", "the heuristic that completes a pilot", choices=("chins", "nn")),
    Parameter("depth", int, None, "jobs that a pilot, or start=pilot, places; all by default", least=1),
)
_START = Parameter("start", str, "chins", "the first sequence", choices=("identity", "nn", "chins", "pilot"))
_SEARCH = (
    _FIRST,
    *_PILOT,
    Parameter("neighbourhood", str, "shift", "the kind of move", choices=("shift", "swap")),
    Parameter("distance", int, None, "positions that a move may span; any by default", least=1),
)
_THRESHOLD = Parameter("threshold", int, 2, "a move is tabu if it breaks this many listed arcs", least=1, most=4)

METHODS = (
    Method(
        "auto",
        support=support.AUTO,
        breaks_ties=True,
        shop="no-wait",
        general="auto.general:solve",
        ruled="auto.ruled:solve",
        kind="auto",
        function="auto.no_wait:solve",
        summary="ils beside a proof: ng-path for the flow time, cp-sat for the makespan",
        parameters=(MEMORY,),
    ),
    _published(
        "nn",
        function="heuristics.no_wait.constructions:nn",
        summary="append the job with the least delay",
        parameters=(_FIRST,),
    ),
    _published(
        "chins",
        function="heuristics.no_wait.constructions:chins",
        finite=True,
        summary="make the cheapest insertion of any job",
        parameters=(_FIRST,),
    ),
    _published(
        "pilot",
        function="heuristics.no_wait.constructions:pilot",
        finite=True,
        summary="take the step whose completion by nn or chins is best",
        parameters=_PILOT,
    ),
    _published(
        "sd",
        function="heuristics.no_wait.descent:sd",
        finite=True,
        summary="steepest descent",
        parameters=(_START, *_SEARCH),
    ),
    _published(
        "isd",
        function="heuristics.no_wait.descent:isd",
        summary="steepest descent, iterated",
        parameters=(
            Parameter("perturbation", float, 0.2, "random moves after a descent, for each job", most=10),
            _START,
            *_SEARCH,
        ),
    ),
    _published(
        "sa",
        function="heuristics.no_wait.annealing:sa",
        finite=True,
        summary="simulated annealing on Johnson's schedule, until it is frozen",
        parameters=(
            Parameter("alpha", float, 0.95, "the factor from one temperature to the next", most=0.9999),
            Parameter("initial_acceptance", float, 0.4, "share of moves accepted at first", least=0.001, most=0.99),
            Parameter("frozen_acceptance", float, 0.02, "a temperature that accepts less is cold", least=1e-6, most=1),
            Parameter("size_factor", float, 16, "moves at a temperature, for each neighbour", least=0.001, most=10**6),
            Parameter("reheats", int, 0, "times that it goes on when frozen"),
            Parameter("reheat_to", str, "average", "the temperature to go on from", choices=("average", "half")),
            replace(_START, default="identity"),
            *_SEARCH,
        ),
    ),
    _published(
        "strict-ts",
        function="heuristics.no_wait.tabu:strict_ts",
        summary="tabu search that never returns to a sequence",
        parameters=(_START, *_SEARCH),
    ),
    _published(
        "static-ts",
        function="heuristics.no_wait.tabu:static_ts",
        summary="tabu search that keeps the arcs it made lately",
        parameters=(
            _THRESHOLD,
            Parameter("length", int, None, "arcs on the list; 3√jobs by default", least=1),
            _START,
            *_SEARCH,
        ),
    ),
    _published(
        "reactive-ts",
        function="heuristics.no_wait.tabu:reactive_ts",
        summary="tabu search whose list grows when sequences recur",
        parameters=(
            _THRESHOLD,
            Parameter("longest", int, None, "limit to the list; threshold × jobs by default", least=1),
            Parameter(
                "patience", int, None, "calm iterations before the list shrinks; 500, or 20 at threshold 1", least=1
            ),
            Parameter("escape", int, 5, "random moves out of a trap"),
            _START,
            *_SEARCH,
        ),
    ),
    _method(
        "ils",
        kind="heuristic",
        function="heuristics.no_wait.ils:ils",
        summary="tuned annealing rounds over exchanges of whole stretches, on threads",
        parameters=(
            Parameter(
                "candidates", int, None, "successors tried for each job; 12, or 24 given time", least=1, most=100
            ),
            Parameter("temperature", float, 0.6, "at the start of a round, in typical reduced costs", least=1e-6),
            Parameter("final_temperature", float, 0.16, "at its end", least=1e-6),
            Parameter("round_length", float, 4, "sweeps of the sequence in a round, for each jobs²", least=1e-6),
        ),
    ),
    _method(
        "ng-path",
        kind="exact",
        function="auto.no_wait_exact:ng_path",
        summary="pq-lagrangian, with walks that remember more until they are sequences",
        reference="flowgap, after Roberti & Mingozzi (2014)",
        parameters=(MEMORY,),
    ),
    _method(
        "mip",
        kind="exact",
        function="auto.no_wait_exact:mip",
        summary="Pyomo: the 3-index model for the flow time, subtour rounds for the makespan",
        reference="Picard & Queyranne (1978); Dantzig, Fulkerson & Johnson (1954)",
        parameters=(SOLVER, MEMORY),
    ),
    Method(
        "cp-sat",
        support=support.INTERVAL_MODEL,
        breaks_ties=True,
        shop="no-wait",
        general="auto.general:cp_sat",
        ruled="auto.ruled:cp_sat",
        kind="exact",
        function="auto.no_wait_exact:cp_sat",
        summary="a circuit model in OR-Tools CP-SAT",
        parameters=(MEMORY,),
    ),
    _method(
        "assignment",
        kind="bound",
        function="bounds.no_wait.assignment:assignment",
        summary="every job has one successor and one predecessor",
    ),
    _method(
        "pq-lp",
        kind="bound",
        function="auto.no_wait_exact:pq_lp",
        summary="the LP relaxation of the 3-index model",
        reference="Picard & Queyranne (1978)",
        parameters=(SOLVER, MEMORY),
    ),
    _method(
        "pq-lagrangian",
        kind="bound",
        function="bounds.no_wait.lagrangian:pq_lagrangian",
        summary="the same value from shortest paths, without the LP",
        parameters=(Parameter("tolerance", float, 1e-7, "it ends when a step promises less than this share", most=1),),
    ),
    *methods_for("no-wait"),
)
