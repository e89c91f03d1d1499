"""The methods that permutation and no-wait shops share, for problems beyond a plain table of times."""

from flowgap.methods import support
from flowgap.methods.entry import Method, Parameter


def methods_for(shop: str) -> tuple[Method, ...]:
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
        Method(
            "enumerate",
            shop,
            "exact",
            support.ENUMERATION,
            function="auto.general:enumerate_all",
            summary="every sequence that a simple bound leaves open, for a dozen jobs",
            breaks_ties=True,
        ),
        Method(
            "stage",
            shop,
            "bound",
            support.STAGE_BOUND,
            function="bounds.hybrid.stage:stage",
            summary="the hybrid shop's bound, which holds in every shop",
        ),
    )
