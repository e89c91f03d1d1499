"""A study's report as one page that needs no network."""

import base64
from collections.abc import Callable

from flowgap.output.study_sections import cell, closing_parts, sections
from flowgap.pages import render
from flowgap.plots.style import picture
from flowgap.studies.results import Study, record_of


def page(study: Study) -> str:
    record, parts = record_of(study), sections(study) | {"Record": closing_parts(study)}
    title = record.store.path.name if record.store.path else "Study"
    return render("report.html", title=title, summary=record.summary, sections=parts, cell=cell, image=_image)


def _image(draw: Callable[..., object]) -> str:
    return base64.b64encode(picture(draw, (8, 4), "svg")).decode()
