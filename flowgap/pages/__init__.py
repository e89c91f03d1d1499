"""HTML from the templates in this folder. Whatever goes into one is escaped."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from flowgap.version import __version__


def render(template: str, **content: object) -> str:
    return _environment().get_template(template).render(version=__version__, **content)


@cache
def _environment() -> Environment:
    loader = PackageLoader(__name__, ".")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
