"""Step 3 of reading: finding the table in a text.

A `Text` comes in, which may have titles, comments and legends around its data. The table's layout goes out: its
separator, its column names, and the rows that are data.
"""
