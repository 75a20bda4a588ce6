"""From days to hours, by the method of fragments: a step after the daily series, for any model, tail and change."""
