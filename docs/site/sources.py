"""Turns the repository's Markdown and notebooks into the pages that Sphinx reads.

The originals hold no Sphinx directive, so that they read well in the repository. What only a site needs is added here:
the sidebar, the captions of files, and a copy of each file that a page links to.
"""

import json
import posixpath
import re
import shutil
from pathlib import Path

from docs.site import command_line, reference

ROOT = Path(__file__).resolve().parents[2]

_LINK = re.compile(r"(?<=\]\()[^)#\s]+")
_NAMED_FILE = re.compile(r"^```(\w+) (\S+)\n", re.MULTILINE)
_LISTED_PAGE = re.compile(r"^- \[([^]]+)\]\(([^)#]+)\.(?:md|rst|ipynb)\)", re.MULTILINE)
_GENERATED = """\
- [Python reference](reference/index.rst): every public function and class, with its arguments.
- [Command-line reference](commands.md): every command and option.
"""
_SOURCE_LANGUAGES = {".py": "python", ".toml": "toml", ".yml": "yaml", ".cff": "yaml", "": "text"}


def gather(folder: Path) -> None:
    """Write every page of the site into a new folder."""
    for original in _originals():
        page = folder / _page_of(original)
        text = original.read_text(encoding="utf-8")
        _write(page, _notebook(text, original, folder) if page.suffix == ".ipynb" else _prose(text, original, folder))
    _write(folder / "index.md", _with_sidebar((folder / "index.md").read_text(encoding="utf-8")))
    for name, text in {"commands.md": command_line.page(), **reference.pages()}.items():
        _write(folder / name, text)


def _originals() -> list[Path]:
    return [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *ROOT.glob("docs/*.md"), *ROOT.glob("notebooks/*.ipynb")]


def _page_of(original: Path) -> str:
    return original.relative_to(ROOT).as_posix().removeprefix("docs/").lower()


def _write(page: Path, text: str) -> None:
    page.parent.mkdir(parents=True, exist_ok=True)
    page.write_text(text, encoding="utf-8")


def _prose(text: str, original: Path, folder: Path) -> str:
    def moved(link: re.Match[str]) -> str:
        target = (original.parent / link[0]).resolve()
        if not (target.is_relative_to(ROOT) and target.exists()):
            return link[0]  # an address on the web, or a broken link, of which Sphinx warns
        return posixpath.relpath(_carry(target, folder), posixpath.dirname(_page_of(original)) or ".")

    def captioned(fence: re.Match[str]) -> str:
        return f"```{{code-block}} {'text' if fence[1] == 'csv' else fence[1]}\n:caption: '`{fence[2]}`'\n\n"

    return _NAMED_FILE.sub(captioned, _LINK.sub(moved, text))


def _notebook(text: str, original: Path, folder: Path) -> str:
    notebook = json.loads(text)
    prose = [cell for cell in notebook["cells"] if cell["cell_type"] == "markdown"]
    for cell in prose:
        cell["source"] = _prose("".join(cell["source"]), original, folder)
    prose[0]["source"] += f"\n\n{{download}}`Download this notebook </{_download(original, folder)}>`"
    return json.dumps(notebook)


def _carry(target: Path, folder: Path) -> str:
    """Give a file or a folder of the repository a place in the site, and return that place."""
    if target in _originals():
        return _page_of(target)
    if target == ROOT / "docs":
        return "index.md"
    if target.is_file() and target.suffix not in _SOURCE_LANGUAGES:
        return _download(target, folder)
    name = target.relative_to(ROOT).as_posix()
    if target.is_dir():
        inside = sorted(each for each in target.iterdir() if not each.name.startswith((".", "__")))
        body = "\n".join(f"- [`{each.name}`](/{_carry(each, folder)})" for each in inside if each.suffix != ".db")
    else:
        body = f"```{{literalinclude}} /{_download(target, folder)}\n:language: {_SOURCE_LANGUAGES[target.suffix]}\n```"
    page = f"files/{name.replace('.', '-')}.md"
    _write(folder / page, f"---\norphan: true\nnosearch: true\n---\n\n# `{name}`\n\n{body}\n")
    return page


def _download(file: Path, folder: Path) -> str:
    place = f"downloads/{file.relative_to(ROOT).as_posix()}"
    (folder / place).parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(file, folder / place)
    return place


def _with_sidebar(index: str) -> str:
    """The sidebar has a part for each section of the index that lists pages."""
    index = index.replace("\n## Reference\n\n", f"\n## Reference\n\n{_GENERATED}")
    for section in index.split("\n## ")[1:]:
        if pages := "".join(f"{title} <{page}>\n" for title, page in _LISTED_PAGE.findall(section)):
            index += f"\n```{{toctree}}\n:caption: {section.splitlines()[0]}\n:hidden:\n\n{pages}```\n"
    return index
