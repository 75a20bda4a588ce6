"""Tails redraw a model's largest amounts from a generalised Pareto distribution (GPD), to pass the record's maximum.

A `History` and the `settings` come in. `fitting` makes a `FittedTail` from each station's GPD (`daily`), whose shape is
pulled toward a prior (`priors`) that neighbouring gauges can sharpen (`region`). `drawing` then turns the historical
days that a resampling model chose into amounts. Heavy days close in time and space share a random strength (`storms`).
"""
