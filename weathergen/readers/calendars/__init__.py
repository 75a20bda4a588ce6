"""Step 4 of reading, for tables that are laid out like a wall calendar: days by months, or days by years.

A `Text` with one or more such blocks comes in. Their cells go out, each with its date, station and unit.
`blocks` finds the blocks and their rows; `dating` works out each block's year and dates its cells.
"""
