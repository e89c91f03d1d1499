"""Each variant of the flow shop beside any peers: one thread, and 3 ms × jobs × machines in whole seconds."""

import argparse
import math
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import pandas as pd

import flowgap
from benchmarks import solvers, tables
from benchmarks.answers import figures, sequence_of
from flowgap.instances.collecting import collected


@dataclass(frozen=True)
class Variant:
    """`rule` holds the fields that every stage gets.

    To beat a best-known value is a record only if it `is_current`.
    """

    instances: Sequence[str]
    is_current: bool = False
    shop: str = "permutation"
    objective: str = "makespan"
    rule: Mapping[str, Any] = field(default_factory=dict)
    seconds: float | None = None  # in place of the time by size
    has_plain_twin: bool = True  # the plain permutation shop with the same times is run beside it


_TAILLARD = ("ta051", "ta081", "ta101", "ta111")
_VALLADA = ("0.4_0.6_50_30", "0.4_0.2_50_50", "0.2_0.2_150_10", "0.6_1_150_30", "0.6_0.6_250_10", "0.4_1_250_30")
VARIANTS = {
    "setups-ahead": Variant([f"SDST{level}_{name}" for level in (50, 125) for name in _TAILLARD[:3]]),
    "blocking": Variant(_TAILLARD, is_current=True, shop="blocking"),
    "no-idle": Variant(_TAILLARD, rule={"no_idle": True}),
    "tardiness": Variant(
        [f"I_{group}_1" for group in _VALLADA],
        is_current=True,
        objective="tardiness",
        has_plain_twin=False,
    ),
    "free-order": Variant(("ta021", *_TAILLARD[:3]), is_current=True, shop="hybrid"),
    "hybrid": Variant(("hfs0181", "hfs0541", "hfs1261"), shop="hybrid", seconds=10, has_plain_twin=False),
}
_OURS, _ONE_ORDER = "flowgap", "flowgap, one order"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--variants", nargs="+", choices=VARIANTS, default=list(VARIANTS))
    parser.add_argument("--instances", nargs="+", help="names, ranges or files, in place of the variant's own")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float, help="in place of each variant's own")
    parser.add_argument("--peer", action="append", default=[], help="'VARIANT:NAME=COMMAND {file} {seconds} {seed}'")
    options = parser.parse_args()
    if strays := [each for each in options.peer if not re.match(rf"({'|'.join(VARIANTS)}):[^=]+=", each)]:
        parser.error(f"--peer {strays[0]!r} must be VARIANT:NAME=COMMAND, for one of {', '.join(VARIANTS)}")

    runs = tables.collect("_".join(["variants", *options.variants]), _runs(options))
    for name, of_variant in runs.groupby("variant", sort=False):
        _report(str(name), of_variant)


def _runs(options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    for seed in range(options.seeds):
        for name in options.variants:
            peers = [solvers.peer(each.split(":", 1)[1]) for each in options.peer if each.startswith(f"{name}:")]
            variant = VARIANTS[name]
            for given in collected(options.instances or variant.instances):
                instance = replace(given, stages=[replace(stage, **variant.rule) for stage in given.stages])
                best, record = _known(variant, instance)
                for row in _field(variant, instance, peers, seed, options):
                    row |= {"variant": name, "instance": instance.name, "seed": seed}
                    row |= {"above": best and 100 * (row["value"] / best - 1)}
                    row |= {"record": row["solver"] == _OURS and row["value"] < record}
                    if row["solver"] == _OURS and best and row["value"] < best:
                        verdict = "a record" if row["record"] else "no record"
                        print(f"{name}, {instance.name}: {row['value']} beats {best}, {verdict}: {row['sequence']}")
                    yield row


def _field(
    variant: Variant,
    instance: flowgap.Instance,
    peers: Sequence[solvers.Solver],
    seed: int,
    options: argparse.Namespace,
) -> Iterator[dict[str, Any]]:
    """A row for each program on one instance."""
    seconds = options.time_limit or variant.seconds or math.ceil(3 * instance.times.size / 1000)
    problem: dict[str, Any] = {"shop": variant.shop, "objective": variant.objective}
    result = flowgap.solve(instance, **problem, method=options.method, time_limit=seconds, seed=seed, threads=1)
    row = {"solver": _OURS, **problem, "value": result.value, "bound": result.bound, "gap": 100 * figures(result).gap}
    plain = _plain(tuple(map(tuple, instance.times.tolist())), seconds, seed) if variant.has_plain_twin else None
    yield row | {"plain_bound": plain and plain.bound, "seconds": result.seconds, "sequence": sequence_of(result)}
    if plain and variant.shop == "hybrid":
        yield {"solver": _ONE_ORDER, "value": plain.value}
    for peer in peers:
        row = peer.run(instance, seconds, seed)
        yield {"solver": peer.name, "value": row["value"], "checked": _check(row, instance, problem, result.bound)}


@cache
def _plain(times: tuple[tuple[int, ...], ...], seconds: float, seed: int) -> flowgap.Result:
    """Several variants share this run."""
    return flowgap.solve(flowgap.Instance.from_times(times), time_limit=seconds, seed=seed, threads=1)


def _check(row: dict[str, Any], instance: flowgap.Instance, problem: dict[str, Any], bound: float) -> bool:
    """End the benchmark if a peer has solved some other problem. Returns whether its sequence could be timed again."""
    claim = f"{row['solver']} reports {row['value']:g} for {instance.name}"
    if row["value"] < bound:
        sys.exit(f"{claim}, but no schedule is below {bound}.")
    if not row.get("sequence") or problem["shop"] == "hybrid":
        return False
    if (value := flowgap.check(instance, sequence=row["sequence"], **problem).value) != row["value"]:
        sys.exit(f"{claim}, but its sequence has {value}.")
    return True


def _known(variant: Variant, instance: flowgap.Instance) -> tuple[int | None, int]:
    """The best-known value, and the one below which a record lies. A record must also beat any unconfirmed value."""
    if not (known := flowgap.best_known(instance, shop=variant.shop, objective=variant.objective)):
        return None, 0
    to_beat = known.value if known.unconfirmed is None else known.unconfirmed
    return known.value, to_beat if variant.is_current else 0


def _report(name: str, runs: pd.DataFrame) -> None:
    def means(column: str) -> pd.DataFrame:
        return tables.means(runs, column, over="instance")

    values, ours = means("value"), runs[runs["solver"] == _OURS].groupby("instance", sort=False)
    tables.show(f"{name}: value", values, 1)
    if runs["above"].notna().any():
        tables.show(f"{name}: % above the table", means("above"), mean=True)
    rivals = {
        "the best peer": values.drop([_OURS, _ONE_ORDER], errors="ignore"),
        "one order": values.filter([_ONE_ORDER], axis=0),
    }
    margins = {label: 100 * (values.loc[_OURS] / rows.min() - 1) for label, rows in rivals.items() if len(rows)}
    if margins:
        tables.show(f"{name}: flowgap, % above", pd.DataFrame(margins).T, mean=True)
    proofs = {
        "bound": ours["bound"].mean(),
        "gap, %": ours["gap"].mean(),
        "plain shop's bound": ours["plain_bound"].mean(),
    }
    tables.show(f"{name}: flowgap's proof", pd.DataFrame(proofs).T.dropna(how="all"), 1)


if __name__ == "__main__":
    main()
