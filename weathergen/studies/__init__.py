"""Studies: many runs from one description.

A scenario file (TOML) comes in, and a folder of series, tables and reports goes out. `schema` checks the file's keys,
`plan` turns it into tasks, `work` does one task, `ledger` records which are finished so that a run can resume, and
`running` ties these together. `batch` and `tail_samples` serve commands that treat each of many stations alone.
"""
