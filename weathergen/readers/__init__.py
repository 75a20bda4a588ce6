"""Reading rainfall files as they were downloaded or saved."""
