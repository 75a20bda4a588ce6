"""Scenario files: their keys, plan, ledger and running; batches of stations."""
