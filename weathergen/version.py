"""The package version, which every output records."""

__version__ = "0.5.0"
