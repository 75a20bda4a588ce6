"""Answers to design questions, from a fitted generator. A `Fit` and the options come in, and a table goes out.

Each question has a folder: `amounts` (how much rain in 100 years?), `rarity` (how rare was this storm?), `storms` (what
does such a storm look like?) and `droughts` (how little rain?). All four count in the multi-day `totals`, and share the
`quantiles` and bootstrap `intervals` beside them.
"""
