"""Observations once they are read: arrays or pandas tables come in, and a checked `Record` or `HourlyRecord` goes out.

`screening` and `inspection` check a record, with the tests in `likeness`, and `filling` fills its gaps. `seasons`,
`periods` and `durations` deal with time; `units`, `output_units` and `rounding` with amounts. `headings` tells what a
column's name means, from the words in `vocabulary`, for the readers and for `frames`.

A further variable needs no code to be carried along: `Record.variables` takes any name. To have one recognised by its
headings and converted to a standard unit, as `pet` is:

1. Add its standard name and its headings to `vocabulary.ROLES`, and its units to `units`.
2. Convert it in `frames._variable` for pandas, `readers/values/gauges.py` for tables, and
   `readers/netcdf/variables.py` for NetCDF. Searching for `"pet"` finds the lists of roles that it must join.
3. Say in `readers/daily/summing.py` how its hours combine into a day, if not by their mean.
4. Give it its unit and CF name for output in `simulation/cf.py`.
"""
