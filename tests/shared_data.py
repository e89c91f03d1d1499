"""The public data that may stand beside the checkout. Tests that read it skip where it does not."""

import csv
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
DATA = SHARED / "data"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="there is no shared folder beside the checkout")


def best_known_rows(name):
    with (DATA / "best_known" / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))
