"""Step 8 of reading: from the daily series of all files to the arrays of one record.

Series of the same station are joined end to end, and different stations are put side by side on one calendar.
"""
