"""Design amounts: the rainfall total that is exceeded once in a return period.

A `Fit` and `DesignOptions` come in. The design table goes out, with the simulated amount for each duration and return
period, its confidence interval, and for comparison the classical fits to the observed maxima. Start at `table`.
"""
