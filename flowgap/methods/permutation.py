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
    "palmer": ("by falling slope of the times", "Palmer (1965)"),
    "cds": ("the best of m − 1 two-machine problems", "Campbell, Dudek & Smith (1970)"),
    "gupta": ("by Gupta's index", "Gupta (1971)"),
    "dannenbring": ("one two-machine problem with weighted times", "Dannenbring (1977)"),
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
        summary=f"tabu search on the {'most ' * starred}promising moves between blocks",
        reference="Grabowski & Pempera (2001)",
        parameters=(
            Parameter("length", int, None, "of the tabu list; 6 + jobs / (10 × machines) by default", least=1),
            Parameter("alpha", float, 1.2, "of the aspiration function", least=1),
            Parameter("beta", float, 0.00005, "its growth in an iteration"),
            Parameter("patience", int, patience, "iterations with no record before it backtracks", least=1),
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
        summary="ig, beam, rebuild and bnb in the shares that suit the instance's shape",
        parameters=(MEMORY,),
    ),
    _on_lanes(
        "neh",
        kind="heuristic",
        function="heuristics.permutation.neh:neh",
        finite=True,
        summary="insert the jobs by falling total time",
        reference="Nawaz, Enscore & Ham (1983); Taillard (1990)",
    ),
    _method(
        "ig-rs",
        kind="heuristic",
        function="heuristics.permutation.ruiz_stuetzle:ig_rs",
        summary="iterated greedy as published",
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
        summary="multi-start simulated annealing, until it is cold",
        reference="Lin, Huang, Lu & Ying (2011)",
        parameters=(
            Parameter("chains", int, 2, "the starts; 1 is the paper's single-start form", least=1, most=100),
            Parameter("moves", int, 4000, "at a temperature, for each job, over all chains", least=1),
            Parameter("temperature", float, 2.5, "at the start, for each job"),
            Parameter("final_temperature", float, 0.0025, "at the end, for each job"),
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
        summary="tuned iterated greedy on vector lanes and threads",
        parameters=(
            Parameter("d", int, 6, "the most jobs removed in an iteration", least=1, most=32),
            Parameter("temperature", float, 0.5, "at the start, in tenths of the mean processing time"),
            Parameter("final_temperature", float, 0.24, "at the end"),
            Parameter("span", int, 128, "length of the stretch that an iteration works in", least=2, most=1024),
            Parameter("reach", int, 96, "positions that a job may move beyond its batch", least=1),
        ),
    ),
    _method(
        "ig-sum",
        support=support.SUMMED_INSERTION,
        kind="heuristic",
        function="heuristics.permutation.flow_greedy:ig_sum",
        summary="tuned iterated greedy with shifts and swaps on vector lanes, for weighted flow time or tardiness",
        parameters=(
            Parameter("d", int, 6, "the most jobs removed in an iteration", least=1, most=32),
            Parameter(
                "temperature",
                float,
                3.5,
                "at the start, in tenths of the mean time for each late job; less above 80 jobs",
            ),
            Parameter("final_temperature", float, 0.3, "at the end"),
            Parameter("span", int, 48, "length of the stretch that an iteration works in", least=2, most=1024),
            Parameter("reach", int, 128, "positions that a job may move", least=1),
        ),
    ),
    _on_lanes(
        "beam",
        support=support.BEAM,
        kind="heuristic",
        function="bounds.permutation.beam:beam",
        summary="iterative beam search on vector lanes and threads",
        reference="flowgap, after Libralesso, Focke, Secardin & Jost (2022)",
        parameters=(
            Parameter("guide", str, None, "for the makespan; gap if jobs ≥ machines³ / 40", choices=("gap", "walpha")),
            Parameter("width", int, None, "of a single pass; by default it grows to fit the limits", least=1),
            MEMORY,
        ),
    ),
    _method(
        "rebuild",
        kind="heuristic",
        function="bounds.permutation.rebuild:rebuild",
        summary="keep one end of a good sequence, and search the rest again with a beam",
        parameters=(Parameter("width", int, 100, "of a typical pass, before failures widen it", least=1), MEMORY),
    ),
    _for_both(
        "bnb",
        kind="exact",
        function="auto.permutation_exact:bnb",
        summary="branch and bound under rising ceilings, on vector lanes and threads",
        reference="flowgap, after Gmys et al. (2020) and Ignall & Schrage (1965)",
    ),
    _for_both(
        "mip",
        kind="exact",
        function="auto.permutation_exact:mip",
        summary="the positional model in Pyomo",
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
        summary="intervals and the order of each two jobs, in OR-Tools CP-SAT",
        parameters=(MEMORY,),
    ),
    _for_both(
        "one-machine",
        kind="bound",
        function="bounds.permutation.machines:one_machine",
        summary="the busiest machine, or the longest job",
        reference="Taillard (1993)",
    ),
    _method(
        "two-machine",
        kind="bound",
        function="bounds.permutation.machines:two_machine",
        summary="Johnson's rule on every pair of machines",
        reference="Lageweg, Lenstra & Rinnooy Kan (1978)",
    ),
    _for_both(
        "lp",
        kind="bound",
        function="auto.permutation_exact:lp",
        summary="the LP relaxation of the positional model",
        reference="Wagner (1959)",
        parameters=(SOLVER, MEMORY),
    ),
    _method(
        "lp-lagrangian",
        support=Support(rules=(), terms=("makespan", "flowtime", "tardiness")),
        general="bounds.permutation.late_paths:late_paths",
        kind="bound",
        function="bounds.permutation.paths:lp_lagrangian",
        summary="nearly the same value from assignments, without the LP",
        parameters=(Parameter("steps", int, 2000, "rounds of the game between paths and assignments", least=1),),
    ),
    *methods_for("permutation"),
)
