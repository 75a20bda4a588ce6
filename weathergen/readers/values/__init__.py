"""Step 6 of reading: from a table whose columns are known to a `Series` for each station.

Quality flags, marked gaps, temperature units and the stations' names and positions are applied here. The rain still has
the file's own time step and unit.
"""
