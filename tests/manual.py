"""The code blocks of the README and the docs."""

import re
import shlex
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


class Block(NamedTuple):
    """A `file` after the language, in the block's first line, is the name under which a reader would save it."""

    language: str
    file: str
    text: str

    @property
    def commands(self):
        lines = self.text.replace("\\\n", "").splitlines() if self.language in ("sh", "console") else []
        typed = [line.removeprefix("$ ") for line in lines if self.language == "sh" or line.startswith("$ ")]
        return [shlex.split(line, comments=True) for line in typed]


def blocks(page):
    found = re.findall(r"^```(\w*) ?(\S*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    return [Block(*each) for each in found]


def commands(*start):
    """Those that begin with these words, from all pages."""
    typed = (command for page in PAGES for block in blocks(page) for command in block.commands)
    return [command for command in typed if tuple(command[: len(start)]) == start]
