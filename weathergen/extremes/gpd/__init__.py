"""The generalised Pareto distribution (GPD), for the excesses of values over a threshold.

Values come in, and fits with return levels go out: `fitting` for excesses, `peaks` for a series above one threshold,
and `mtm` for a range of thresholds. `goodness` tests a fit. The other modules hold the formulas and compiled kernels
behind these. Rounded values are handled as `cells`, which `likelihood` explains.
"""
