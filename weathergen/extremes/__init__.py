"""Extreme-value statistics on plain arrays, without dates, units or files. A positive shape means a heavy tail.

Values come in, and fitted distributions go out: the `gev` for block maxima, and the `gpd` for excesses over a
threshold, which `thresholds` chooses. Most work on a `Tally` of the values, and allow for the gauge's `resolution`.
"""
