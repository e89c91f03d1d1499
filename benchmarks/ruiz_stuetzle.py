"""Ruiz & Stützle's Table 3: the mean deviation on all of Taillard from the upper bounds of April 2004."""

import argparse
from collections.abc import Iterator
from typing import Any

import flowgap
from benchmarks import tables
from benchmarks.answers import figures

# The paper's Table 4, by the number of each group's first instance. The last digit of the third group is
# recovered from the table's deviations. For the other instances, today's best-known values stand in.
_TABLE_4 = {
    51: (3850, 3704, 3641, 3724, 3611, 3685, 3705, 3691, 3743, 3767),
    81: (6202, 6186, 6271, 6269, 6314, 6364, 6268, 6401, 6275, 6434),
    101: (11195, 11203, 11331, 11294, 11259, 11189, 11368, 11334, 11192, 11311),
}


def upper_bound(instance: flowgap.Instance) -> int:
    group, place = divmod(int(instance.name[2:]) - 1, 10)
    known = flowgap.best_known(instance)
    assert known
    return _TABLE_4[10 * group + 1][place] if 10 * group + 1 in _TABLE_4 else known.value


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--methods", default="neh,ig-rs-ls")
    parser.add_argument("--time-factor", type=float, default=3, help="the paper has 30")
    options = parser.parse_args()
    runs = tables.collect("ruiz_stuetzle", _runs(options.methods.split(","), options.time_factor))
    tables.show("% above the references", tables.means(runs, "deviation"), mean=True)


def _runs(methods: list[str], factor: float) -> Iterator[dict[str, Any]]:
    for instance in (flowgap.read(f"ta{number}") for number in range(1, 121)):
        for method in methods:
            value = figures(
                flowgap.solve(instance, method=method, time_limit=factor * instance.times.size / 1000)
            ).value
            size, deviation = f"{len(instance.jobs)}×{len(instance.stages)}", 100 * (value / upper_bound(instance) - 1)
            yield {"solver": method, "instance": instance.name, "size": size, "value": value, "deviation": deviation}


if __name__ == "__main__":
    main()
