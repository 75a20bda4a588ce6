"""Plots of records and results: a record, design table, set of storms or validation comes in, and axes go out.

Each plot takes `ax=` to draw on and returns the axes; `record`, which has several panels, takes and returns a figure.
`numbers` gives what they show as a table.
"""

from weathergen.plots.design import depth_duration_frequency, gumbel
from weathergen.plots.ensembles import storms
from weathergen.plots.figures import numbers
from weathergen.plots.maps import design_map
from weathergen.plots.records import record
from weathergen.plots.validation import comparison
from weathergen.plots.warming import pathways

__all__ = ["comparison", "depth_duration_frequency", "design_map", "gumbel", "numbers", "pathways", "record", "storms"]
