"""Observations once they are read: arrays or pandas tables come in, and a checked `Record` or `HourlyRecord` goes out.

`screening` and `inspection` check a record, with the tests in `likeness`, and `filling` fills its gaps. `seasons`,
`periods` and `durations` deal with time; `units`, `output_units` and `rounding` with amounts. `headings` tells what a
column's name means, from the words in `vocabulary`, for the readers and for `frames`.

Radiation, humidity and wind take their own way, since several quantities give each. `measures` tells from a heading
what a column holds, the readers carry its values along unchanged, and `conversion` makes `rsds`, `hurs` and `sfcWind`
from the daily values, with the formulas in `air` and `sunlight`. A new heading for one goes in `vocabulary.WEATHER`.
`variables` keeps the columns that were converted under their own names.

A further variable needs no code to be carried along: `Record.variables` takes any name. To have one recognised by its
headings and converted to a standard unit, as `pet` is:

1. Add its short name and its headings to `vocabulary.ROLES`, and its units to `units`. The first match holds, so take
   its headings out of the role `other`, which has `neige` for example. Give it a label in `preview`.
2. Convert it in `frames._variable` for pandas, `_further_variables` in `readers/values/gauges.py` for tables, and
   `readers/netcdf/variables.py` for NetCDF. Searching for `"pet"` finds the lists of roles that it must join. Leave
   it out where `pet` is treated as an amount per time step, as in `Series.in_mm`, if it is a state such as snow depth.
3. Say in `readers/daily/summing.py` how its hours combine into a day, if not by their mean.
4. Resampled days keep its observed values. To have them follow its annual cycle, with the record's persistence, add
   it to `SEASONAL` in `models/resampling/variables.py`, with its `limits` there and a label in `validation`.
5. In `simulation/cf.py`, give it its unit and CF name in `ATTRIBUTES`, and list it in `_MEASURED`; without that they
   are ignored. NetCDF and CSV then hold it. The other writers each list the variables that they take.
"""
