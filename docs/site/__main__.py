"""`python -m docs.site` builds the site into build/site."""

import sys

from docs.site.building import build
from docs.site.sources import ROOT

SITE = ROOT / "build" / "site"

if build(SITE):
    sys.exit("The site has the faults above.")
print(f"Open {SITE / 'index.html'}")
