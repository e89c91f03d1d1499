"""Rows that are saved as they come, and the Markdown tables made from them."""

import io
import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd


def collect(name: str, rows: Iterable[dict[str, Any]]) -> pd.DataFrame:
    """Write each row to build/NAME.jsonl at once, so that a run that is cut short keeps what it measured."""
    path = Path("build", f"{name}.jsonl")
    path.parent.mkdir(exist_ok=True)
    lines = []  # another benchmark of the same name may be writing to the file too
    with path.open("w", buffering=1) as file:
        for row in rows:
            lines.append(json.dumps(row))
            print(lines[-1], file=file)
            print(*(f"{key}={value}" for key, value in row.items() if key != "sequence"), file=sys.stderr)
    return pd.read_json(io.StringIO("\n".join(lines)), lines=True)


def means(frame: pd.DataFrame, value: str, by: str = "solver", over: str = "size") -> pd.DataFrame:
    """The mean of `value`, in the order of first appearance."""
    return frame.pivot_table(value, index=by, columns=over, sort=False)


def show(title: str, table: pd.DataFrame, digits: int = 2, *, mean: bool = False) -> None:
    table = table.assign(mean=table.mean(axis=1)) if mean else table
    print(f"\n| {title} | {' | '.join(map(str, table.columns))} |")
    print("|---" + "|--:" * len(table.columns) + "|")
    for label, row in table.iterrows():
        print(f"| {label} | {' | '.join('' if pd.isna(cell) else f'{cell:.{digits}f}' for cell in row)} |")
