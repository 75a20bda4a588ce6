"""Opens the containers that tables come in: archives, text encodings, workbooks, Parquet and JSON.

A path comes in. `unpacking` returns the bytes of each file in it, and the module for that kind of file turns them into
a `Text`: decoded lines, with a table row on each. The later steps therefore only ever read text. NetCDF is the
exception, and has its own folder.
"""
