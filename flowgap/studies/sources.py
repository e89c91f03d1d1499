"""The user's own source files that some code imports, found without running any of it."""

import dis
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType

_LIBRARIES = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())


def is_library(module: str | None) -> bool:
    top = str(module).partition(".")[0]
    file = getattr(sys.modules.get(top), "__file__", None) or ""
    return top != "__main__" and (top == "flowgap" or top in sys.stdlib_module_names or file.startswith(_LIBRARIES))


def nested(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of each function and class inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


def imports(code: CodeType) -> list[str]:
    return [step.argval for each in nested(code) for step in dis.get_instructions(each) if step.opname == "IMPORT_NAME"]


def texts(modules: Iterable[str], beside: str) -> list[bytes]:
    """Of these modules and of all that they import. A package counts whole. They may lie `beside` a file."""
    folders = [*Path(beside).parents[:2], *(Path(each) for each in sys.path if not each.startswith(_LIBRARIES))]
    waiting, found = list(modules), dict[str, list[bytes]]()
    while waiting:
        top = waiting.pop().partition(".")[0]
        if top and top not in found and not is_library(top):
            found[top] = [file.read_bytes() for file in _files(top, folders)]
            for text in found[top]:
                with suppress(SyntaxError, ValueError):
                    waiting += imports(compile(text, top, "exec"))
    return [text for top in sorted(found) for text in found[top]]


def _files(top: str, folders: list[Path]) -> list[Path]:
    for folder in folders:
        if (file := folder / f"{top}.py").is_file():
            return [file]
        if files := sorted((folder / top).rglob("*.py")):
            return files
    return []
