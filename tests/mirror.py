"""A server on loopback that stands in for the host of the public benchmark files."""

import threading
from contextlib import contextmanager
from functools import cache
from http.server import BaseHTTPRequestHandler, HTTPServer
from typing import NamedTuple

import pytest

from flowgap import InputError
from flowgap.instances.sets import catalogue
from flowgap.instances.sets.cache import FOLDER_VARIABLE, MIRROR_VARIABLE, url_of

from shared_data import DATA, SHARED


class Cut(NamedTuple):
    """An answer that promises all of `content`, and breaks off half way."""

    content: bytes


@contextmanager
def serving(answer, folder, monkeypatch):
    """Point flowgap at a folder and a server. `answer` gives the bytes for a path, or None. Yields the requests."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            if (found := answer(self.path)) is None:
                self.send_error(404)
                return
            content = found.content if isinstance(found, Cut) else found
            self.send_response(200)
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(content[: len(content) // 2] if isinstance(found, Cut) else content)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        monkeypatch.setenv(FOLDER_VARIABLE, str(folder))
        monkeypatch.setenv(MIRROR_VARIABLE, f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        try:
            yield requests
        finally:
            server.shutdown()


@cache
def shared_copies():
    """The files of ../shared that are copies of published ones, by the name of an instance in them."""
    files = {path.stem.removesuffix("_Gap"): path for path in DATA.rglob("*.*")}
    fetched = [entry for entry in catalogue.entries() if entry.set.origin]
    return {
        entry: path
        for entry in fetched
        if (path := files.get("flowshop1" if entry.set.name == "orlib" else entry.name))
    }


@cache
def _shared_by_url():
    return {url_of(entry, ""): path for entry, path in shared_copies().items()}


def shared_file(url):
    return path.read_bytes() if (path := _shared_by_url().get(url)) else None


@contextmanager
def skipped_without_public_files():
    """For a test that may or may not come to name a public instance."""
    try:
        yield
    except (AssertionError, InputError) as error:
        if "Cannot fetch" in str(error) and not SHARED.is_dir():
            pytest.skip("it needs a public instance, and there is no shared folder beside the checkout")
        raise
