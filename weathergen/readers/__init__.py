"""Reading rainfall files as they were downloaded or saved. Paths come in, and a `Record` goes out.

`reading.read` and `hourly.read_hours` are the entry points. A file passes these folders in this order:

1. `containers`: unpack and decode it, which gives a `Text` for each file or sheet.
2. `providers`: recognise a weather service's or a model's format. NetCDF has its own reader, in `netcdf`.
3. `finding`: in any other text, find the header and the rows of the table.
4. `columns`: decide which columns hold the dates, the stations and the rain. `calendars` does the same for tables that
   are laid out as days by months.
5. `dates`: turn the date cells into times.
6. `values`: turn the other cells into a `Series` for each station.
7. `daily`: settle codes, counters and the unit, and sum hours to days.
8. `joining`: put the series of all files on one calendar.

`dispatch` takes a file through steps 1 and 2, and `general` through 3 to 6. All steps use `cells`, which knows how a
single number or date may be written. `sheets` chooses among the sheets of a workbook. Every step has a `File`, with the
user's `ReadOptions` and a log for notes. A step that cannot go on raises a `ReadError` with the options that may help,
and `advice` tries those on the input before they are offered.
"""
