"""Grabowski & Pempera's Table 5 and Lin et al.'s Tables 1 and 2, with the papers' own parameters."""

import argparse
from collections.abc import Iterator
from typing import Any

import flowgap
from benchmarks import tables
from benchmarks.answers import figures

# Taillard's upper bounds, for the two groups of which the original files are at hand.
BOUNDS_OF_1993 = dict(zip([*range(1, 11), *range(41, 51)], [
    1278, 1359, 1081, 1293, 1236, 1195, 1239, 1206, 1230, 1108,
    3025, 2892, 2864, 3064, 2986, 3006, 3107, 3039, 2902, 3091,
], strict=True))  # fmt: skip

# Lin et al.'s MSA column for ta001-ta060, each the best of five runs. The scan has 64037 for ta031, below every
# other record; 64937 is taken to be meant.
MSA = dict(enumerate([
    14033, 15151, 13301, 15447, 13529, 13123, 13548, 13948, 14295, 12943,
    20911, 22440, 19833, 18710, 18641, 19245, 18363, 20241, 20330, 21320,
    33623, 31587, 33920, 31661, 34557, 32564, 32922, 32412, 33600, 32262,
    64937, 68132, 63378, 68339, 69541, 66865, 66345, 64547, 63057, 69076,
    87494, 82907, 80268, 86688, 86806, 86900, 88909, 87385, 85628, 88103,
    125878, 119441, 116888, 121074, 118589, 121008, 123672, 122860, 122145, 124215,
], 1))  # fmt: skip


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--methods", default="gp-m,gp-m-star,msa")
    parser.add_argument("--runs", type=int, default=5, help="of msa, of which the best counts")
    options = parser.parse_args()
    runs = tables.collect("permutation_papers", _runs(options.methods.split(","), options.runs))
    tables.show("% above the paper's references", tables.means(runs, "deviation"))


def _runs(methods: list[str], runs: int) -> Iterator[dict[str, Any]]:
    for method in methods:
        for number, reference in (MSA if method == "msa" else BOUNDS_OF_1993).items():
            instance = flowgap.read(f"ta{number}")
            if method == "msa":
                tries = (
                    flowgap.solve(instance, objective="flowtime", method=method, iterations=10**12, seed=seed)
                    for seed in range(runs)
                )
                value = min(figures(result).value for result in tries)
            else:
                value = figures(flowgap.solve(instance, method=method, iterations=2000)).value
            size = f"{len(instance.jobs)}×{len(instance.stages)}"
            yield {
                "solver": method,
                "instance": instance.name,
                "size": size,
                "deviation": 100 * (value / reference - 1),
            }


if __name__ == "__main__":
    main()
