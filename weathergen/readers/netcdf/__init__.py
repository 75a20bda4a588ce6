"""Reads NetCDF files and xarray datasets.

A file or dataset comes in, and a `Series` for each station or grid cell goes out. `sets` holds back the files without
rainfall until those with it are read. Start at `variables`, which finds the rainfall and calls the rest:

- `model` gives files and xarray one interface;
- `places` finds the stations, with `geometry` for a grid's axes and projection and `window` for its cut to --bbox;
- `period` cuts a large dataset to --period;
- `matching` recognises a grid that an earlier file had;
- `slabs` reads the values;
- `times` decodes the time axis, and `reanalysis` recognises ERA5's accumulations.
"""
