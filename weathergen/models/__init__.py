"""The stochastic models: a checked record and settings come in, and a source of simulated days goes out.

`recipe` holds the settings, `history` prepares the record, and `assembly` fits the one to the other. The result, a
`Fit`, gives a `Weather`: any stretch of days on request. A model (`resampling`, `parametric`) makes the sequence of
days. A tail (`tails`) redraws the largest amounts, so that they can pass the record's maximum. `hourly` splits the days
into hours.
"""
