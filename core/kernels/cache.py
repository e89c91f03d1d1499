"""Where machine code is kept from one process to the next.

numba's own cache misses a change to a callee in another file, fails where no folder is writable, and can
mix up two signatures that two processes save at once. Here each compiled signature is one file, named by a
digest of everything that went into it, and a file that cannot be read or written only costs a compilation.
"""

import hashlib
import logging
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import CompileResultCacheImpl
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from flowgap.core.files import write_atomically
from flowgap.core.kernels import misses
from flowgap.core.kernels.finishing import Finished

log = logging.getLogger("flowgap.compiler")


class Cache:
    """The files of one kernel."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @cached_property
    def _store(self) -> Any:
        """numba's serialiser, with the first writable one of its usual folders."""
        return CompileResultCacheImpl(self._function)

    def load(self, signature: Any, context: Any) -> Any:
        """The `CompileResult` that Python can call, or None."""
        # Loading needs numba's runtime, but not the third of a second in which it registers all that it can compile.
        rtsys.initialize(context)
        with suppress(Exception):  # no folder, no file or a damaged one
            content = self._path(signature, context.codegen()).read_bytes()
            checksum, payload = content[:32], content[32:]
            if hashlib.sha256(payload).digest() == checksum:
                parts, wrapper = pickle.loads(payload)
                for part in parts:
                    context.codegen().unserialize_library(part)
                return self._store.rebuild(context, wrapper)
        log.info("Compiling %s", self._function.__qualname__)
        if self._has_folder():
            misses.announce()
        return None

    def save(self, signature: Any, code: Finished) -> None:
        with suppress(OSError, RuntimeError):
            path = self._path(signature, code.wrapper.codegen)
            payload = dumps(
                ([part.serialize_using_object_code() for part in code.parts], self._store.reduce(code.wrapper))
            )
            write_atomically(path, hashlib.sha256(payload).digest() + payload)
            name, source, *_ = path.name.split("-")
            for other in path.parent.glob(f"{name}-*.kernel"):
                if other.name.split("-")[1] != source:
                    other.unlink()

    def _has_folder(self) -> bool:
        try:
            return self._store is not None
        except RuntimeError:
            return False

    def _path(self, signature: Any, codegen: Any) -> Path:
        module = self._function.__module__
        target = (
            str(signature),
            codegen.magic_tuple(),
            numba.__version__,
            sys.version,
            numba.config.BOUNDSCHECK,
        )
        name = f"{module}.{self._function.__qualname__}-{_source_digest(module)}-{_digest(repr(target).encode())}"
        return Path(self._store.locator.get_cache_path(), f"{name}.kernel")


@cache
def _source_digest(module: str) -> str:
    """A digest of all that a kernel can call: a layer imports only itself and `core`."""
    layer = sys.modules[".".join(module.split(".")[:2])]
    folders = [Path(__file__).parents[1], *map(Path, getattr(layer, "__path__", []))]
    files = [
        Path(str(layer.__file__)),
        *(file for folder in folders for file in sorted(folder.rglob("*.py"))),
    ]
    return _digest(b"".join(file.read_bytes() for file in files))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
