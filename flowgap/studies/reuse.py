"""Which of a study's runs its store has already, and which it has only from other code."""

import logging
import time
from collections.abc import Iterator, Sequence

from flowgap.core.words import counted, listed
from flowgap.studies.design import Task
from flowgap.studies.store import Store, storable

log = logging.getLogger("flowgap.study")

_SETTINGS = ("instance", "shop", "objective", "lambda_", "method", "parameters", "seed")
_SETTINGS_OF_BUDGET = ("time_limit", "time_factor", "iteration_limit", "threads")


def undone(tasks: Sequence[Task], store: Store, retry_failed: bool) -> list[Task]:
    """The tasks that the store lacks. The user is told of those that it has from other code."""
    stored = set(store.query("SELECT key FROM runs WHERE status != 'failed' OR NOT ?", retry_failed)[1])
    left = [task for task in tasks if (task.key,) not in stored]
    if left and stored:
        _tell_of_outdated(left, {task.key for task in tasks}, store)
    return left


def _tell_of_outdated(left: Sequence[Task], wanted: set[str], store: Store) -> None:
    columns = (*_SETTINGS, *_SETTINGS_OF_BUDGET)
    _, rows = store.query(f"SELECT key, {', '.join(columns)} FROM runs WHERE status != 'failed'")
    others = {row[1:] for row in rows if row[0] not in wanted}
    if redone := [task for task in left if tuple(storable(task.facts[name]) for name in columns) in others]:
        log.warning(
            "The store has %s of %s from other code or another version of flowgap. Such runs are not reused: they "
            "are done again. The old ones stay in the store, and its reports show them apart.",
            counted(len(redone), "run"),
            listed(dict.fromkeys(task.facts["method"] for task in redone), 5),
        )


def not_done_elsewhere(tasks: Sequence[Task], store: Store) -> Iterator[Task]:
    """Another study may be at work on the same store. It is asked about once a second."""
    done, newest, asked = set[str](), 0, 0.0
    for task in tasks:
        if time.monotonic() > asked + 1:
            _, rows = store.query("SELECT id, key FROM runs WHERE id > ? AND status != 'failed' ORDER BY id", newest)
            done.update(key for _, key in rows)
            newest, asked = rows[-1][0] if rows else newest, time.monotonic()
        if task.key not in done:
            yield task
