"""Errors of the extreme-value code."""


class FitError(ValueError):
    """A sample or setting to which the distribution cannot be fitted."""
