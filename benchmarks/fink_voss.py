"""Fink & Voß's Tables 1 to 5, with the paper's figure beside each of ours.

Deviations are from the optimum at 20 jobs, the LP bound at 50 and 100, and the paper's Table 6 at 200.
"""

import argparse
import math
import re
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import flowgap
from benchmarks import tables
from benchmarks.answers import figures

NO_WAIT: dict[str, Any] = {"shop": "no-wait", "objective": "flowtime"}
GROUPS = {20: range(1, 31), 50: range(31, 61), 100: range(61, 91), 200: range(91, 111)}

# Table 6, for ta001-ta030 (the optima) and ta091-ta110.
TABLE_6 = dict(zip([*GROUPS[20], *GROUPS[200]], [
    15674, 17250, 15821, 17970, 15317, 15501, 15693, 15955, 16385, 15329,
    25205, 26342, 22910, 22243, 23150, 22011, 21939, 24158, 23501, 24597,
    38597, 37571, 38312, 38802, 39012, 38562, 39663, 37000, 39228, 37931,
    1521201, 1516009, 1515535, 1489457, 1513281, 1508331, 1541419, 1533397, 1507422, 1520800,
    2012785, 2057409, 2050169, 2040946, 2027138, 2046542, 2045906, 2044218, 2037040, 2046966,
], strict=True))  # fmt: skip


class Row(NamedTuple):
    """`deviations` and `seconds` are the paper's, for each group. A row with no `seconds` runs to its end."""

    table: int
    label: str
    method: str
    parameters: dict[str, Any]
    deviations: tuple[float, ...]
    seconds: tuple[float, ...] = ()


def _rows() -> Iterator[Row]:
    yield Row(1, "NN", "nn", {}, (25.81, 29.88, 30.21, 21.13))
    yield Row(1, "Pilot-1-NN", "pilot", {"base": "nn", "depth": 1}, (19.15, 26.49, 27.90, 19.62))
    yield Row(1, "Chins", "chins", {}, (3.21, 4.52, 6.18, 2.79))
    yield Row(1, "Pilot-1-Chins", "pilot", {"depth": 1}, (0.93, 2.99, 4.32, 1.62))
    yield Row(1, "Pilot-10-Chins", "pilot", {"depth": 10}, (0.27, 1.59, 3.18, 0.65))
    yield Row(1, "Pilot-20-Chins", "pilot", {"depth": 20}, (0.25, 1.26, 2.81))
    yield Row(1, "Pilot-Chins", "pilot", {}, (0.25, 1.23, 2.26))
    for label, method, given, shift, swap in (
        ("SD from identity", "sd", {"start": "identity"}, (2.63, 5.22, 7.01, 4.83), (5.19, 9.50, 11.81, 9.62)),
        ("SD from Chins", "sd", {}, (2.06, 3.34, 5.05, 1.82), (2.72, 3.94, 5.63, 2.53)),
        ("ISD, n/2 moves", "isd", {"perturbation": 0.5}, (0.00, 1.69, 4.35, 1.82), (0.06, 3.32, 5.50, 2.53)),
        ("ISD, n/5 moves", "isd", {}, (0.00, 1.29, 3.84, 1.71), (0.06, 2.77, 5.11, 2.53)),
    ):
        yield Row(2, f"{label}, shift", method, given, shift, (100,) * 4)
        yield Row(2, f"{label}, swap", method, given | {"neighbourhood": "swap"}, swap, (100,) * 4)
    yield Row(3, "SA", "sa", {}, (0.05, 1.37, 3.07, 1.26), (4.5, 28.8, 124.4, 582))
    yield Row(3, "SA from Chins", "sa", {"start": "chins"}, (0.04, 1.36, 3.08, 1.30), (4.5, 30, 125.5, 582.2))
    yield Row(
        3, "SA, 0.1 accepted", "sa", {"initial_acceptance": 0.1}, (0.04, 1.43, 3.05, 1.25), (2.3, 16.3, 69.1, 314.5)
    )
    yield Row(3, "SA, alpha 0.98", "sa", {"alpha": 0.98}, (0.01, 1.27, 3.07, 1.66), (11.2, 74.8, 321, 1450.3))
    half = {"reheats": 2, "reheat_to": "half"}
    yield Row(3, "SA, 2 reheats to half", "sa", half, (0.01, 1.12, 2.74, 1.07), (9.2, 61.7, 255.5, 1174))
    yield Row(3, "SA, 2 reheats to average", "sa", {"reheats": 2}, (0.01, 1.06, 2.74, 1.05), (5.1, 34, 151.4, 741.1))
    yield Row(3, "SA, 4 reheats to average", "sa", {"reheats": 4}, (0.00, 0.98, 2.64, 1.00), (7, 44, 196.4, 982.1))
    yield Row(4, "strict", "strict-ts", {}, (0.02, 1.89, 4.46, 1.56), (100,) * 4)
    for threshold, roots, paper in (
        (1, 1, (1.38, 2.99, 4.76, 1.69)),
        (1, 2, (1.43, 2.90, 4.66, 1.55)),
        (2, 2, (1.11, 2.35, 4.06, 1.25)),
        (2, 3, (0.67, 2.00, 3.42, 1.06)),
    ):
        label = f"static, tt {threshold}, l {roots}√n"
        yield Row(4, label, "static-ts", {"threshold": threshold, "roots": roots}, paper, (100,) * 4)
    yield Row(4, "reactive, tt 1", "reactive-ts", {"threshold": 1}, (0.00, 1.20, 3.34, 1.38), (100,) * 4)
    yield Row(4, "reactive, tt 2", "reactive-ts", {}, (0.00, 1.36, 3.09, 1.33), (100,) * 4)
    yield Row(5, "reactive from Chins", "reactive-ts", {}, (0.00, 0.88, 2.20, 1.19), (1000,) * 4)
    pilot = {"start": "pilot", "depth": 10}  # its time, from Table 1, comes on top
    yield Row(5, "reactive from Pilot-10", "reactive-ts", pilot, (0.00, 0.74, 1.88, 0.08), (1001, 1038, 1879, 8612))


@cache
def reference(number: int) -> float:
    if number in TABLE_6:
        return TABLE_6[number]
    return flowgap.bound(f"ta{number}", method="pq-lagrangian", **NO_WAIT).stats["relaxation"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", default="1,2,3,4,5")
    parser.add_argument("--rows", default="", help="a regular expression that their labels contain")
    parser.add_argument("--sizes", default="20,50,100,200")
    parser.add_argument("--speed-up", type=float, default=100, help="the paper's times are divided by this")
    options = parser.parse_args()
    rows = [
        row for row in _rows() if str(row.table) in options.tables.split(",") and re.search(options.rows, row.label)
    ]
    sizes = [int(size) for size in options.sizes.split(",")]
    runs = tables.collect(f"fink_voss_{options.tables}_{options.sizes}", _runs(rows, sizes, options.speed_up))
    ours = tables.means(runs, "deviation")
    print(f"| Table | % deviation (the paper's) | {' | '.join(f'{size} jobs' for size in sizes)} |")
    print("|---|---" + "|--:" * len(sizes) + "|")
    for row in rows:
        paper = dict(zip(GROUPS, row.deviations, strict=False))
        cells = [f"{ours[size][row.label]:.2f} ({paper[size]:.2f})" if size in paper else "" for size in sizes]
        print(f"| {row.table} | {row.label} | {' | '.join(cells)} |")


def _runs(rows: list[Row], sizes: list[int], speed_up: float) -> Iterator[dict[str, Any]]:
    for row in rows:
        for group, (size, numbers) in enumerate(GROUPS.items()):
            parameters = dict(row.parameters)
            if "roots" in parameters:
                parameters["length"] = round(parameters.pop("roots") * math.sqrt(size))
            for number in numbers if size in sizes and group < len(row.deviations) else ():
                limit = row.seconds[group] / speed_up if row.seconds else 3600
                result = flowgap.solve(
                    f"ta{number}", method=row.method, parameters=parameters, time_limit=limit, **NO_WAIT
                )
                deviation = 100 * (figures(result).value / reference(number) - 1)
                yield {
                    "solver": row.label,
                    "size": size,
                    "instance": number,
                    "seconds": result.seconds,
                    "deviation": deviation,
                }


if __name__ == "__main__":
    main()
