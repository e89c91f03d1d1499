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
    Parameter("base", str, "chins", "the heuristic with which the pilot method looks ahead", choices=("chins", "nn")),
    Parameter("depth", int, None, "how many jobs the pilot method places by looking ahead; by default all", least=1),
)
_START = Parameter("start", str, "chins", "the sequence to start from", choices=("identity", "nn", "chins", "pilot"))
_SEARCH = (
    _FIRST,
    *_PILOT,
    Parameter("neighbourhood", str, "shift", "the kind of move", choices=("shift", "swap")),
    Parameter("distance", int, None, "how many positions a move may span; by default any number", least=1),
)
_THRESHOLD = Parameter("threshold", int, 2, "a move is tabu if it parts this many listed job pairs", least=1, most=4)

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
        summary="the default: searches with ils, and proves with ng-path (flow time) or cp-sat (makespan)",
        parameters=(MEMORY,),
    ),
    _published(
        "nn",
        function="heuristics.no_wait.constructions:nn",
        summary="nearest neighbour: always appends the job that can start soonest after the last one",
        parameters=(_FIRST,),
    ),
    _published(
        "chins",
        function="heuristics.no_wait.constructions:chins",
        finite=True,
        summary="cheapest insertion: always inserts the job that adds the least cost",
        parameters=(_FIRST,),
    ),
    _published(
        "pilot",
        function="heuristics.no_wait.constructions:pilot",
        finite=True,
        summary="looks ahead: tries each next step, completes it with nn or chins, and takes the best",
        parameters=_PILOT,
    ),
    _published(
        "sd",
        function="heuristics.no_wait.descent:sd",
        finite=True,
        summary="steepest descent: makes the best move until none improves the sequence",
        parameters=(_START, *_SEARCH),
    ),
    _published(
        "isd",
        function="heuristics.no_wait.descent:isd",
        summary="iterated steepest descent: makes random moves after each descent, and descends again",
        parameters=(
            Parameter("perturbation", float, 0.2, "random moves after a descent, as a share of the jobs", most=10),
            _START,
            *_SEARCH,
        ),
    ),
    _published(
        "sa",
        function="heuristics.no_wait.annealing:sa",
        finite=True,
        summary="simulated annealing with the cooling of Johnson et al.; ends when it accepts almost no moves",
        parameters=(
            Parameter("alpha", float, 0.95, "the factor from one temperature to the next", most=0.9999),
            Parameter("initial_acceptance", float, 0.4, "share of moves accepted at first", least=0.001, most=0.99),
            Parameter("frozen_acceptance", float, 0.02, "it freezes below this share", least=1e-6, most=1),
            Parameter("size_factor", float, 16, "moves at a temperature ÷ neighbours", least=0.001, most=10**6),
            Parameter("reheats", int, 0, "how often it heats up again when it has frozen"),
            Parameter("reheat_to", str, "average", "the temperature after a reheat", choices=("average", "half")),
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
        summary="tabu search that does not part the pairs of jobs that it lately made neighbours",
        parameters=(
            _THRESHOLD,
            Parameter("length", int, None, "job pairs on the tabu list; by default 3√jobs", least=1),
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
            Parameter("longest", int, None, "the tabu list's greatest length; by default threshold × jobs", least=1),
            Parameter(
                "patience",
                int,
                None,
                "iterations with no repeat before the list shrinks; by default 500, or 20 at threshold 1",
                least=1,
            ),
            Parameter("escape", int, 5, "random moves to make when the search is trapped"),
            _START,
            *_SEARCH,
        ),
    ),
    _method(
        "ils",
        kind="heuristic",
        function="heuristics.no_wait.ils:ils",
        summary="rounds of simulated annealing that exchange two adjacent stretches of the sequence",
        parameters=(
            Parameter(
                "candidates",
                int,
                None,
                "successors tried for each job; by default 12, or 24 in a long run",
                least=1,
                most=100,
            ),
            Parameter("temperature", float, 0.6, "a round's first temperature, in typical reduced costs", least=1e-6),
            Parameter("final_temperature", float, 0.16, "a round's last temperature, in the same unit", least=1e-6),
            Parameter("round_length", float, 4, "a round makes this × jobs² sweeps of the sequence", least=1e-6),
        ),
    ),
    _method(
        "ng-path",
        kind="exact",
        function="auto.no_wait_exact:ng_path",
        summary="tightens the relaxation of pq-lagrangian until no job repeats, which proves the optimum",
        reference="flowgap, after Roberti & Mingozzi (2014)",
        parameters=(MEMORY,),
    ),
    _method(
        "mip",
        kind="exact",
        function="auto.no_wait_exact:mip",
        summary="solves a Pyomo model: the 3-index model (flow time), or a tour with subtour cuts (makespan)",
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
        summary="solves an OR-Tools CP-SAT model in which the sequence is a circuit",
        parameters=(MEMORY,),
    ),
    _method(
        "assignment",
        kind="bound",
        function="bounds.no_wait.assignment:assignment",
        summary="finds the cheapest way to give every job one successor and one predecessor",
    ),
    _method(
        "pq-lp",
        kind="bound",
        function="auto.no_wait_exact:pq_lp",
        summary="solves the LP relaxation of the 3-index model",
        reference="Picard & Queyranne (1978)",
        parameters=(SOLVER, MEMORY),
    ),
    _method(
        "pq-lagrangian",
        kind="bound",
        function="bounds.no_wait.lagrangian:pq_lagrangian",
        summary="reaches the bound of pq-lp with shortest paths, and needs no LP solver",
        parameters=(
            Parameter("tolerance", float, 1e-7, "it ends when a step would gain less than this share", most=1),
        ),
    ),
    *methods_for("no-wait"),
)
