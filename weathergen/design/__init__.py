"""Answers to design questions, from a fitted generator. A `Fit` and the options come in, and a table goes out.

Each question has a folder, with its own `options`: `amounts` (how much rain in 100 years?), `rarity` (how rare was this
storm?), `storms` (what does such a storm look like?) and `droughts` (how little rain?). All four stand on `totals`,
which takes the multi-day totals from observed and simulated rain, and on `estimation`, which turns those into return
levels with confidence intervals. Rarity and storms start from the request for a design table in `amounts`.
"""
