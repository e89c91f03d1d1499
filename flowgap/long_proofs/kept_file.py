"""A file that one process keeps replacing, so that after a crash or a power cut it is whole, old or new."""

import errno
import hashlib
import os
import stat
import sys
import time
import uuid
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO

_MOST_BYTES = 2 * 10**9
_LOCK_SECONDS = 1.0
"""A process that was killed a moment ago may need so long to let go of the file."""


class KeptFile:
    """The lock is on the file itself, and each new version is locked before it takes the name. So no lock file is
    left behind. Where the system has no such locks, two processes may write in turn, but each writes a whole file.

    Every failure is an OSError.
    """

    def __init__(self, path: Path) -> None:
        self._path = Path(os.path.realpath(path))  # write through a link, not over it
        self._draft_prefix = f".flowgap-{hashlib.sha256(os.fsencode(self._path.name)).hexdigest()[:12]}-"
        self._locked: BinaryIO | None = None
        self._exists = False

    def claim(self) -> bytes | None:
        """Lock the file, and return its content. None if there is no such file yet."""
        deadline = time.monotonic() + _LOCK_SECONDS
        while True:
            try:
                mode, size = (status := self._path.stat()).st_mode, status.st_size
            except FileNotFoundError:
                return None
            if not stat.S_ISREG(mode):
                raise OSError(errno.EINVAL, "it is a folder" if stat.S_ISDIR(mode) else "it is not a regular file")
            if size > _MOST_BYTES:
                raise OSError(errno.EFBIG, "it is too large to be one")
            with ExitStack() as opened:
                file = opened.enter_context(self._path.open("r+b" if os.access(self._path, os.W_OK) else "rb"))
                if _lock(file) and os.path.samestat(os.fstat(file.fileno()), self._path.stat()):
                    content = file.read()
                    opened.pop_all()
                    self._hold(file)
                    return content
            if time.monotonic() > deadline:
                raise _in_use()
            time.sleep(0.02)

    def write(self, content: bytes) -> None:
        """Put `content` on the disk, and then give it the file's name in one step."""
        if self._path.exists() and not os.access(self._path, os.W_OK):
            raise OSError(errno.EACCES, "it is read-only")
        draft = self._path.with_name(f"{self._draft_prefix}{uuid.uuid4().hex[:12]}.tmp")
        try:
            with ExitStack() as opened:
                file = opened.enter_context(draft.open("xb"))
                _lock(file)
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
                if sys.platform == "win32":
                    file.close()
                self._publish(draft)
                opened.pop_all()
                self._hold(file)
        finally:
            with suppress(OSError):
                draft.unlink()
        with suppress(OSError), ExitStack() as opened:  # not every system can flush a folder
            opened.callback(os.close, folder := os.open(self._path.parent, os.O_RDONLY))
            os.fsync(folder)

    def remove_old_drafts(self) -> None:
        """A process that is killed while it writes leaves its draft behind."""
        with suppress(OSError):
            for draft in self._path.parent.glob(f"{self._draft_prefix}*.tmp"):
                draft.unlink()

    def close(self) -> None:
        if self._locked:
            self._locked.close()

    def _publish(self, draft: Path) -> None:
        if self._exists:
            with suppress(OSError):
                draft.chmod(self._path.stat().st_mode)
        else:
            try:
                os.link(draft, self._path)  # unlike a rename, this fails if another process was first
                return
            except OSError:  # or the file system has no links
                if self._path.exists():
                    raise _in_use() from None
        draft.replace(self._path)

    def _hold(self, file: BinaryIO) -> None:
        self.close()
        self._locked, self._exists = file, True
        if sys.platform == "win32":  # Windows cannot replace a file that is open
            self.close()


def _lock(file: BinaryIO) -> bool:
    """False if another process has locked the file."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:  # any other error means that the file system has no locks
            return not isinstance(error, BlockingIOError)
    return True


def _in_use() -> OSError:
    return OSError(errno.EBUSY, "another run is using it")
