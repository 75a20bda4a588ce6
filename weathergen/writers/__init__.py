"""Output: a module per format of series, and tables of results."""
