"""Disaggregation of simulated days into hours, by the method of fragments.

A daily record and an hourly one come in, and `fitting` joins them into an `Hourly` (`model`). That turns any simulated
daily series, whatever its model, tail and climate change, into hourly rain with the same daily totals. Each wet day
borrows the hourly pattern of a similar observed day: `fragments` tabulates those, and `splitting` scales them.
"""
