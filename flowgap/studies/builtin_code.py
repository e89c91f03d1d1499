"""Digests of the source of flowgap's own methods, so that a stored run is not reused after its code has changed.

A digest must cover all that a run can reach, and may cover more. Every run passes through `solve`, the core and a
quick bound, so those count for every method. Of `heuristics/`, a method has only the files that it imports, unless it
is one that calls other methods by name.
"""

import ast
import re
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from importlib import import_module
from pathlib import Path

from flowgap.methods.entry import Method
from flowgap.studies.fingerprints import digest

_LAYERS = ("bounds", "core", "heuristics", "models")  # in a checkout these stand beside flowgap's own folder
_NOT_IN_A_RUN = {"__init__", "__main__", "cli", "cluster", "instances", "output", "pages", "plots", "studies"}
_NOT_IN_A_RUN |= {"trials", "verification", "version"}

_TEXT_OR_COMMENT = re.compile(
    r'''("""(?:[^"\\]+|\\.|"(?!""))*+"""|\'\'\'(?:[^'\\]+|\\.|'(?!''))*+\'\'\''''
    r"""|"(?:[^"\\\n]+|\\.)*+"|'(?:[^'\\\n]+|\\.)*+'|#[^\n]*)""",
    re.DOTALL,
)
_LINE_ENDS = re.compile(r"\s*\n")


class Source:
    """flowgap's files as they are when first asked for. A study makes a new one, so that it sees every edit."""

    def __init__(self) -> None:
        self._digests: dict[tuple[str, str, bool], str] = {}

    def of_method(self, method: Method, breaks_ties: bool) -> str:
        """The digest and the method's name. Ties are broken by other methods, so with them all files count."""
        if (key := (method.shop, method.name, breaks_ties)) not in self._digests:
            homes = [name.partition(":")[0] for name in (method.function, method.general, method.ruled) if name]
            calls_others = breaks_ties or not all(home.startswith(("heuristics.", "bounds.")) for home in homes)
            own = set(self._texts) if calls_others else self._imported_by(homes)
            names = sorted(name for name in self._texts if name in own or not name.startswith("heuristics"))
            self._digests[key] = digest(*(f"{name} {_digest_of(self._texts[name])}" for name in names))
        return f"{self._digests[key]} {method.name}"

    @cached_property
    def _texts(self) -> dict[str, str]:
        """By the module's name within flowgap."""
        home = Path(__file__).parents[1]
        files = {file.stem: file for file in home.glob("[!.]*.py") if file.stem not in _NOT_IN_A_RUN}
        for package in {*_LAYERS, *(file.parent.name for file in home.glob("*/__init__.py"))} - _NOT_IN_A_RUN:
            folder = Path(str(import_module(f"flowgap.{package}").__file__)).parent
            for file in folder.rglob("[!.]*.py"):
                parts = file.relative_to(folder).with_suffix("").parts
                if all(part.isidentifier() for part in parts):  # an editor's backup is no module
                    files[".".join([package, *parts]).removesuffix(".__init__")] = file
        return {name: file.read_text(encoding="utf-8") for name, file in files.items()}

    def _imported_by(self, modules: Iterable[str]) -> set[str]:
        """The files of `heuristics/` among these modules and all that they import."""
        waiting, found = list(modules), set[str]()
        while waiting:
            name = waiting.pop()
            if name.startswith("heuristics") and name in self._texts and name not in found:
                found.add(name)
                waiting += [name.rpartition(".")[0], *_imports(name, self._texts[name])]
        return found


def without_remarks(source: str) -> str:
    """The source less its comments, docstrings and blank lines. Parsing all of flowgap would take a second."""
    pieces = _TEXT_OR_COMMENT.split(f"\n{source}\n")
    kept, code, depth = [], "", 0
    for before, text in zip(pieces[::2], pieces[1::2], strict=False):
        code += before
        depth += sum(map(before.count, "([{")) - sum(map(before.count, ")]}"))
        head = code.rstrip(" ")
        is_docstring = text.startswith('"""') and not depth and head.endswith("\n") and not head.endswith("\\\n")
        if not (is_docstring or text.startswith("#")):
            kept += [_LINE_ENDS.sub("\n", code), text]
            code = ""
    return "".join([*kept, _LINE_ENDS.sub("\n", code + pieces[-1])])


@lru_cache(2048)
def _digest_of(source: str) -> str:
    return digest(without_remarks(source))


@lru_cache(256)
def _imports(module: str, source: str) -> tuple[str, ...]:
    return tuple(name.removeprefix("flowgap.") for name in _imported_names(module, ast.parse(source)))


def _imported_names(module: str, tree: ast.AST) -> Iterator[str]:
    """A name after `import` may be a module, so it is listed as one too."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parents = module.split(".")[: -node.level] if node.level else []
            yield (origin := ".".join(filter(None, [*parents, node.module])))
            yield from (f"{origin}.{alias.name}" for alias in node.names)
