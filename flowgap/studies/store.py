"""The study store: one SQLite file, in which every finished run is committed as it comes.

It keeps SQLite's rollback journal and not a write-ahead log, which would not work on a cluster's network drive.
"""

import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from flowgap.core.errors import InputError
from flowgap.instances.references import benchmark_key
from flowgap.studies.design import Subject

FORMAT_VERSION = 1
_APPLICATION = int.from_bytes(b"fgap")
_WAIT_SECONDS = 120

_SCHEMA = f"""
CREATE TABLE instances (digest TEXT PRIMARY KEY, name TEXT, jobs INTEGER, stages INTEGER, benchmark TEXT, json BLOB);
CREATE TABLE environments (id INTEGER PRIMARY KEY, json TEXT UNIQUE);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, key TEXT UNIQUE NOT NULL, instance TEXT REFERENCES instances,
    shop TEXT, objective TEXT, lambda_ REAL, method TEXT, family TEXT, code TEXT, parameters TEXT, seed INTEGER,
    time_limit REAL, time_factor REAL, iteration_limit INTEGER, threads INTEGER,
    status TEXT, value NUMERIC, bound NUMERIC, seconds REAL, stats TEXT, error TEXT,
    environment INTEGER REFERENCES environments, finished TEXT
);
CREATE TABLE details (run INTEGER PRIMARY KEY REFERENCES runs, settings TEXT, trace TEXT, schedule BLOB);
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {FORMAT_VERSION}
"""
_DETAILS = ("settings", "trace", "schedule")


class Store:
    """With no path it lives in memory. A file is opened for each use, so that nothing holds it in between."""

    def __init__(self, path: Path | None, *, create: bool) -> None:
        self.path = path and path.absolute()
        self._memory = None if path else sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
        self._label = str(path)
        if path is None or _may_be_new(path, create):
            with self._transaction(write=True) as db:
                if not db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
                    for statement in _SCHEMA.split(";"):
                        db.execute(statement)
        with self._transaction() as db:
            _require_format(
                self._label, *(db.execute(f"PRAGMA {key}").fetchone()[0] for key in ("application_id", "user_version"))
            )

    def add_instances(self, subjects: Iterable[Subject]) -> None:
        rows = [
            (
                digest,
                storable(each.name),
                len(each.jobs),
                len(each.stages),
                benchmark_key(each),
                zlib.compress(text.encode(errors="backslashreplace"), 1),
            )
            for each, text, digest, _ in subjects
        ]
        with self._transaction(write=True) as db:
            # An earlier release may have stored the instance without knowing it for a public one.
            renamed = "ON CONFLICT (digest) DO UPDATE SET benchmark = excluded.benchmark"
            condition = "WHERE benchmark IS NULL AND excluded.benchmark IS NOT NULL"
            db.executemany(f"INSERT INTO instances VALUES (?, ?, ?, ?, ?, ?) {renamed} {condition}", rows)

    def add_runs(self, rows: Iterable[dict[str, Any]]) -> None:
        """A run that another study has stored meanwhile stays as it is, unless it failed."""
        with self._transaction(write=True) as db:
            for row in rows:
                db.execute("INSERT OR IGNORE INTO environments (json) VALUES (?)", [row["environment"]])
                (environment,) = db.execute(
                    "SELECT id FROM environments WHERE json = ?", [row["environment"]]
                ).fetchone()
                failed = "SELECT id FROM runs WHERE key = ? AND status = 'failed'"
                db.execute(f"DELETE FROM details WHERE run IN ({failed})", [row["key"]])
                db.execute(f"DELETE FROM runs WHERE id IN ({failed})", [row["key"]])
                run = {key: storable(value) for key, value in row.items() if key not in _DETAILS}
                run |= {"environment": environment, "finished": datetime.now(UTC).isoformat(timespec="milliseconds")}
                added = db.execute(f"INSERT OR IGNORE INTO runs ({', '.join(run)}) VALUES (:{', :'.join(run)})", run)
                if added.rowcount:
                    db.execute("INSERT INTO details VALUES (?, ?, ?, ?)", [added.lastrowid, *map(row.get, _DETAILS)])

    def query(self, sql: str, *arguments: object) -> tuple[list[str], list[Any]]:
        """The names of the columns, and the rows."""
        with self._transaction() as db:
            cursor = db.execute(sql, arguments)
            return [column[0] for column in cursor.description], cursor.fetchall()

    def details(self, column: str, runs: Sequence[int]) -> Iterator[Any]:
        """That column of each run in turn. It reads a few at a time, so as not to keep a writer waiting."""
        for first in range(0, len(runs), 200):
            part = runs[first : first + 200]
            _, rows = self.query(
                f"SELECT run, {column} FROM details WHERE run IN ({', '.join('?' * len(part))})", *part
            )
            yield from map(dict(rows).get, part)

    @contextmanager
    def _transaction(self, write: bool = False) -> Iterator[sqlite3.Connection]:
        db = None
        try:
            db = self._memory or sqlite3.connect(str(self.path), timeout=_WAIT_SECONDS, isolation_level=None)
            db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            with db:
                yield db
        except sqlite3.DatabaseError as error:
            raise InputError(f"Cannot {'write' if write else 'read'} the study store {self._label}: {error}.") from None
        finally:
            if db and db is not self._memory:
                db.close()


def _may_be_new(path: Path, create: bool) -> bool:
    """Judged from its first bytes, since SQLite might mend or change a database that is somebody else's."""
    try:
        with path.open("rb") as file:
            header = file.read(100)
    except OSError as error:
        if create and isinstance(error, FileNotFoundError) and path.absolute().parent.is_dir():
            return True
        raise InputError(f"{path}: {error.strerror}.") from None
    if header or not create:
        is_sqlite = header.startswith(b"SQLite format 3\0")
        _require_format(str(path), is_sqlite and int.from_bytes(header[68:72]), int.from_bytes(header[60:64]))
    return create


def _require_format(label: str, application: int, version: int) -> None:
    if application != _APPLICATION:
        raise InputError(f"{label} is not a flowgap study store. It is left as it is.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{label} has format version {version}, but this release reads up to {FORMAT_VERSION}. Upgrade flowgap."
        )


def storable(value: Any) -> Any:
    """SQLite takes neither a lone surrogate nor an integer of more than 64 bits."""
    if isinstance(value, str):
        return value.encode(errors="backslashreplace").decode()
    return float(value) if isinstance(value, int) and abs(value) >= 2**63 else value
