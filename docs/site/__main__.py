"""Gathers the manual's pages in one folder, and has Sphinx build the site from them. A warning is an error."""

import shutil
import sys
from pathlib import Path

from sphinx.cmd.build import build_main

from docs.site.sources import ROOT, gather


def main() -> int:
    site, work = ROOT / "build" / "site", ROOT / "build" / "site-work"
    for folder in (site, work):  # Sphinx warns only of the pages that it reads, so it must read them all
        shutil.rmtree(folder, ignore_errors=True)
    gather(work / "pages")
    folders = ["--conf-dir", Path(__file__).parent, "--doctree-dir", work / "trees", work / "pages", site]
    status = build_main(["--quiet", "--fail-on-warning", *map(str, folders)])
    print("The site has the faults above." if status else f"Open {site / 'index.html'}")
    return status


if __name__ == "__main__":
    sys.exit(main())
