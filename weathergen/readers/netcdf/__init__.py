"""NetCDF records."""
