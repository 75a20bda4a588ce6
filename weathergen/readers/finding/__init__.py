"""Step 3 of reading: finding the table in a text.

A `Text` comes in, which may have titles, comments and legends around its data. The table's `Layout` (its separator,
its column names and its date column) goes out, with the rows that are data. Start at `search.find_table`.

- `layout` finds a table by a header row that names a date column, and `headerless` one that has no such row.
- `header` puts the column names together, and `rows` tells the data below them from totals and footnotes.
- `titles` reads the unit, station and year from the lines above a table.
- `fixed` and `reshaping` rewrite fixed-width columns and other unusual layouts as plain tables.

The *key column* is the one whose cell shows that a row is data: that of the date or the year, or else the first value.
"""
