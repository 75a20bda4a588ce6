"""The manual and the reference as a site: `sphinx-build -W docs build/site`."""

import sys
from pathlib import Path

import weathergen

sys.path.insert(0, str(Path(__file__).parent))

project = "weathergen"
release = weathergen.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "command_reference", "running_tutorials"]
default_role = "code"
myst_heading_anchors = 3
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_timeout = 600
nb_execution_raise_on_error = True
nb_execution_show_tb = True
nb_merge_streams = True
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
html_theme = "furo"
html_title = f"weathergen {release}"
html_show_copyright = False
