"""Droughts: the rainfall total that only one year in a return period falls below.

A `Fit` and `DroughtOptions` come in. A table goes out, with the record's own low totals beside the simulated ones.
"""
