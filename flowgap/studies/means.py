"""The tables of mean deviations with which every report begins."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from flowgap.studies.results import Study, record_of


class Means(NamedTuple):
    of: str  # "value" or "bound"
    reference: str
    table: pd.DataFrame


def choose_reference(study: Study, reference: str) -> None:
    """Make the main tables use this reference, in print and in files. Raises `InputError` if they cannot."""
    record_of(study).chosen_reference = reference
    list(main_tables(study))


def main_tables(study: Study) -> Iterator[Means]:
    """Those of the runs' values, and of their bounds if a method gives only a bound.

    Unless the user names a reference, the first table covers every instance. If that cannot be the table of best-known
    values, because some instances have none, then that table follows for the others.
    """
    runs, reference = study.runs, record_of(study).chosen_reference
    solved = runs["value"].notna().any()
    first = reference or (record_of(study).usual_reference if solved else "best bound")
    for of, wanted in (("value", solved), ("bound", (runs["status"] == "bound").any())):
        if wanted:
            yield Means(of, first, study.arpd(first, of=of))
            if not reference and first != "best known" and len(study.gaps("best known", of=of)):
                yield Means(of, "best known", study.arpd("best known", of=of))
