"""The Python reference: a page for each name in `flowgap.__all__`, and a Sphinx extension that links the names."""

import inspect
from collections.abc import Iterator

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

import flowgap

PUBLIC = [name for name in dir(flowgap) if not name.startswith("_")]

# A name belongs to the first topic that lists the beginning of its module's name.
_TOPICS = {
    "Solving and checking": ("solving", "bounding", "checking", "certif", "methods", "output"),
    "Instances": ("instances", "core.data", "core.problem"),
    "Results": ("core.answers",),
    "Studies": ("studies", "trials", "verification"),
    "Pyomo models": ("models",),
    "Charts": ("plots",),
    "Errors": ("core.errors",),
    "Other names": ("",),
}
_HEAD = """\
Python reference
================

These are all of flowgap's public names. Import each from `flowgap` itself. :doc:`/api` shows how they work together.
"""


def pages() -> dict[str, str]:
    """The text of each page, by its path in the site."""
    index = "\n".join([_HEAD, *_sections()])
    return {"reference/index.rst": index} | {f"reference/flowgap.{name}.rst": _page(name) for name in PUBLIC}


def _sections() -> Iterator[str]:
    listed = []
    for topic in _TOPICS:
        if names := sorted((name for name in PUBLIC if _topic(name) == topic), key=str.swapcase):
            yield f"{topic}\n{'-' * len(topic)}\n\n.. list-table::\n   :class: names\n"
            yield from (f"   * - :py:obj:`~flowgap.{name}`\n     - {_summary(name)}\n" for name in names)
            listed += names
    yield ".. toctree::\n   :hidden:\n"
    yield from (f"   {name} <flowgap.{name}>" for name in listed)


def _topic(name: str) -> str:
    module = getattr(flowgap, name).__module__.removeprefix("flowgap.")
    return next(topic for topic, modules in _TOPICS.items() if module.startswith(modules))


def _summary(name: str) -> str:
    return " ".join((inspect.getdoc(getattr(flowgap, name)) or "").split("\n\n")[0].split())


def _page(name: str) -> str:
    title = f"flowgap.{name}"
    is_class = inspect.isclass(getattr(flowgap, name))
    body = f".. autoclass:: {title}\n   :members:" if is_class else f".. autofunction:: {title}"
    return f"{title}\n{'=' * len(title)}\n\n{body}\n"


def setup(app: Sphinx) -> ExtensionMetadata:
    app.connect("autodoc-skip-member", _skip_fields)
    app.connect("doctree-read", _link_names)
    return {"parallel_read_safe": True}


def _skip_fields(app: Sphinx, kind: str, name: str, member: object, skip: bool, options: object) -> bool | None:
    """The class's docstring describes a named tuple's fields. Their own docstrings only number them."""
    return True if (inspect.getdoc(member) or "").startswith("Alias for field number") else None


def _link_names(app: Sphinx, page: nodes.document) -> None:
    """Link public names in backticks to their pages.

    A bare word such as `bound` or `Job` is often an attribute or a column's title, so most pages link only full names.
    """
    is_reference = app.env.docname.startswith("reference/")
    for code in list(page.findall(nodes.literal)):
        text = code.astext()
        name = text.removeprefix("flowgap.")
        is_meant = name != text or app.env.docname == "api" or (is_reference and name[:1].isupper())
        if name in PUBLIC and is_meant and not isinstance(code.parent, pending_xref | nodes.reference | nodes.title):
            target = f"flowgap.{name}"
            code.replace_self(pending_xref("", code.deepcopy(), refdomain="py", reftype="obj", reftarget=target))
