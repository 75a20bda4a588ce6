"""Statistics of the record against those of simulated records, and the verdicts."""
