"""Choosing the threshold above which a GPD holds: one module per family of methods."""
