"""Plots. Each takes `ax=` to draw on, and returns the matplotlib axes."""

from weathergen.plots.design import depth_duration_frequency, gumbel
from weathergen.plots.validation import comparison

__all__ = ["comparison", "depth_duration_frequency", "gumbel"]
