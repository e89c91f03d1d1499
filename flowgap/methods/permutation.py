"""The methods of the permutation shop."""

from functools import partial

from flowgap.core.problem.support import PLAIN, Support
from flowgap.methods import support
from flowgap.methods.entry import MEMORY, SOLVER, Method, Parameter
from flowgap.methods.general import methods_for

_method = partial(Method, shop="permutation", support=Support(rules=(), terms=("makespan",)))
_for_both = partial(Method, shop="permutation", support=PLAIN)
_on_lanes = partial(Method, shop="permutation", support=support.INSERTION, on_lanes=True)

_CLASSICS = {
    "palmer": ("sorts the jobs so that those whose times rise along the line go first", "Palmer (1965)"),
    "cds": ("takes the best order from m − 1 two-machine problems", "Campbell, Dudek & Smith (1970)"),
    "gupta": ("sorts the jobs by Gupta's index", "Gupta (1971)"),
    "dannenbring": ("solves one two-machine problem with weighted times", "Dannenbring (1977)"),
}

_PUBLISHED_IG = (
    Parameter("d", int, 4, "jobs removed in an iteration", least=1),
    Parameter("temperature", float, 0.4, "the paper's T, in tenths of the mean processing time"),
)


def _block_search(name: str, starred: bool, patience: int, later_patience: int) -> Method:
    return _method(
        name,
        kind="heuristic",
        function="heuristics.permutation.grabowski_pempera:gp",
        arguments=(starred,),
        summary=f"tabu search on the {'most ' * starred}promising moves between the blocks of a critical path",
        reference="Grabowski & Pempera (2001)",
        parameters=(
            Parameter("length", int, None, "the tabu list's length; by default 6 + jobs / (10 × machines)", least=1),
            Parameter("alpha", float, 1.2, "a move is skipped at this × the best makespan", least=1),
            Parameter("beta", float, 0.00005, "how much alpha grows in an iteration"),
            Parameter("patience", int, patience, "iterations with no new best before it backtracks", least=1),
            Parameter("later_patience", int, later_patience, "the same after it has backtracked", least=1),
        ),
    )


METHODS = (
    Method(
        "auto",
        support=support.AUTO,
        breaks_ties=True,
        shop="permutation",
        kind="auto",
        function="auto:solve",
        summary="the default: shares the time among the searches and bounds that suit the instance",
        parameters=(MEMORY,),
    ),
    _on_lanes(
        "neh",
        kind="heuristic",
        function="heuristics.permutation.neh:neh",
        finite=True,
        summary="takes the longest jobs first, and inserts each at its best position",
        reference="Nawaz, Enscore & Ham (1983); Taillard (1990)",
    ),
    _method(
        "ig-rs",
        kind="heuristic",
        function="heuristics.permutation.ruiz_stuetzle:ig_rs",
        summary="iterated greedy as published: removes some jobs, and inserts each again at its best position",
        reference="Ruiz & Stützle (2007)",
        parameters=_PUBLISHED_IG,
    ),
    _method(
        "ig-rs-ls",
        kind="heuristic",
        function="heuristics.permutation.ruiz_stuetzle:ig_rs_ls",
        summary="iterated greedy with local search, as published",
        reference="Ruiz & Stützle (2007)",
        parameters=_PUBLISHED_IG,
    ),
    _block_search("gp-m", False, 800, 200),
    _block_search("gp-m-star", True, 600, 100),
    _method(
        "msa",
        kind="heuristic",
        support=Support(rules=(), terms=("flowtime",)),
        function="heuristics.permutation.multi_start:msa",
        finite=True,
        summary="simulated annealing from several starts; ends at the last temperature",
        reference="Lin, Huang, Lu & Ying (2011)",
        parameters=(
            Parameter("chains", int, 2, "the number of starts; 1 is the paper's single-start form", least=1, most=100),
            Parameter("moves", int, 4000, "all chains make this × jobs moves at each temperature", least=1),
            Parameter("temperature", float, 2.5, "the first temperature is this × jobs"),
            Parameter("final_temperature", float, 0.0025, "the last temperature is this × jobs"),
            Parameter("alpha", float, 0.9, "the factor from one temperature to the next", most=1),
            Parameter("patience", int, 40, "temperatures with no new best before it ends", least=1),
        ),
    ),
    _method(
        "johnson",
        kind="heuristic",
        function="heuristics.permutation.classics:johnson",
        summary="Johnson's rule, which is optimal for two machines",
        reference="Johnson (1954)",
    ),
    *(
        _method(
            name,
            kind="heuristic",
            function="heuristics.permutation.classics:classic",
            arguments=(name,),
            summary=summary,
            reference=reference,
        )
        for name, (summary, reference) in _CLASSICS.items()
    ),
    _on_lanes(
        "ig",
        kind="heuristic",
        function="heuristics.permutation.iterated_greedy:ig",
        summary="a tuned iterated greedy that tries many moves at once with vector instructions",
        parameters=(
            Parameter("d", int, 6, "the most jobs removed in an iteration", least=1, most=32),
            Parameter("temperature", float, 0.5, "the first temperature, in tenths of the mean processing time"),
            Parameter("final_temperature", float, 0.24, "the last temperature, in the same unit"),
            Parameter("span", int, 128, "how many positions an iteration works in", least=2, most=1024),
            Parameter("reach", int, 96, "how far a job may move beyond the jobs that are tried with it", least=1),
        ),
    ),
    _method(
        "ig-sum",
        support=support.SUMMED_INSERTION,
        kind="heuristic",
        function="heuristics.permutation.flow_greedy:ig_sum",
        summary="a tuned iterated greedy with shifts and swaps, for the weighted flow time or tardiness",
        parameters=(
            Parameter("d", int, 6, "the most jobs removed in an iteration", least=1, most=32),
            Parameter(
                "temperature",
                float,
                3.5,
                "the first temperature, in tenths of the mean time for each late job; lowered above 80 jobs",
            ),
            Parameter("final_temperature", float, 0.3, "the last temperature, in the same unit"),
            Parameter("span", int, 48, "how many positions an iteration works in", least=2, most=1024),
            Parameter("reach", int, 128, "how many positions a job may move", least=1),
        ),
    ),
    _on_lanes(
        "beam",
        support=support.BEAM,
        kind="heuristic",
        function="bounds.permutation.beam:beam",
        summary="beam search, in passes that grow ever wider",
        reference="flowgap, after Libralesso, Focke, Secardin & Jost (2022)",
        parameters=(
            Parameter(
                "guide",
                str,
                None,
                "how nodes are rated for the makespan; by default gap if jobs ≥ machines³ / 40",
                choices=("gap", "walpha"),
            ),
            Parameter(
                "width", int, None, "make one pass of this width; by default passes widen up to the limits", least=1
            ),
            MEMORY,
        ),
    ),
    _method(
        "rebuild",
        kind="heuristic",
        function="bounds.permutation.rebuild:rebuild",
        summary="keeps one end of a good sequence, and searches the rest again with a beam",
        parameters=(Parameter("width", int, 100, "the beam's width; it grows while passes fail", least=1), MEMORY),
    ),
    _for_both(
        "bnb",
        kind="exact",
        function="auto.permutation_exact:bnb",
        summary="branch and bound whose lower bound rises while it runs",
        reference="flowgap, after Gmys et al. (2020) and Ignall & Schrage (1965)",
    ),
    _for_both(
        "mip",
        kind="exact",
        function="auto.permutation_exact:mip",
        summary="solves the positional model, written in Pyomo",
        reference="Wagner (1959)",
        parameters=(SOLVER, MEMORY),
    ),
    Method(
        "cp-sat",
        support=support.INTERVAL_MODEL,
        breaks_ties=True,
        shop="permutation",
        general="auto.general:cp_sat",
        ruled="auto.ruled:cp_sat",
        kind="exact",
        function="auto.permutation_exact:cp_sat",
        summary="solves an OR-Tools CP-SAT model that decides the order of each two jobs",
        parameters=(MEMORY,),
    ),
    _for_both(
        "one-machine",
        kind="bound",
        function="bounds.permutation.machines:one_machine",
        summary="looks at each machine alone, and at the longest job",
        reference="Taillard (1993)",
    ),
    _method(
        "two-machine",
        kind="bound",
        function="bounds.permutation.machines:two_machine",
        summary="solves every pair of machines alone, by Johnson's rule",
        reference="Lageweg, Lenstra & Rinnooy Kan (1978)",
    ),
    _for_both(
        "lp",
        kind="bound",
        function="auto.permutation_exact:lp",
        summary="solves the LP relaxation of the positional model",
        reference="Wagner (1959)",
        parameters=(SOLVER, MEMORY),
    ),
    _method(
        "lp-lagrangian",
        support=Support(rules=(), terms=("makespan", "flowtime", "tardiness")),
        general="bounds.permutation.late_paths:late_paths",
        kind="bound",
        function="bounds.permutation.paths:lp_lagrangian",
        summary="nearly reaches the bound of lp with assignment problems, and needs no LP solver",
        parameters=(Parameter("steps", int, 2000, "how often the multipliers are adjusted", least=1),),
    ),
    *methods_for("permutation"),
)
