"""Reads NetCDF files and xarray datasets.

A file or dataset comes in, and a `Series` for each station or grid cell goes out. Start at `variables`, which finds the
rainfall and calls the rest: `model` gives files and xarray one interface, `places` finds the stations, `times` decodes
the time axis, and `reanalysis` recognises ERA5's accumulations.
"""
