"""The methods that several shops share, for problems beyond a plain table of times."""

from functools import partial

from flowgap.methods import support
from flowgap.methods.entry import Method, Parameter


def methods_for(shop: str) -> tuple[Method, ...]:
    """For the permutation or the no-wait shop."""
    return (
        Method(
            "anneal",
            shop,
            "heuristic",
            support.ANNEAL,
            function="heuristics.general.annealing:anneal",
            summary="simulated annealing of the job sequence, for any objective",
            parameters=(
                Parameter(
                    "temperature", float, 0.15, "the first temperature, as a share of what a typical bad move costs"
                ),
                Parameter("final_temperature", float, 0.01, "the last temperature, in the same unit"),
            ),
            breaks_ties=True,
        ),
        weave_for(shop),
        Method(
            "enumerate",
            shop,
            "exact",
            support.ENUMERATION,
            function="auto.general:enumerate_all",
            summary="tries every sequence that a simple bound cannot rule out; for up to a dozen jobs",
            breaks_ties=True,
        ),
        *bounds_for(shop),
        Method(
            "prefixes",
            shop,
            "bound",
            support.PREFIXES,
            function="bounds.prices.prefixes:prefixes",
            summary="raises the bound of the method prices by branching on the first jobs of the sequence",
        ),
    )


def weave_for(shop: str) -> Method:
    return Method(
        "weave",
        shop,
        "heuristic",
        support.WEAVE,
        function="heuristics.weave.search:weave",
        summary="simulated annealing of the order in which whole jobs are placed; keeps every rule",
        parameters=(
            Parameter("temperature", float, 0.25, "the first temperature; 1 is the cost of one mean time of delay"),
            Parameter("final_temperature", float, 0.01, "the last temperature, in the same unit"),
        ),
        breaks_ties=True,
    )


def bounds_for(shop: str) -> tuple[Method, ...]:
    """They are the hybrid shop's, which allows all that the other two shops do."""
    bound = partial(Method, shop=shop, kind="bound")
    return (
        bound(
            "stage",
            support=support.STAGE_BOUND,
            function="bounds.hybrid.stage:stage",
            summary="the quick bound: looks at each job alone, and at the work and setups of each stage alone",
        ),
        bound(
            "edges",
            support=support.EDGES_BOUND,
            function="bounds.hybrid.edges:edges",
            summary="adds to the bound of the method stage the time that a stage must idle at its start and end",
        ),
        bound(
            "prices",
            support=support.PRICES,
            function="bounds.prices.prices:prices",
            summary="a Lagrangian bound: puts a price on machine time, and finds each job's cheapest path",
            parameters=(
                Parameter("rounds", int, None, "rounds on the finest time grid; by default 200 a job", least=1),
            ),
        ),
        bound(
            "bottleneck",
            support=support.BOTTLENECK,
            function="bounds.bottleneck.bottleneck:bottleneck",
            summary="solves each stage alone with its setups: exactly up to 16 jobs, and relaxed up to about 100",
        ),
        bound(
            "changeovers",
            support=support.CHANGEOVERS,
            function="bounds.changeovers:changeovers",
            summary="finds the least setup time that gives each job a predecessor and reaches each family",
        ),
    )
