"""A Sphinx extension that writes formulas as MathML, which browsers draw with no script and no network."""

from docutils import nodes
from docutils.utils.math import MathError
from docutils.utils.math.latex2mathml import tex2mathml
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.typing import ExtensionMetadata
from sphinx.writers.html5 import HTML5Translator


def setup(app: Sphinx) -> ExtensionMetadata:
    app.add_html_math_renderer("mathml", (_write, None), (_write, None))
    return {"parallel_read_safe": True}


def _write(writer: HTML5Translator, formula: nodes.Element) -> None:
    is_block = isinstance(formula, nodes.math_block)
    tag = "div" if is_block else "span"
    try:
        mathml = tex2mathml(formula.astext().strip(), as_block=is_block)
    except MathError as error:
        logging.getLogger(__name__).warning("%s In: %s", error, formula.astext(), location=formula)
    else:
        writer.body.append(f"{writer.starttag(formula, tag, '', CLASS='formula')}{mathml}</{tag}>")
    raise nodes.SkipNode
