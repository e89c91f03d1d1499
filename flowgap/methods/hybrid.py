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
    "spt": "sorts the jobs by total processing time, shortest first",
    "lpt": "sorts the jobs by total processing time, longest first",
    "erd": "sorts the jobs by release date",
    "edd": "sorts the jobs by due date",
    "mst": "sorts the jobs by slack, the time that they can spare before they are due",
    "sp": "sorts the jobs by slack divided by total processing time",
    "hse": "sorts the jobs by a mix of the keys of spt and edd, weighted by lambda",
    "palmer": "sorts the jobs by Palmer's slope index",
    "cds": "takes the best order from Campbell, Dudek & Smith's two-machine problems",
    "gupta": "sorts the jobs by Gupta's index",
    "dannenbring": "takes the order from Dannenbring's two-machine problem",
    "neh": "takes the longest jobs first, and inserts each at its best position",
}
_DECODING = (
    Parameter(
        "improve", str, "none", "moves tried on the tardy jobs", choices=("none", "2-sm", "a-sm", "2-pi", "a-pi")
    ),
    Parameter("rule", str, "both", "the job order at later stages", choices=("both", "fifo", "permutation")),
)
_STARTS = ("random", *_CONSTRUCTIONS)
_START = Parameter("start", str, "neh", "the sequence to start from", choices=_STARTS)


def _moves(name: str, rule: str) -> Parameter:
    return Parameter(name, str, None, f"shifts (sm) or swaps (pi); by default {rule}", choices=("sm", "pi"))


METHODS = (
    _method(
        "auto",
        support=support.AUTO,
        breaks_ties=True,
        kind="auto",
        function="auto.hybrid:solve",
        ruled="auto.ruled:solve",
        summary="the default: runs the bounds that suit the objective, then a search, and cp-sat on small shops",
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
            Parameter("temperature", float, None, "the first temperature; by default 2 if lambda < 0.5, else 10"),
            Parameter("cooling", str, "lundy-mees", "how the temperature falls", choices=("lundy-mees", "geometric")),
            Parameter("beta", float, None, "the rate of lundy-mees cooling; by default 1 if lambda < 0.5, else 0.1"),
            Parameter("alpha", float, 0.95, "the factor of geometric cooling", most=1),
            Parameter(
                "epoch", int, None, "moves at each temperature; by default 10% of the run, or 1% if geometric", least=1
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
            Parameter("population", int, 30, "the number of sequences in the population", least=2, most=1000),
            Parameter("crossover", str, "opx", "the crossover operator", choices=("opx", "pmx")),
            Parameter("crossover_rate", float, 0.6, "the chance that two parents are crossed", most=1),
            _moves("mutation", "pi if lambda < 0.01"),
            Parameter("mutation_rate", float, 0.3, "the chance that a sequence is mutated", most=1),
            Parameter(
                "start",
                str,
                "neh",
                "the sequences that join the random first population",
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
        summary="simulated annealing of the job order or the bottleneck's batches, and then of single operations",
        parameters=(
            Parameter(
                "sequence_share",
                float,
                None,
                "the share of a round spent on the job order; by default 0.3, or 0.55 with no setups",
                most=1,
            ),
            Parameter(
                "sequence_temperature",
                float,
                None,
                "the first temperature for the job order, in mean times; by default 0.2, or 0.035 with no setups",
            ),
            Parameter(
                "temperature",
                float,
                None,
                "the first temperature for single operations; by default 0.03, or 0.008 with no setups",
            ),
            Parameter(
                "blur",
                float,
                None,
                "the slack within which a path counts as critical at first; by default 0.6, or 0.25 with no setups",
                least=1e-3,
                most=100,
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
        summary="tries every schedule that a simple bound cannot rule out; for about twenty operations",
    ),
    _method(
        "mip",
        support=ZERO_ONE_MODEL,
        kind="exact",
        function="auto.hybrid:mip",
        summary="solves the 0-1 model, written in Pyomo",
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
        summary="solves an OR-Tools CP-SAT model with an interval for each operation and a circuit for each machine",
        parameters=(MEMORY,),
    ),
    *bounds_for("hybrid"),
    _method(
        "splits",
        kind="bound",
        support=support.SPLITS,
        function="bounds.prices.splits:splits",
        summary="raises the bound of the method prices by branching on when a job is complete",
    ),
    _method(
        "lp",
        support=ZERO_ONE_MODEL,
        kind="bound",
        function="auto.hybrid:lp",
        summary="solves the LP relaxation of the 0-1 model",
        reference=_PAPER,
        parameters=(SOLVER, MEMORY),
    ),
)
