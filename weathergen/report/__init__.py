"""Checks and reports on records and on what is simulated from them."""
