"""The methods that permutation and no-wait shops share, for any objective and any data."""

from functools import partial

from flowgap.core.vocabulary import OBJECTIVES, Feature
from flowgap.methods.entry import Method, Parameter

any_data = partial(Method, objectives=OBJECTIVES, honours=frozenset(Feature))


def methods_for(shop: str) -> tuple[Method, ...]:
    return (
        any_data(
            "anneal",
            shop,
            "heuristic",
            function="heuristics.general.annealing:anneal",
            summary="annealing of the sequence for any objective and data, on threads",
            parameters=(
                Parameter("temperature", float, 0.15, "at the start, in typical worsenings"),
                Parameter("final_temperature", float, 0.01, "at the end"),
            ),
        ),
        any_data(
            "enumerate",
            shop,
            "exact",
            function="auto.general:enumerate_all",
            summary="every sequence that a simple bound leaves open, for a dozen jobs",
        ),
        any_data(
            "stage",
            shop,
            "bound",
            function="bounds.hybrid.stage:stage",
            summary="the hybrid shop's bound, which holds for any objective and data",
        ),
    )
