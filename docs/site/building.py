"""Gathers the manual's pages in one folder, and has Sphinx build the site from them."""

import shutil
from pathlib import Path

from sphinx.cmd.build import build_main

from docs.site.sources import gather


def build(site: Path) -> int:
    """Build the site afresh, and return Sphinx's exit status. A warning is an error."""
    work = site.with_name(f"{site.name}-work")
    for folder in (site, work):  # Sphinx warns only of the pages that it reads, so it must read them all
        shutil.rmtree(folder, ignore_errors=True)
    gather(work / "pages")
    folders = ["--conf-dir", Path(__file__).parent, "--doctree-dir", work / "trees", work / "pages", site]
    return build_main(["--quiet", "--fail-on-warning", *map(str, folders)])
