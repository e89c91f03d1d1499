"""Sphinx's settings. Nothing here may need the network, either to build the site or to read it."""

import flowgap

project = "flowgap"
author = project_copyright = "The flowgap developers"
version = release = flowgap.__version__

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "docs.site.mathml",
    "docs.site.reference",
]
exclude_patterns = ["downloads"]

myst_enable_extensions = ["deflist", "dollarmath"]
myst_dmath_allow_space = False  # as on GitHub, so that two prices in a sentence are not a formula
myst_dmath_double_inline = True
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
myst_update_mathjax = False
nb_execution_mode = "off"  # the notebooks are stored with their outputs

smartquotes = False  # a quoted value must stay as it is typed
default_role = "code"
highlight_language = "python"
autodoc_member_order = "groupwise"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
napoleon_numpy_docstring = False
napoleon_use_ivar = True
strip_signature_backslash = True  # or `lambda_` loses its underscore
python_use_unqualified_type_names = True
maximum_signature_line_length = 80
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"flowgap {release}"
html_logo = html_favicon = "static/logo.svg"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_math_renderer = "mathml"
html_copy_source = False
html_theme_options = {
    "light_css_variables": {f"color-brand-{part}": "#00639b" for part in ("primary", "content", "visited")},
    "dark_css_variables": {f"color-brand-{part}": "#6cbcee" for part in ("primary", "content", "visited")},
}
copybutton_exclude = ".linenos, .gp, .go"  # a command is copied without its prompt and its output
