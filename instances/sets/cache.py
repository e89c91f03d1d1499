"""The folder that keeps the files of the public sets, and the download that fills it.

A file's hash is checked each time it is used. A download stays in memory until its hash has been checked, so a bad one
leaves nothing on the disk.
"""

import io
import logging
import os
from collections.abc import Sequence
from pathlib import Path

from flowgap.core.errors import InputError
from flowgap.core.files import write_atomically
from flowgap.core.words import counted
from flowgap.instances.sets.catalogue import Entry
from flowgap.instances.text import read_bytes

FOLDER_VARIABLE, MIRROR_VARIABLE = "FLOWGAP_DATA_DIR", "FLOWGAP_DATA_URL"
GITHUB = "https://raw.githubusercontent.com"
_CONNECT_SECONDS, _SILENT_SECONDS = 5, 20

log = logging.getLogger("flowgap.instances")


class _DownloadError(Exception):
    """Says why a download gave no file that can be used."""


def folder() -> Path:
    if chosen := os.environ.get(FOLDER_VARIABLE):
        return Path(chosen).expanduser().absolute()
    import pooch  # it is slow to import

    return Path(pooch.os_cache("flowgap"))


def path_of(entry: Entry) -> Path:
    """A file keeps its published name, so that a whole folder can be copied in by hand."""
    return folder() / entry.set.name / entry.file


def url_of(entry: Entry, host: str = GITHUB) -> str:
    origin = entry.set.origin
    assert origin
    return "/".join([host.rstrip("/"), origin.repository, origin.commit, origin.folder, entry.file])


def is_present(entry: Entry) -> bool:
    """Whether there is a file in its place. Its hash is not checked."""
    return os.path.isfile(path_of(entry))  # noqa: PTH113 (a Path raises on a folder that may not be read)


def content_of(entry: Entry) -> bytes:
    """The checked bytes of an instance's file, from the cache or else from the network."""
    return _cached(entry) or _fetched([entry])


def fetch(entries: Sequence[Entry]) -> None:
    """Download whichever files the cache lacks. It stops at the first failure, and keeps the files that came before."""
    files = {(entry.set.name, entry.file): entry for entry in entries if entry.set.origin}
    lacking = [entry for entry in files.values() if not _cached(entry)]
    for done in range(len(lacking)):
        if done == 1:  # by now the host is known to answer
            log.warning("Fetching %s into %s", counted(len(lacking), "file"), folder())
        _fetched(lacking[done:])


def _cached(entry: Entry) -> bytes | None:
    content = read_bytes(path_of(entry)) if is_present(entry) else None
    return content if content and entry.matches(content) else None


def _fetched(lacking: Sequence[Entry]) -> bytes:
    """Download and keep the first of these files. The others are only for the advice if that fails."""
    try:
        content = _download(lacking[0])
    except _DownloadError as error:
        raise InputError(_advice(lacking, str(error))) from None
    _keep(path_of(lacking[0]), content)
    return content


def _download(entry: Entry) -> bytes:
    import pooch
    from requests import exceptions

    host, received = os.environ.get(MIRROR_VARIABLE) or GITHUB, io.BytesIO()
    downloader = pooch.HTTPDownloader(chunk_size=2**16, timeout=(_CONNECT_SECONDS, _SILENT_SECONDS))
    try:
        downloader(url_of(entry, host), received, None)
    except exceptions.HTTPError as error:
        raise _DownloadError(f"{host} answered with status {error.response.status_code}") from None
    except (exceptions.ChunkedEncodingError, exceptions.ContentDecodingError):
        raise _DownloadError(f"the download from {host} was cut short or damaged, so it was refused") from None
    except ValueError:
        raise _DownloadError(f"{host!r} is no valid address. {MIRROR_VARIABLE} takes an http or https URL") from None
    except exceptions.SSLError:
        raise _DownloadError(f"no secure connection to {host} could be made") from None
    except OSError:
        raise _DownloadError(f"{host} could not be reached, or stopped answering") from None
    if not entry.matches(content := received.getvalue()):
        raise _DownloadError(f"the download from {host} does not have the published file's hash, so it was refused")
    return content


def _keep(path: Path, content: bytes) -> None:
    """The file appears whole or not at all, even if several processes fetch it at once."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_symlink():  # it leads to a file of the user's, which must not be overwritten
            path.unlink(missing_ok=True)
        write_atomically(path, content)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Set {FOLDER_VARIABLE} to a folder that flowgap can write to."
        ) from None


def _advice(lacking: Sequence[Entry], cause: str) -> str:
    entry, path = lacking[0], path_of(lacking[0])
    lines = [f"Cannot fetch {entry.name}: {cause}."]
    if is_present(entry):
        lines.append(f"There is a file at {path}, but it does not have the published file's hash, so it was not used.")
    lines += [f"To work offline, download {url_of(entry)}", f"and save it unchanged as {path}"]
    for each in dict.fromkeys(entry.set for entry in lacking[1:]):
        assert each.origin
        count = counted(sum(entry.set == each for entry in lacking), "file")
        lines += [f"The set {each.name} lacks {count}. Copy from {each.origin.page}", f"into {folder() / each.name}"]
    return "\n  ".join(lines)
