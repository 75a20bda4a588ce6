"""Plots of results: design tables, design storms and validations come in, and matplotlib axes go out.

Each plot takes `ax=` to draw on and returns the axes; `numbers` gives what they show as a table.
"""

from weathergen.plots.design import depth_duration_frequency, gumbel
from weathergen.plots.ensembles import storms
from weathergen.plots.figures import numbers
from weathergen.plots.validation import comparison
from weathergen.plots.warming import pathways

__all__ = ["comparison", "depth_duration_frequency", "gumbel", "numbers", "pathways", "storms"]
