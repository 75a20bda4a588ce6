"""Step 5 of reading: turning the cells of date and time columns into times.

`Cells` come in, in one column or in parts, and an array of `datetime64` goes out. The order of day and month, the
century and the time zone are decided here, each from the whole column.
"""
