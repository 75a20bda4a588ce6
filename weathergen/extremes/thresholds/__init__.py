"""Choosing the threshold above which a GPD holds.

Daily values come in at `selection.select_threshold`, and a threshold with its fit goes out. Each family of methods has
a module, whose functions take a `Search` and return a `Scan` of the thresholds that they examined.
"""
