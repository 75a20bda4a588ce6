"""The manual and the reference as a site: `sphinx-build -W docs build/site`."""

import sys
from pathlib import Path

import weathergen

sys.path.insert(0, str(Path(__file__).parent))

project = "weathergen"
release = weathergen.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "command_reference"]
default_role = "code"
myst_heading_anchors = 3
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
html_theme = "furo"
html_title = f"weathergen {release}"
html_show_copyright = False
