"""Climate change. A `ClimateChange` and a fitted model's weather come in, and changed weather goes out.

`change` holds what the user asks for. `warming` turns a year or a level of global warming into targets, from the curves
in `global_warming` and the `rates`, with the help of `calibration`. `delivery` then applies the steps: `wet_periods`,
`wet_days` or `spells`, `intensity` and `temperature`. `held` says what stays as it is. `factors` derives a change from
a climate model's runs.
"""
