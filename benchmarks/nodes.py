"""Nodes a second of `bnb` on one thread, beside a peer's branch and bound."""

import argparse

import flowgap
from benchmarks import solvers, tables


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", default="ta017,ta022,ta029,ta042,ta050,ta051", help="too hard to end early")
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument(
        "--peer", action="append", default=[], help="'NAME=COMMAND {file} {seconds}', which prints nodes"
    )
    options = parser.parse_args()

    field = [*map(solvers.peer, options.peer), solvers.ours("bnb", "--method", "bnb")]
    instances = map(flowgap.read, options.instances.split(","))
    runs = tables.collect("nodes", (solver.run(each, options.seconds) for each in instances for solver in field))
    runs["rate"] = runs["nodes"] / runs["seconds"]
    tables.show("million nodes a second", tables.means(runs, "rate", over="instance") / 1e6)


if __name__ == "__main__":
    main()
