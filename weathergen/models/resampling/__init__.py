"""Models that resample whole historical days: k nearest neighbours and the bootstrap."""
