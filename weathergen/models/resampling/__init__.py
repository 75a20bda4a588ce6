"""Models that resample whole historical days: k nearest neighbours (k-NN) and the bootstrap.

A `History` and a fitted tail come in, and a `Resampler` (`resampler`) goes out. Fitting sorts the days into classes of
similar weather (`features`), tabulates which days can follow each class (`neighbours`, `search`, `packing`), and
calibrates slowly varying wet and dry states (`persistence`, `moments`). Simulating walks through that table to choose
historical days (`chain`), and then looks up their rain and their other `variables`. Those get back their persistence
from `weather_memory` (`autoregression`, `quantile_map`, `months`), and are kept within their `limits`.
"""
