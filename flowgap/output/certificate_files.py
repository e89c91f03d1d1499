"""A bound as a file: its certificate."""

from collections.abc import Callable
from pathlib import Path

from flowgap.certificates.document import as_text
from flowgap.certificates.making import certificate_of
from flowgap.core.answers.bound import Bound

WRITERS: dict[str, Callable[[Bound, Path], bytes]] = {".json": lambda bound, _: as_text(certificate_of(bound)).encode()}
