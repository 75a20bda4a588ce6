"""Checked daily observations: the record, its calendar, units, screening and gaps."""
