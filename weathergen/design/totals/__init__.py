"""Multi-day and multi-hour totals, which every design question counts in.

Observed or simulated rain comes in. Its seasonal maxima, minima or independent events go out, for each duration and
station, and for the areal mean.
"""
