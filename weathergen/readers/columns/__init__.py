"""Step 4 of reading: deciding what each column of a table holds.

A `CellTable` comes in. Its columns' roles go out: which date the rows, which name the station, which hold rainfall, and
which hold further variables. The user's options decide first, then the headings, then the values.
"""
