"""What single cells mean: numbers, dates, months, coordinates and codes for missing, as people write them.

Text comes in, and goes out as a `CellTable` of `Cells` or as arrays. Every step of reading uses these.
"""
