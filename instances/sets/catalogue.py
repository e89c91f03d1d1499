"""Every instance of the public sets, with its size and the hash of its file. flowgap ships no instance itself."""

import hashlib
from functools import cache
from typing import NamedTuple

from flowgap.instances.references import table
from flowgap.instances.sets.origins import SETS, PublicSet

GIT_HASH = "git:"
"""Marks a hash that is git's id of the file. All others are SHA-256."""


class Entry(NamedTuple):
    """One instance. `file` is the name of its file at the set's origin."""

    name: str
    set: PublicSet
    jobs: int
    stages: int
    file: str
    hash: str

    def matches(self, content: bytes) -> bool:
        """Whether these are the bytes of the published file."""
        if self.hash.startswith(GIT_HASH):
            return self.hash == GIT_HASH + hashlib.sha1(b"blob %d\0" % len(content) + content).hexdigest()
        return self.hash == hashlib.sha256(content).hexdigest()


@cache
def entries() -> tuple[Entry, ...]:
    """Set by set, and within a set in the order that ranges follow."""
    return tuple(
        Entry(
            row["instance"],
            each,
            int(row["jobs"]),
            int(row["machines"]),
            each.file.format(name=row["instance"], number=number),
            row.get("hash", ""),
        )
        for each in SETS
        for number, row in enumerate(table(f"sets/{each.name}" if each.origin else each.name), 1)
    )
