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
            summary="annealing of the sequence, on threads",
            parameters=(
                Parameter("temperature", float, 0.15, "at the start, in typical worsenings"),
                Parameter("final_temperature", float, 0.01, "at the end"),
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
            summary="every sequence that a simple bound leaves open, for a dozen jobs",
            breaks_ties=True,
        ),
        *bounds_for(shop),
        Method(
            "prefixes",
            shop,
            "bound",
            support.PREFIXES,
            function="bounds.prices.prefixes:prefixes",
            summary="prices, and then branching on the first jobs of the sequence under rising ceilings",
        ),
    )


def weave_for(shop: str) -> Method:
    return Method(
        "weave",
        shop,
        "heuristic",
        support.WEAVE,
        function="heuristics.weave.search:weave",
        summary="annealing of the order in which whole jobs are placed, under every rule, on threads",
        parameters=(
            Parameter("temperature", float, 0.25, "at the start, in what a delay of a mean processing time costs"),
            Parameter("final_temperature", float, 0.01, "at the end"),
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
            summary="job chains and stage loads, with heads, tails and an assignment of setups",
        ),
        bound(
            "edges",
            support=support.EDGES_BOUND,
            function="bounds.hybrid.edges:edges",
            summary="stage, raised for makespan and max-tardiness by the least idle time at a stage's two ends",
        ),
        bound(
            "prices",
            support=support.PRICES,
            function="bounds.prices.prices:prices",
            summary="prices on machine time, under which each job finds its own cheapest path",
            parameters=(Parameter("rounds", int, None, "on the finest grid; 200 for each job by default", least=1),),
        ),
        bound(
            "bottleneck",
            support=support.BOTTLENECK,
            function="bounds.bottleneck.bottleneck:bottleneck",
            summary="one stage at a time with its real setups: exactly up to 16 jobs, and by pricing up to 100 or so",
        ),
        bound(
            "changeovers",
            support=support.CHANGEOVERS,
            function="bounds.changeovers:changeovers",
            summary="each job has a predecessor of its own, and each family must be reached",
        ),
    )
