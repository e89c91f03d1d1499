"""Merge runs into flowgap's own table of records: the best sequence and bound of each instance.

It takes the runs of `benchmarks.taillard` and `benchmarks.variants` that those mark as records.
"""

import argparse
import csv
import json
from pathlib import Path
from typing import Any

TABLE = Path(__file__).resolve().parents[1] / "instances" / "tables" / "records.csv"
COLUMNS = ["instance", "shop", "objective", "value", "bound", "sequence"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=Path, nargs="+", help="files from build/")
    rows = list(csv.DictReader(TABLE.read_text().splitlines()))
    runs = [json.loads(line) for file in parser.parse_args().runs for line in file.read_text().splitlines()]
    rows += [run for run in runs if run.get("record", True)]
    best: dict[tuple[str, str, str], dict[str, Any]] = {}
    for row in sorted(rows, key=lambda row: int(row["value"])):
        kept = best.setdefault((row["shop"], row["objective"], row["instance"]), row)
        kept["bound"] = max(int(kept["bound"]), int(row["bound"]))
    with TABLE.open("w") as file:
        writer = csv.DictWriter(file, COLUMNS, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(best[key] for key in sorted(best))


if __name__ == "__main__":
    main()
