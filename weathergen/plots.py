"""Plots. Each takes `ax=` to draw on, and returns the matplotlib axes."""

from weathergen.report.comparison_plots import comparison
from weathergen.report.design_plots import depth_duration_frequency, gumbel

__all__ = ["comparison", "depth_duration_frequency", "gumbel"]
