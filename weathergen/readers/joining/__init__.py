"""Step 8 of reading: the daily series of all files come in, and the arrays of one record go out.

`grouping` decides which series belong to the same station. `stations` picks and describes the stations that the record
will have, and `within_box` keeps the gauges within --bbox. `calendar` joins each station's series end to end, and puts
the stations side by side. `grids` gives the record its grid.
"""
