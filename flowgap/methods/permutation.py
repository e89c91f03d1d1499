"""The methods of the permutation shop."""

from functools import partial

from flowgap.methods.entry import Method, Parameter

_method = partial(Method, shop="permutation", objectives=("makespan",))

_PUBLISHED_IG = (
    Parameter("d", int, 4, "jobs removed in an iteration", least=1),
    Parameter("temperature", float, 0.4, "the paper's T, in tenths of the mean processing time"),
)

METHODS = (
    _method(
        "auto",
        kind="auto",
        function="auto.permutation:solve",
        summary="ig against the two-machine bound, until they meet",
    ),
    _method(
        "neh",
        kind="heuristic",
        function="heuristics.permutation.neh:neh",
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
    _method(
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
)
