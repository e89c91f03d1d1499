"""The pages of the manual, with their code blocks, links and headings."""

import json
import re
import shlex
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt

ROOT = Path(__file__).resolve().parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))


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


def tokens(page):
    """A page as Markdown's parser sees it. Of a notebook, that is its prose."""
    text = page.read_text(encoding="utf-8")
    if page.suffix == ".ipynb":
        cells = json.loads(text)["cells"]
        text = "\n\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    return MarkdownIt().enable("table").parse(text)


def blocks(page):
    fences = [each for each in tokens(page) if each.type == "fence" and each.info != "math"]
    return [Block(*fence.info.partition(" ")[::2], fence.content) for fence in fences]


def links(page):
    """The targets of its links and pictures."""
    inline = [each for token in tokens(page) for each in token.children or ()]
    return [each.attrs.get("href") or each.attrs["src"] for each in inline if each.type in ("link_open", "image")]


def anchors(page):
    """The names that GitHub and the site give to its headings. A repeated one gets a number."""
    titles = [title for opening, title in pairwise(tokens(page)) if opening.type == "heading_open"]
    texts = ["".join(each.content for each in title.children) for title in titles]
    names = [re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in texts]
    return [
        f"{name}-{names[:place].count(name)}" if name in names[:place] else name for place, name in enumerate(names)
    ]


def commands(*start):
    """Those that begin with these words, from all pages."""
    typed = (command for page in PAGES for block in blocks(page) for command in block.commands)
    return [command for command in typed if tuple(command[: len(start)]) == start]
