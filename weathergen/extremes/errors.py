"""Errors of the extreme-value code."""


class FitError(ValueError):
    """A sample or setting to which the distribution cannot be fitted."""


class InvalidSampleError(FitError):
    """Values that are not numbers, not finite or negative."""


class TooFewValuesError(FitError):
    """Too few values, or too few different ones."""


class NoMaximumError(FitError):
    """A likelihood without a local maximum, as is common in small samples (Hosking & Wallis 1987, Table 1)."""
