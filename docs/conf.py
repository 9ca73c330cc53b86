import tempfile

import exactcorr

project = "exactcorr"
author = copyright = "The exactcorr developers"
release = exactcorr.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "matplotlib.sphinxext.plot_directive",
]
exclude_patterns = ["_build"]
myst_heading_anchors = 2
default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
# The examples save their pictures where they run.
_scratch = tempfile.TemporaryDirectory()
plot_working_directory = _scratch.name
plot_formats = ["png"]
plot_html_show_formats = plot_html_show_source_link = False
html_theme_options = {"page_width": "1100px"}
