"""Rarity: the return period of a given amount, or of the record's largest events.

A `Fit` and amounts come in, and a table of return periods with their confidence intervals goes out.
"""
