"""Design storms: simulated sequences of days or hours whose total is the design amount.

A `Fit` and `StormOptions` come in. A dataset of storms goes out, with the weather that led up to each. Start at
`ensemble`: it finds the `candidates`, makes a `selection` of them and builds the `dataset`.
"""
