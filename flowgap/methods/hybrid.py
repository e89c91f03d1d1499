"""The methods of the hybrid shop."""

from functools import partial

from flowgap.methods import support
from flowgap.methods.entry import MEMORY, SOLVER, Method, Parameter
from flowgap.methods.general import bounds_for, weave_for
from flowgap.models.hybrid.support import ZERO_ONE_MODEL

_PAPER = "Jungwattanakit et al. (2009)"
_method = partial(Method, shop="hybrid")
_published = partial(_method, kind="heuristic", support=support.PUBLISHED_DECODER, reference=_PAPER)

_CONSTRUCTIONS = {
    "spt": "shortest total time first",
    "lpt": "longest total time first",
    "erd": "earliest release first",
    "edd": "earliest due date first",
    "mst": "least slack first",
    "sp": "least slack for its total time first",
    "hse": "spt and edd, mixed by lambda",
    "palmer": "by Palmer's slope",
    "cds": "Campbell, Dudek & Smith's two-machine problems",
    "gupta": "by Gupta's index",
    "dannenbring": "Dannenbring's two-machine problem",
    "neh": "insert the jobs by falling total time",
}
_DECODING = (
    Parameter("improve", str, "none", "moves for the tardy jobs", choices=("none", "2-sm", "a-sm", "2-pi", "a-pi")),
    Parameter("rule", str, "both", "the order at later stages", choices=("both", "fifo", "permutation")),
)
_STARTS = ("random", *_CONSTRUCTIONS)
_START = Parameter("start", str, "neh", "the first sequence", choices=_STARTS)


def _moves(name: str, rule: str) -> Parameter:
    return Parameter(name, str, None, f"shifts or interchanges; by default {rule}", choices=("sm", "pi"))


METHODS = (
    _method(
        "auto",
        support=support.AUTO,
        breaks_ties=True,
        kind="auto",
        function="auto.hybrid:solve",
        ruled="auto.ruled:solve",
        summary="refine against the bounds, and cp-sat where it can prove; on a line, first one order for all machines",
    ),
    *(
        _published(
            name,
            function="heuristics.hybrid.constructions:construction",
            arguments=(name,),
            finite=True,
            summary=summary,
            parameters=_DECODING,
        )
        for name, summary in _CONSTRUCTIONS.items()
    ),
    _published(
        "sa",
        function="heuristics.hybrid.metaheuristics:sa",
        summary="simulated annealing of the first-stage sequence",
        parameters=(
            Parameter("temperature", float, None, "at the start; by default 2 if lambda < 0.5, else 10"),
            Parameter("cooling", str, "lundy-mees", "how it falls", choices=("lundy-mees", "geometric")),
            Parameter("beta", float, None, "of Lundy and Mees; by default 1 if lambda < 0.5, else 0.1"),
            Parameter("alpha", float, 0.95, "of geometric cooling", most=1),
            Parameter(
                "epoch", int, None, "moves at a temperature; a tenth of the run, or a hundredth if geometric", least=1
            ),
            _moves("neighbourhood", "pi only if lambda is 0"),
            _START,
            *_DECODING,
        ),
    ),
    _published(
        "ts",
        function="heuristics.hybrid.metaheuristics:ts",
        summary="tabu search of the first-stage sequence",
        parameters=(
            Parameter("neighbours", int, 20, "admissible neighbours tried in an iteration", least=1, most=1000),
            Parameter("tenure", int, 10, "length of the tabu list", most=1000),
            _moves("neighbourhood", "pi if lambda < 0.005"),
            _START,
            *_DECODING,
        ),
    ),
    _published(
        "ga",
        function="heuristics.hybrid.genetic:ga",
        summary="genetic algorithm on first-stage sequences",
        parameters=(
            Parameter("population", int, 30, "its size", least=2, most=1000),
            Parameter("crossover", str, "opx", "the operator", choices=("opx", "pmx")),
            Parameter("crossover_rate", float, 0.6, "the chance for a pair", most=1),
            _moves("mutation", "pi if lambda < 0.01"),
            Parameter("mutation_rate", float, 0.3, "the chance for a member", most=1),
            Parameter(
                "start",
                str,
                "neh",
                "what joins the random first population",
                choices=(*_STARTS, "mix1", "mix2", "mix3", "mix4"),
            ),
            *_DECODING,
        ),
    ),
    _method(
        "refine",
        support=support.REFINE,
        breaks_ties=True,
        kind="heuristic",
        function="heuristics.hybrid.refine:refine",
        summary="tuned annealing of sequences or of the bottleneck's batches, then of single operations, on threads",
        parameters=(
            Parameter("sequence_share", float, None, "of a round, for sequences; 0.3, or 0.55 with no setups", most=1),
            Parameter("sequence_temperature", float, None, "their first, in mean times; 0.2, or 0.035"),
            Parameter("temperature", float, None, "the operations' first; 0.03, or 0.008"),
            Parameter(
                "blur", float, None, "slack that counts as critical at first; 0.6, or 0.25", least=1e-3, most=100
            ),
        ),
    ),
    weave_for("hybrid"),
    _method(
        "enumerate",
        support=support.ENUMERATION,
        breaks_ties=True,
        kind="exact",
        function="auto.hybrid:enumerate_all",
        summary="every schedule that a simple bound leaves open, for some twenty operations",
    ),
    _method(
        "mip",
        support=ZERO_ONE_MODEL,
        kind="exact",
        function="auto.hybrid:mip",
        summary="the paper's 0-1 model in Pyomo",
        reference=_PAPER,
        parameters=(SOLVER, MEMORY),
    ),
    _method(
        "cp-sat",
        support=support.INTERVAL_MODEL,
        breaks_ties=True,
        kind="exact",
        function="auto.hybrid:cp_sat",
        ruled="auto.ruled:cp_sat",
        summary="intervals, and a circuit a machine, in OR-Tools CP-SAT",
        parameters=(MEMORY,),
    ),
    *bounds_for("hybrid"),
    _method(
        "splits",
        kind="bound",
        support=support.SPLITS,
        function="bounds.prices.splits:splits",
        summary="prices, and then branching on when a job is complete, with new prices on each side",
    ),
    _method(
        "lp",
        support=ZERO_ONE_MODEL,
        kind="bound",
        function="auto.hybrid:lp",
        summary="the LP relaxation of the 0-1 model",
        reference=_PAPER,
        parameters=(SOLVER, MEMORY),
    ),
)
